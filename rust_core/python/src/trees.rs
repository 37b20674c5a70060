//! The tree codes, as objects that are planned once and used many times.

use crate::arrays::{Input, Output, require, rows, values};
use crate::watching::{Progress, watched};
use gmfield_core::fields::instruction_set;
use gmfield_core::fields::trees::{layer::Layer, layer_field::View, points};
use numpy::{IntoPyArray, PyUntypedArrayMethods};
use pyo3::{exceptions::PyValueError, prelude::*};

#[pyclass(frozen)]
pub struct LayerTree(Layer);

#[pymethods]
impl LayerTree {
    #[new]
    fn new(
        py: Python,
        origin: [f64; 2],
        spacing: [f64; 2],
        cells: Input,
        floating: bool,
        tolerance: f64,
    ) -> PyResult<Self> {
        let &[3, height @ (1..), width @ (1..)] = cells.shape() else {
            return Err(PyValueError::new_err(
                "cells: expected the shape (3, rows, columns)",
            ));
        };
        require(
            spacing.iter().all(|s| s.is_normal() && *s > 0.0),
            "spacing: expected two positive numbers",
        )?;
        let cells = values("cells", &cells, &[3, height, width])?;
        let [top, bottom, weights] =
            [0, 1, 2].map(|k| &cells[k * height * width..][..height * width]);
        Ok(Self(py.detach(|| {
            Layer::new(
                origin,
                spacing,
                width,
                top,
                (!floating).then_some(bottom),
                weights,
                tolerance,
            )
        })))
    }

    fn field<'py>(
        &self,
        py: Python<'py>,
        points: Input<'py>,
        tensor: bool,
        ring_m: [f64; 2],
        curvature: f64,
        progress: Progress<'py>,
    ) -> Output<'py> {
        let (points, view, arch) = (
            rows::<3>("points", &points)?,
            View { ring_m, curvature },
            instruction_set(),
        );
        let count = points[0].len();
        let field = watched(py, count, count < 100, progress, |watch| {
            if tensor {
                self.0
                    .field::<6>(points, view, arch, watch)
                    .into_flattened()
            } else {
                self.0
                    .field::<1>(points, view, arch, watch)
                    .into_flattened()
            }
        })?;
        Ok(field.into_pyarray(py))
    }
}

#[pyclass(frozen)]
pub struct PointTree(points::PointTree);

#[pymethods]
impl PointTree {
    #[new]
    fn new(py: Python, points: Input, sources: Input, tolerance: f64) -> PyResult<Self> {
        let (points, sources) = (
            rows::<3>("points", &points)?,
            rows::<3>("sources", &sources)?,
        );
        let finite = points
            .iter()
            .chain(&sources)
            .all(|axis| axis.iter().all(|v| v.is_finite()));
        require(finite, "points and sources must be finite")?;
        Ok(Self(py.detach(|| {
            points::PointTree::new(points, sources, tolerance)
        })))
    }

    fn apply<'py>(&self, py: Python<'py>, strengths: Input<'py>, transposed: bool) -> Output<'py> {
        let [to, from] = [transposed, !transposed].map(|side| self.0.shape()[usize::from(side)]);
        let strengths = values("strengths", &strengths, &[from])?;
        let sums = watched(py, to, to + from < 20_000, None, |watch| {
            self.0
                .apply(strengths, transposed, instruction_set(), watch)
        })?;
        Ok(sums.into_pyarray(py))
    }
}
