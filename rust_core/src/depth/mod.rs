//! Depths of sources: simple bodies fitted to readings, and Euler's equation in moving windows.

mod algebra;
pub mod curves;
pub mod euler;
pub mod fit;
mod noise;
