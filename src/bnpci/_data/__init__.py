"""Columns and tables, from whatever holds them."""
