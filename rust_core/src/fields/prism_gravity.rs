//! Downward attraction of right rectangular prisms, in SI units.
//!
//! Nagy's closed form sums `x ln(y + r) + y ln(x + r) − z atan(xy / zr)` over eight corners. Here
//! the 16 logarithms are merged into 4 logarithms of ratios, and the 8 arctangents into the solid
//! angles of the top and bottom faces. It holds everywhere: on faces, edges, corners and inside.

use super::transcendental::{ln_ratio, upper_angle};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// CODATA 2018, m³ kg⁻¹ s⁻².
pub const GRAVITATIONAL_CONSTANT: f64 = 6.6743e-11;

/// West, east, south, north, bottom, top, in metres.
pub type Prism = [f64; 6];

/// Points evaluated together, as SIMD lanes.
const BLOCK: usize = 32;
/// Prisms summed by one task. Fixed, so that the result does not depend on the thread count.
const PRISMS_PER_TASK: usize = 2048;
/// Beyond this many diagonals the closed form loses more to rounding, which grows as distance
/// cubed, than the quadrupole expansion does to truncation. Both are near 1e-9 there.
const FAR_DIAGONALS: f64 = 100.0;
/// Keeps logarithms finite on edges and corners, where their factor is zero.
const TINY_M: f64 = 1e-20;

type Lanes = [f64; BLOCK];

/// g_z in m/s², positive downward, at points given as (easting, northing, upward) slices.
///
/// The three slices must be equally long, and `density` (kg/m³) as long as `prisms`.
pub fn gravity_z(points: [&[f64]; 3], prisms: &[Prism], density: &[f64]) -> Vec<f64> {
    gravity_z_on(Arch::new(), points, prisms, density)
}

fn gravity_z_on(arch: Arch, points: [&[f64]; 3], prisms: &[Prism], density: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; points[0].len()];
    result
        .par_chunks_mut(BLOCK)
        .enumerate()
        .for_each(|(block, out)| {
            let last = out.len() - 1;
            let points =
                points.map(|axis| std::array::from_fn(|i| axis[block * BLOCK + i.min(last)]));
            let sums: Vec<Lanes> = prisms
                .par_chunks(PRISMS_PER_TASK)
                .zip(density.par_chunks(PRISMS_PER_TASK))
                .map(|(prisms, density)| {
                    arch.dispatch(Task {
                        points: &points,
                        prisms,
                        density,
                    })
                })
                .collect();
            for (lane, value) in out.iter_mut().enumerate() {
                *value = GRAVITATIONAL_CONSTANT * sums.iter().map(|sum| sum[lane]).sum::<f64>();
            }
        });
    result
}

struct Task<'a> {
    points: &'a [Lanes; 3],
    prisms: &'a [Prism],
    density: &'a [f64],
}

impl WithSimd for Task<'_> {
    type Output = Lanes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Lanes {
        let [east, north, up] = self.points;
        let mut sum = [0.0; BLOCK];
        for (prism, density) in self.prisms.iter().zip(self.density) {
            let size = [
                prism[1] - prism[0],
                prism[3] - prism[2],
                prism[5] - prism[4],
            ];
            let far_m2 = FAR_DIAGONALS * FAR_DIAGONALS * length_squared(size);
            let mut far = [0u64; BLOCK];
            for i in 0..BLOCK {
                let offset = from_centre(prism, [east[i], north[i], up[i]]);
                far[i] = u64::from(length_squared(offset) > far_m2);
            }
            let far_count: u64 = far.iter().sum();
            let mut unit = [0.0; BLOCK];
            if far_count < BLOCK as u64 {
                unit = closed_form::<S>(prism, self.points);
            }
            if far_count > 0 {
                for i in 0..BLOCK {
                    let value = expansion(size, from_centre(prism, [east[i], north[i], up[i]]));
                    unit[i] = if far[i] == 1 { value } else { unit[i] };
                }
            }
            for i in 0..BLOCK {
                sum[i] += density * unit[i];
            }
        }
        sum
    }
}

#[inline(always)]
fn length_squared([x, y, z]: [f64; 3]) -> f64 {
    x * x + y * y + z * z
}

