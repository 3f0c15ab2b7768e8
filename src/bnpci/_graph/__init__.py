"""The one graph type, its algorithms and its file formats."""
