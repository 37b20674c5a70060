"""The survey file: schema, raw bytes, readings, settings and edits."""