#[inline(always)]
fn from_centre(prism: &Prism, [east, north, up]: [f64; 3]) -> [f64; 3] {
    [
        east - 0.5 * (prism[0] + prism[1]),
        north - 0.5 * (prism[2] + prism[3]),
        up - 0.5 * (prism[4] + prism[5]),
    ]
}

/// Point mass plus quadrupole, per unit of G·density.
#[inline(always)]
fn expansion([a, b, c]: [f64; 3], [x, y, z]: [f64; 3]) -> f64 {
    let inverse2 = 1.0 / length_squared([x, y, z]);
    let along = length_squared([a * x, b * y, c * z]) * inverse2;
    let quadrupole = (5.0 * along - length_squared([a, b, c]) - 2.0 * c * c) * inverse2 / 8.0;
    a * b * c * z * inverse2 * inverse2.sqrt() * (1.0 + quadrupole)
}

/// Per unit of G·density. Short loops over the lanes let the processor overlap their iterations.
#[inline(always)]
fn closed_form<S: Simd>(prism: &Prism, [east, north, up]: &[Lanes; 3]) -> Lanes {
    let mut logs = [Terms::ZERO; 4];
    let mut faces = [Terms::ZERO; 2];
    let mut over = [0.0; BLOCK];
    for i in 0..BLOCK {
        let x = mirrored(prism[0] - east[i], prism[1] - east[i]);
        let y = mirrored(prism[2] - north[i], prism[3] - north[i]);
        let z = [
            (prism[4] - up[i]).abs() + TINY_M,
            (prism[5] - up[i]).abs() + TINY_M,
        ];
        let (low, high) = (corner_distances(x, y, z[0]), corner_distances(x, y, z[1]));
        logs[0].set(i, -x[0], edge_ratio(x[0], y, z, low[0], high[0]));
        logs[1].set(i, x[1], edge_ratio(x[1], y, z, low[1], high[1]));
        logs[2].set(
            i,
            -y[0],
            edge_ratio(y[0], x, z, [low[0][0], low[1][0]], [high[0][0], high[1][0]]),
        );
        logs[3].set(
            i,
            y[1],
            edge_ratio(y[1], x, z, [low[0][1], low[1][1]], [high[0][1], high[1][1]]),
        );
        faces[0].set(i, z[0], solid_angle_phasor(x, y, z[0], low));
        faces[1].set(i, -z[1], solid_angle_phasor(x, y, z[1], high));
        over[i] = if (x[0] < 0.0) & (y[0] < 0.0) {
            1.0
        } else {
            0.0
        };
    }
    let mut sum = [0.0; BLOCK];
    for log in &logs {
        for (i, total) in sum.iter_mut().enumerate() {
            *total += log.factor[i] * ln_ratio::<S>(log.top[i], log.bottom[i]);
        }
    }
    for face in &faces {
        for (i, total) in sum.iter_mut().enumerate() {
            let angle = upper_angle::<S>(face.top[i], face.bottom[i]);
            // A face fills more than π only as seen from directly over or under it.
            let reflex = over[i] * face.top[i] < 0.0;
            *total += face.factor[i] * if reflex { TAU - angle } else { angle };
        }
    }
    sum
}

/// `factor · f(top / bottom)` for each lane, before f is applied.
#[derive(Clone, Copy)]
struct Terms {
    factor: Lanes,
    top: Lanes,
    bottom: Lanes,
}

impl Terms {
    const ZERO: Self = Self {
        factor: [0.0; BLOCK],
        top: [0.0; BLOCK],
        bottom: [0.0; BLOCK],
    };

    #[inline(always)]
    fn set(&mut self, lane: usize, factor: f64, (top, bottom): (f64, f64)) {
        (self.factor[lane], self.top[lane], self.bottom[lane]) = (factor, top, bottom);
    }
}

/// g_z is even in x and y, so reflect until only the near bound can be negative.
#[inline(always)]
fn mirrored(low: f64, high: f64) -> [f64; 2] {
    if low + high < 0.0 {
        [-high, -low]
    } else {
        [low, high]
    }
}

