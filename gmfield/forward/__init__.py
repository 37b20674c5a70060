"""Fields of bodies and of the Earth, over the Rust kernels."""
