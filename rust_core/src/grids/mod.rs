//! Gridding, and the parts of describing a map that walk it node by node.

pub mod basins;
pub mod blocks;
pub mod curvature;
mod multigrid;
mod stencil;