/// Distances to a horizontal face's corners, indexed by x and then y.
#[inline(always)]
fn corner_distances(x: [f64; 2], y: [f64; 2], z: f64) -> [[f64; 2]; 2] {
    let to = |i: usize, j: usize| length_squared([x[i], y[j], z]).sqrt();
    [[to(0, 0), to(0, 1)], [to(1, 0), to(1, 1)]]
}

/// The merged argument of the logarithms along the top and bottom edges of one side.
#[inline(always)]
fn edge_ratio(
    across: f64,
    along: [f64; 2],
    z: [f64; 2],
    low: [f64; 2],
    high: [f64; 2],
) -> (f64, f64) {
    let (near_low, near_high) = (along[0].abs() + low[0], along[0].abs() + high[0]);
    // For y < 0, y + r cancels; it equals (x² + z²) / (|y| + r), which does not.
    let (top, bottom) = if along[0] < 0.0 {
        let across2 = across * across;
        (
            near_high * (across2 + z[0] * z[0]),
            near_low * (across2 + z[1] * z[1]),
        )
    } else {
        (near_low, near_high)
    };
    (top * (along[1] + high[1]), bottom * (along[1] + low[1]))
}

/// (imaginary, real) parts of a number whose argument is the solid angle of a horizontal face.
#[inline(always)]
fn solid_angle_phasor(x: [f64; 2], y: [f64; 2], z: f64, r: [[f64; 2]; 2]) -> (f64, f64) {
    let times = |a: (f64, f64), b: (f64, f64)| (a.0 * b.1 + a.1 * b.0, a.1 * b.1 - a.0 * b.0);
    let near = times((x[0] * y[0], z * r[0][0]), (-x[0] * y[1], z * r[0][1]));
    let far = times((x[1] * y[1], z * r[1][1]), (-x[1] * y[0], z * r[1][0]));
    times(near, far)
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOPSIDED: Prism = [-30.0, 10.0, 5.0, 75.0, -40.0, -15.0];

    fn at([east, north, up]: [f64; 3], prism: Prism) -> f64 {
        gravity_z([&[east], &[north], &[up]], &[prism], &[1.0])[0] / GRAVITATIONAL_CONSTANT
    }

    #[test]
    fn wide_prism_is_a_slab() {
        let slab = [-1e7, 2e7, -3e7, 1e7, -12.0, -2.0];
        assert!((at([0.0; 3], slab) / (TAU * 10.0) - 1.0).abs() < 1e-6);
        assert!((at([0.0, 0.0, -4.0], slab) / (TAU * 6.0) - 1.0).abs() < 1e-6);
    }

    #[test]
    fn expansion_meets_the_closed_form() {
        let size = [40.0, 70.0, 25.0];
        let point = [3000.0, -2000.0, 2500.0];
        let ratio = expansion(size, from_centre(&LOPSIDED, point)) / at(point, LOPSIDED);
        assert!((ratio - 1.0).abs() < 2e-8, "{ratio}");
    }

    #[test]
    fn instruction_set_and_thread_count_do_not_matter() {
        let axis = |rate: f64| {
            (0..77)
                .map(|i| 90.0 * (rate * f64::from(i)).sin())
                .collect::<Vec<_>>()
        };
        let (east, north, up) = (axis(0.7), axis(1.3), axis(2.9));
        let points = [&east[..], &north[..], &up[..]];
        let prisms: Vec<Prism> = (0..5000)
            .map(|i| LOPSIDED.map(|b| b + 2.0 * f64::from(i)))
            .collect();
        let density = vec![300.0; prisms.len()];
        let best = gravity_z(points, &prisms, &density);
        let one_thread = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .build()
            .unwrap();
        assert_eq!(
            best,
            one_thread.install(|| gravity_z(points, &prisms, &density))
        );
        let peak = best
            .iter()
            .fold(0.0_f64, |peak, value| peak.max(value.abs()));
        for (a, b) in best
            .iter()
            .zip(gravity_z_on(Arch::Scalar, points, &prisms, &density))
        {
            assert!((a - b).abs() < 1e-10 * peak, "{a} {b}");
        }
    }
}
