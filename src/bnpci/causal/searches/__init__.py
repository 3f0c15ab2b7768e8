"""The searches behind `discover`. Each works on column positions, and gives a `Found`."""
