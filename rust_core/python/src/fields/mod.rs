//! Bindings for the fields of bodies and the main field.

use pyo3::prelude::*;

#[pymodule(submodule)]
pub mod fields {}
