"""Logging: from ports to the survey file, on one clock."""
