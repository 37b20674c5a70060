"""Readers of instrument files and tables, chosen by content."""
