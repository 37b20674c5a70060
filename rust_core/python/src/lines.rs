//! Bindings of the kernels for survey lines.

use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{Input, Output, rows};

#[pyfunction]
pub fn crossovers<'py>(py: Python<'py>, track: Input<'py>, longest_step: f64) -> Output<'py> {
    let [x, y, line] = rows("track", &track)?;
    let found = py.detach(|| gmfield_core::crossovers::crossovers(x, y, line, longest_step));
    Ok(found.into_flattened().into_pyarray(py))
}
