"""Checks that return findings. They take tables and limits, and print nothing."""
