//! Bindings for gridding and the anomaly catalogue.

use gmfield_core::grids;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::arrays::require;

type Output<'py, T> = Bound<'py, PyArray1<T>>;

#[pyfunction]
pub fn block_means<'py>(
    py: Python<'py>,
    columns: Vec<PyReadonlyArray1<'py, f64>>,
    side: f64,
) -> PyResult<Output<'py, f64>> {
    let columns: Vec<_> = columns
        .iter()
        .map(|column| column.as_slice())
        .collect::<Result<_, _>>()?;
    let even = columns
        .iter()
        .all(|column| column.len() == columns[0].len());
    require(
        columns.len() >= 2 && even,
        "expected two or more columns of one length",
    )?;
    Ok(py
        .detach(|| grids::blocks::means(&columns, side))
        .into_pyarray(py))
}

#[pyfunction]
pub fn curvature_surface<'py>(
    py: Python<'py>,
    points: PyReadonlyArray2<'py, f64>,
    cols: usize,
    rows: usize,
    tension: f64,
) -> PyResult<Option<Output<'py, f64>>> {
    require(
        points.is_c_contiguous() && points.shape()[1] == 3,
        "expected C-ordered points (n, 3)",
    )?;
    require(cols > 0 && rows > 0, "expected a grid with nodes")?;
    let points = points.as_slice()?.as_chunks().0;
    let nodes = py.detach(|| grids::curvature::surface(points, cols, rows, tension));
    Ok(nodes.map(|nodes| nodes.into_pyarray(py)))
}

#[pyfunction]
pub fn peak_basins<'py>(
    py: Python<'py>,
    surface: PyReadonlyArray2<'py, f64>,
    ratio: f64,
    least_drop: f64,
) -> PyResult<Output<'py, i64>> {
    require(surface.is_c_contiguous(), "expected a C-ordered surface")?;
    let (cols, surface) = (surface.shape()[1], surface.as_slice()?);
    Ok(py
        .detach(|| grids::basins::basins(surface, cols, ratio, least_drop))
        .into_pyarray(py))
}
