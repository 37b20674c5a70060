//! Bindings of the formatting of tables.

use numpy::PyUntypedArrayMethods;
use pyo3::prelude::*;

use crate::arrays::{Input, values};

#[pyfunction]
pub fn number_rows(py: Python, columns: Input, separator: &str, missing: &str) -> PyResult<String> {
    let count = columns.shape().last().copied().unwrap_or(0);
    let width = columns.shape().first().copied().unwrap_or(0);
    let all = values("columns", &columns, &[width, count])?;
    let columns: Vec<&[f64]> = all.chunks(count.max(1)).collect();
    Ok(py.detach(|| gmfield_core::text::number_rows(&columns, separator, missing)))
}
