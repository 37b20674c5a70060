"""Tables and shapes, in the formats that an office uses."""
