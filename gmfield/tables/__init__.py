"""Tables of results, written in the formats an office opens."""
