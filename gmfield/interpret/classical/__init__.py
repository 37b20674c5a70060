"""The hand rules and derivative methods that are listed beside the best estimate."""
