"""Methods for magnetic readings: arrays in, values out."""
