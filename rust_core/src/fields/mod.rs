//! Fields of bodies, and the main field of the Earth.

pub mod main_field;
pub mod prism_gravity;
mod transcendental;
