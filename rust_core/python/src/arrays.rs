//! Borrowing NumPy arrays as slices.

use numpy::{PyArray1, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::{exceptions::PyValueError, prelude::*};

pub type Input<'py> = PyReadonlyArrayDyn<'py, f64>;
pub type Output<'py> = PyResult<Bound<'py, PyArray1<f64>>>;

pub fn require(holds: bool, message: &'static str) -> PyResult<()> {
    holds
        .then_some(())
        .ok_or_else(|| PyValueError::new_err(message))
}

/// The values of a C-ordered array of exactly this shape.
pub fn values<'a>(name: &str, array: &'a Input, shape: &[usize]) -> PyResult<&'a [f64]> {
    if array.shape() != shape || !array.is_c_contiguous() {
        let found = array.shape();
        let message = format!("{name}: expected C order and shape {shape:?}, found {found:?}");
        return Err(PyValueError::new_err(message));
    }
    Ok(array.as_slice()?)
}

/// The rows of an array of shape (N, any).
pub fn rows<'a, const N: usize>(name: &str, array: &'a Input) -> PyResult<[&'a [f64]; N]> {
    let count = array.len() / N;
    let all = values(name, array, &[N, count])?;
    Ok(std::array::from_fn(|row| &all[row * count..][..count]))
}
