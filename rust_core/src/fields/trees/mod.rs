//! Tree codes. A distant group of sources is replaced by a small lattice of proxy sources, whose
//! strengths come from polynomial interpolation. That holds for any smooth kernel, curvature and
//! all, and depends on geometry alone, so results are exactly linear in the strengths.

mod interpolation;
pub mod layer;
pub mod layer_field;
pub mod points;
