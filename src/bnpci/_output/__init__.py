"""Text, files and pictures of results."""
