"""What instruments say: file readers, wire protocols, serial transport and simulators."""
