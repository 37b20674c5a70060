//! The extension `gmfield._core`. It borrows arrays, checks their shapes and releases the GIL.

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use gmfield_core::fields::{main_field::Model, prism_gravity::gravity_z};
    use numpy::{IntoPyArray, PyArray1, PyReadonlyArrayDyn, PyUntypedArrayMethods};
    use pyo3::{exceptions::PyValueError, prelude::*};

    type Input<'py> = PyReadonlyArrayDyn<'py, f64>;
    type Output<'py> = PyResult<Bound<'py, PyArray1<f64>>>;

    /// The values of a C-ordered array of exactly this shape.
    fn values<'a>(name: &str, array: &'a Input, shape: &[usize]) -> PyResult<&'a [f64]> {
        if array.shape() != shape || !array.is_c_contiguous() {
            let found = array.shape();
            let message = format!("{name}: expected C order and shape {shape:?}, found {found:?}");
            return Err(PyValueError::new_err(message));
        }
        Ok(array.as_slice()?)
    }

    #[pyfunction]
    fn prism_gravity_z<'py>(
        py: Python<'py>,
        points: Input<'py>,
        prisms: Input<'py>,
        density: Input<'py>,
    ) -> Output<'py> {
        let (count, prism_count) = (points.len() / 3, density.len());
        let points = values("points", &points, &[3, count])?;
        let axes = [0, 1, 2].map(|axis| &points[axis * count..][..count]);
        let prisms = values("prisms", &prisms, &[prism_count, 6])?.as_chunks().0;
        let density = values("density", &density, &[prism_count])?;
        Ok(py
            .detach(|| gravity_z(axes, prisms, density))
            .into_pyarray(py))
    }

    #[pyfunction]
    fn main_field<'py>(
        py: Python<'py>,
        points: Input<'py>,
        epochs: Input<'py>,
        coefficients: Input<'py>,
    ) -> Output<'py> {
        let points = values("points", &points, &[points.len() / 4, 4])?
            .as_chunks()
            .0;
        let epochs = values("epochs", &epochs, &[epochs.len().max(2)])?;
        let side = (coefficients.len() / epochs.len() / 2).isqrt();
        let shape = [epochs.len(), side, side, 2];
        let coefficients = values("coefficients", &coefficients, &shape)?.as_chunks().0;
        let field = py.detach(|| Model::new(epochs, coefficients, side).field(points));
        Ok(field.into_flattened().into_pyarray(py))
    }
}
