"""Methods for gravity readings: arrays in, values out."""
