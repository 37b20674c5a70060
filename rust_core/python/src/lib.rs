//! The extension `gmfield._core`: one submodule per family of kernels.

use pyo3::prelude::*;

mod fields;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::fields::fields;
}
