"""Layers of blocks whose magnetisation or density explains a map."""
