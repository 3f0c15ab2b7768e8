"""Problems, methods and cautions, and the ways to run them in the core."""
