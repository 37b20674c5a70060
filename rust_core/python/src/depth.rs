//! Bindings for depth estimates.

use crate::arrays::{Input, Output, require};
use gmfield_core::depth::curves::{Field, Geometry, PARAMETERS};
use gmfield_core::depth::euler::Grid;
use gmfield_core::depth::fit::{Readings, Source};
use numpy::{IntoPyArray, PyUntypedArrayMethods};
use pyo3::{exceptions::PyValueError, prelude::*};

type Rows = Vec<Vec<f64>>;
type Fitted = (Vec<Geometry>, Rows, Rows, Vec<f64>, f64, usize, f64, f64);

fn rows<'a, const N: usize>(array: &'a Input) -> PyResult<&'a [[f64; N]]> {
    let is_right = array.is_c_contiguous() && array.shape().last() == Some(&N);
    require(is_right, "expected C order and rows of another length")?;
    Ok(array.as_slice()?.as_chunks().0)
}

#[pyfunction]
pub fn simple_body_curves<'py>(
    py: Python<'py>,
    shape: &str,
    geometry: Geometry,
    points: Input<'py>,
    magnetic: bool,
    on_map: bool,
) -> Output<'py> {
    let shape = shape.parse().map_err(PyValueError::new_err)?;
    let (field, points) = (Field { magnetic, on_map }, rows(&points)?);
    Ok(py
        .detach(|| field.curves(shape, &geometry, points).concat())
        .into_pyarray(py))
}

#[pyclass(frozen)]
pub struct SimpleBodyFitter(Readings);

#[pymethods]
impl SimpleBodyFitter {
    #[new]
    fn new(
        py: Python,
        readings: Input,
        magnetic: bool,
        on_map: bool,
        lengths: Vec<f64>,
        floor: f64,
    ) -> PyResult<Self> {
        let readings = rows::<5>(&readings)?;
        require(!readings.is_empty(), "there are no readings")?;
        let points = readings
            .iter()
            .map(|row| [row[0], row[1], row[2]])
            .collect();
        let [values, variance] =
            [3, 4].map(|i| readings.iter().map(|row| row[i]).collect::<Vec<_>>());
        let field = Field { magnetic, on_map };
        Ok(Self(py.detach(|| {
            Readings::new(field, points, values, &variance, &lengths, floor)
        })))
    }

    fn fit_each(
        &self,
        py: Python,
        contenders: Vec<(Vec<String>, Input)>,
        noise: usize,
    ) -> PyResult<Vec<Option<Fitted>>> {
        let mut all = Vec::new();
        for (names, starts) in &contenders {
            let shapes: Result<Vec<_>, _> = names.iter().map(|name| name.parse()).collect();
            let shapes = shapes.map_err(PyValueError::new_err)?;
            let count = starts.shape().first().copied().unwrap_or(0);
            let is_right = starts.shape() == [count, shapes.len(), 5, PARAMETERS];
            require(is_right, "expected starts of shape (any, sources, 5, 9)")?;
            let rows = rows::<PARAMETERS>(starts)?.as_chunks::<5>().0;
            let source = |(&[geometry, prior @ ..], &shape): (&[Geometry; 5], _)| Source {
                shape,
                geometry,
                prior,
            };
            let start = |i| {
                rows[i * shapes.len()..]
                    .iter()
                    .zip(&shapes)
                    .map(source)
                    .collect()
            };
            all.push((0..count).map(start).collect());
        }
        let fits = py
            .detach(|| self.0.fit_each(&all, noise))
            .into_iter()
            .map(|fit| {
                let f = fit?;
                let (shapes, sd) = (f.geometry, f.white_sd);
                Some((
                    shapes,
                    f.covariance,
                    f.weights,
                    f.background,
                    f.log_evidence,
                    f.noise,
                    sd,
                    f.freedom,
                ))
            });
        Ok(fits.collect())
    }
}

#[pyfunction]
pub fn euler_windows<'py>(
    py: Python<'py>,
    layers: Input<'py>,
    spacing: [f64; 2],
    window: usize,
    stride: usize,
    indices: Vec<f64>,
) -> Output<'py> {
    let &[4, rows @ (1..), columns @ (1..)] = layers.shape() else {
        return Err(PyValueError::new_err(
            "expected layers of shape (4, rows, columns)",
        ));
    };
    require(layers.is_c_contiguous(), "expected C order")?;
    require(
        window >= 3 && stride >= 1,
        "the window or the stride is too small",
    )?;
    let (all, size) = (layers.as_slice()?, rows * columns);
    let layers = [0, 1, 2, 3].map(|layer| &all[layer * size..][..size]);
    let solutions = py.detach(|| {
        Grid {
            layers,
            columns,
            spacing,
        }
        .solve(window, stride, &indices)
    });
    Ok(solutions.into_flattened().into_pyarray(py))
}
