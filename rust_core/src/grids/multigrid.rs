//! Conjugate gradients, preconditioned by a V-cycle over quadratic B-splines.

use super::stencil::Stencil;

const MOST_STEPS: usize = 1000;

/// The two coarse splines that hold a fine one, with their shares.
fn parents(fine: usize) -> [(usize, f32); 2] {
    let first = if fine.is_multiple_of(2) { 0.75 } else { 0.25 };
    [(fine / 2, first), (fine / 2 + 1, 1.0 - first)]
}

fn restrict(fine: &Stencil, from: &[f32], coarse: &Stencil, to: &mut [f32]) {
    to.fill(0.0);
    let mut padded = vec![0.0; 2 * coarse.cols + 2];
    for row in 0..fine.rows {
        padded[2..][..fine.cols].copy_from_slice(&from[fine.span(row)]);
        for (above, share) in parents(row) {
            for (sum, w) in to[coarse.span(above)]
                .iter_mut()
                .zip(padded.windows(4).step_by(2))
            {
                *sum += share * (0.25 * (w[0] + w[3]) + 0.75 * (w[1] + w[2]));
            }
        }
    }
}

fn add_prolonged(coarse: &Stencil, from: &[f32], fine: &Stencil, to: &mut [f32]) {
    for row in 0..fine.rows {
        let [(a, south), (b, north)] =
            parents(row).map(|(r, share)| (&from[coarse.span(r)], share));
        let at = |col: usize| south * a[col] + north * b[col];
        for (col, pair) in to[fine.span(row)].chunks_mut(2).enumerate() {
            let (west, east) = (at(col), at(col + 1));
            for (x, share) in pair.iter_mut().zip([0.75, 0.25]) {
                *x += share * west + (1.0 - share) * east;
            }
        }
    }
}

/// One V-cycle: `x` becomes roughly `A⁻¹ b`. `work` has three vectors for each level.
fn cycle(levels: &[Stencil], b: &[f32], x: &mut [f32], work: &mut [Vec<f32>]) {
    let (level, (residual, work)) = (
        &levels[0],
        work.split_first_mut().expect("a vector a level"),
    );
    level.sweep_forward(b, x, residual);
    if let ([coarse_b, coarse_x, work @ ..], Some(coarse)) = (work, levels.get(1)) {
        restrict(level, residual, coarse, coarse_b);
        cycle(&levels[1..], coarse_b, coarse_x, work);
        add_prolonged(coarse, coarse_x, level, x);
    }
    level.sweep_back(b, x);
}

/// Solves `product(x) = residual`, which `levels` approximate from fine to coarse. It stops when
/// no unknown has moved by `tolerance` for two steps running.
pub fn solve(
    levels: &[Stencil],
    product: impl Fn(&[f64], &mut [f64]),
    mut residual: Vec<f64>,
    tolerance: f64,
) -> Option<Vec<f64>> {
    let mut work: Vec<_> = levels
        .iter()
        .flat_map(|level| [(); 3].map(|()| level.zeros()))
        .collect();
    let [rounded, guess, work @ ..] = &mut work[..] else {
        unreachable!()
    };
    let [mut x, mut direction, mut image] = [(); 3].map(|()| levels[0].zeros::<f64>());
    let (mut last, mut calm) = (f64::INFINITY, 0);
    for _ in 0..MOST_STEPS {
        rounded
            .iter_mut()
            .zip(&residual)
            .for_each(|(b, r)| *b = *r as f32);
        cycle(levels, rounded, guess, work);
        let energy = dot(&residual, guess);
        if energy == 0.0 {
            return Some(x);
        }
        let keep = energy / last;
        direction
            .iter_mut()
            .zip(&*guess)
            .for_each(|(p, z)| *p = f64::from(*z) + keep * *p);
        product(&direction, &mut image);
        let step = energy / dot(&direction, &image);
        if !step.is_finite() {
            return None;
        }
        let mut moved = false;
        for ((x, r), (p, q)) in x
            .iter_mut()
            .zip(&mut residual)
            .zip(direction.iter().zip(&image))
        {
            *x += step * p;
            *r -= step * q;
            moved |= (step * p).abs() > tolerance;
        }
        (last, calm) = (energy, if moved { 0 } else { calm + 1 });
        if calm == 2 {
            return Some(x);
        }
    }
    None
}

fn dot<T: Copy + Into<f64>>(a: &[f64], b: &[T]) -> f64 {
    // Eight sums, so that no addition waits for the one before.
    let mut sums = [0.0; 8];
    for (a, b) in a.chunks(8).zip(b.chunks(8)) {
        for (sum, (a, &b)) in sums.iter_mut().zip(a.iter().zip(b)) {
            *sum += a * b.into();
        }
    }
    sums.iter().sum()
}
