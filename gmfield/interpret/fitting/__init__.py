"""Bodies of the forward library fitted to any mix of field components."""
