//! How close the inner loops are to the processor's square-root and divide throughput, on one core.
//!
//! `cargo run --release --example throughput`

use gmfield_core::fields::pairs::{Kernel, Pairs, Product, Term};
use gmfield_core::fields::{instruction_set, prisms::Prisms};
use gmfield_core::watch::Watch;
use std::{hint::black_box, time::Instant};

const POINTS: usize = 256;
/// Few enough to be one task.
const PRISMS: usize = 64;

/// The best of many runs, in nanoseconds for each pair.
fn per_pair(mut run: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        run();
        start.elapsed().as_secs_f64() * 1e9 / (POINTS * PRISMS) as f64
    };
    (0..200).map(time).fold(f64::INFINITY, f64::min)
}

fn instruction(operation: impl Fn(f64) -> f64) -> f64 {
    let (input, mut output) = ([1.2345_f64; POINTS], [0.0; POINTS]);
    per_pair(|| {
        instruction_set().dispatch(|| {
            for _ in 0..PRISMS {
                for (out, &value) in black_box(&mut output).iter_mut().zip(black_box(&input)) {
                    *out = operation(value);
                }
            }
        });
    })
}

fn prisms<const N: usize>(height_m: f64) -> f64 {
    let kernel = Prisms::<N> {
        bounds: &[[-30.0, 10.0, 5.0, 75.0, -40.0, -15.0]; PRISMS],
        rotations_deg: &[],
    };
    let along: Vec<f64> = (0..POINTS).map(|i| i as f64 - 99.5).collect();
    let term = |derivative| Term {
        output: 0,
        strength: 0,
        derivative,
        factor: 1.0,
    };
    let pairs = Pairs {
        points: [&along, &along, &[height_m; POINTS]],
        strengths: &vec![1.0; kernel.source_count()],
        strength_count: 1,
        terms: &(0..N).map(term).collect::<Vec<_>>(),
        output_count: 1,
        product: Product::Sum,
        arch: instruction_set(),
        watch: &Watch::default(),
    };
    per_pair(|| pairs.run(&kernel, &mut [0.0; POINTS]))
}

fn main() {
    let (root, divide) = (instruction(f64::sqrt), instruction(f64::recip));
    println!("square root {root:.2} ns, division {divide:.2} ns");
    for (name, time, roots, divisions) in [
        ("g_z, expansion", prisms::<1>(5000.0), 1.0, 1.0),
        ("g_z, closed form", prisms::<1>(5.0), 8.0, 6.0),
        ("tensor, expansion", prisms::<6>(5000.0), 1.0, 1.0),
        ("tensor, closed form", prisms::<6>(5.0), 8.0, 7.0),
    ] {
        let busy = 100.0 * (roots * root + divisions * divide) / time;
        println!("{name}: {time:.1} ns a pair, {busy:.0} % of that throughput");
    }
}
