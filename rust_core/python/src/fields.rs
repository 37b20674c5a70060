//! Fields of bodies and of the Earth.

use crate::arrays::{Input, Output, rows, values};
use crate::watching::{Progress, watched};
use gmfield_core::fields::bodies::{Bodies, Cylinder, Edge, Pipe, Shape, Sheet, Sphere};
use gmfield_core::fields::instruction_set;
use gmfield_core::fields::main_field::Model;
use gmfield_core::fields::pairs::{Pairs, Product, Term};
use gmfield_core::fields::prisms::Prisms;
use numpy::{IntoPyArray, PyReadwriteArrayDyn, PyUntypedArrayMethods};
use pyo3::{exceptions::PyValueError, prelude::*};

/// Pairs that take well under a second.
const BRIEF_PAIRS: usize = 2_000_000;

type Run = fn(&Pairs, &[f64], &[f64], &mut [f64]);

fn prisms<const N: usize>(pairs: &Pairs, bodies: &[f64], rotations_deg: &[f64], out: &mut [f64]) {
    pairs.run(
        &Prisms::<N> {
            bounds: bodies.as_chunks().0,
            rotations_deg,
        },
        out,
    );
}

fn shape<B: Shape>(derivatives: usize) -> (usize, Run) {
    if derivatives == 3 {
        (B::COLUMNS, |pairs, bodies, _, out| {
            pairs.run(&Bodies::<B, 3>::new(bodies), out)
        })
    } else {
        (B::COLUMNS, |pairs, bodies, _, out| {
            pairs.run(&Bodies::<B, 6>::new(bodies), out)
        })
    }
}

/// The columns that describe one body, and how to run its kernel.
fn kernel(name: &str, derivatives: usize) -> PyResult<(usize, Run)> {
    Ok(match (name, derivatives) {
        ("prism", 1) => (6, prisms::<1>),
        ("prism", 3) => (6, prisms::<3>),
        ("prism", 6) => (6, prisms::<6>),
        ("sphere", 3 | 6) => shape::<Sphere>(derivatives),
        ("pipe", 3 | 6) => shape::<Pipe>(derivatives),
        ("cylinder", 3 | 6) => shape::<Cylinder>(derivatives),
        ("sheet", 3 | 6) => shape::<Sheet>(derivatives),
        ("edge", 3 | 6) => shape::<Edge>(derivatives),
        _ => {
            let message = format!("no kernel {name:?} has {derivatives} derivatives");
            return Err(PyValueError::new_err(message));
        }
    })
}

#[pyfunction]
#[allow(clippy::too_many_arguments)]
#[pyo3(signature = (shape, bodies, rotations_deg, strengths, readout, points, out, *, matrix=false, weights=None, progress=None))]
pub fn add_pair_fields<'py>(
    py: Python<'py>,
    shape: &str,
    bodies: Input<'py>,
    rotations_deg: Input<'py>,
    strengths: Input<'py>,
    readout: Input<'py>,
    points: Input<'py>,
    mut out: PyReadwriteArrayDyn<'py, f64>,
    matrix: bool,
    weights: Option<Input<'py>>,
    progress: Progress<'py>,
) -> PyResult<()> {
    let &[output_count @ (1..), strength_count @ (1..), derivatives] = readout.shape() else {
        return Err(PyValueError::new_err(
            "readout: expected three axes, none empty",
        ));
    };
    let (columns, run) = kernel(shape, derivatives)?;
    let readout = values("readout", &readout, readout.shape())?
        .iter()
        .enumerate();
    let terms: Vec<Term> = readout
        .filter(|(_, factor)| **factor != 0.0)
        .map(|(index, &factor)| Term {
            output: index / derivatives / strength_count,
            strength: index / derivatives % strength_count,
            derivative: index % derivatives,
            factor,
        })
        .collect();
    let (sources, points) = (bodies.len() / columns, rows::<3>("points", &points)?);
    let bodies = values("bodies", &bodies, &[sources, columns])?;
    let rotated = if rotations_deg.is_empty() { 0 } else { sources };
    let rotations_deg = values("rotations_deg", &rotations_deg, &[rotated])?;
    let strengths = values("strengths", &strengths, &[sources, strength_count])?;
    let data = [output_count, points[0].len()];
    let (product, out_shape) = match &weights {
        Some(weights) => (
            Product::Transposed(values("weights", weights, &data)?),
            vec![sources],
        ),
        None if matrix => (Product::Matrix, vec![sources, data[0], data[1]]),
        None => (Product::Sum, data.to_vec()),
    };
    values("out", &out, &out_shape)?;
    let (out, total) = (out.as_slice_mut()?, sources * data[1]);
    watched(py, total, total < BRIEF_PAIRS, progress, |watch| {
        let (terms, arch) = (&terms[..], instruction_set());
        let pairs = Pairs {
            points,
            strengths,
            strength_count,
            terms,
            output_count,
            product,
            arch,
            watch,
        };
        run(&pairs, bodies, rotations_deg, out);
    })
}

#[pyfunction]
pub fn main_field<'py>(
    py: Python<'py>,
    points: Input<'py>,
    epochs: Input<'py>,
    coefficients: Input<'py>,
) -> Output<'py> {
    let points = rows::<4>("points", &points)?;
    let epochs = values("epochs", &epochs, &[epochs.len().max(2)])?;
    let side = (coefficients.len() / epochs.len() / 2).isqrt();
    let shape = [epochs.len(), side, side, 2];
    let coefficients = values("coefficients", &coefficients, &shape)?.as_chunks().0;
    let field =
        py.detach(|| Model::new(epochs, coefficients, side).field(points, instruction_set()));
    Ok(field.into_flattened().into_pyarray(py))
}
