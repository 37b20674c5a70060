//! Fields of bodies, and the main field of the Earth.
