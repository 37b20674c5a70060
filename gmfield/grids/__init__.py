"""Gridding, grid files and maps."""
