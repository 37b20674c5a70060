"""The survey pipeline: results derived from the raw data, edits and settings of a store."""
