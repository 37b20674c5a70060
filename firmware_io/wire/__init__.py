"""Live instruments: decoders with no I/O of their own, serial transport, and simulators."""
