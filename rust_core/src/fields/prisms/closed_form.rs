//! Nagy's closed forms for one prism in each lane. They hold on faces and inside.
//!
//! Sums of logarithms over the corners become logarithms of ratios, and the arctangents of one
//! face become its solid angle, the argument of a complex product.

use crate::fields::lanes::{Lanes, Mask, each};
use crate::fields::transcendental::{ln_ratio, upper_angle};
use pulp::Simd;
use std::f64::consts::{PI, TAU};

/// A point in the plane of a face is moved this far outward, which keeps every term finite.
const TINY_M: f64 = 1e-20;

type Complex<S> = (Lanes<S>, Lanes<S>);

/// A prism relative to a point, reflected so that on each axis only the near bound can be negative.
pub struct Corners<S: Simd> {
    /// By axis: near, then far.
    bounds: [[Lanes<S>; 2]; 3],
    /// Negative for the axes that were reflected.
    side: [Lanes<S>; 3],
    /// Bit `a` of the index chooses the bound on axis `a`.
    distances: [Lanes<S>; 8],
}

impl<S: Simd> Corners<S> {
    /// From the lower and upper bound on each axis, less the point.
    #[inline(always)]
    pub fn new(offsets: [[Lanes<S>; 2]; 3]) -> Self {
        let bounds = each!(axis in [0, 1, 2] => {
            let [low, high] = offsets[axis];
            let near = low.max(-high);
            [near.abs().below(TINY_M).select(TINY_M, near), high.max(-low).max(TINY_M)]
        });
        let [x, y, z] = bounds;
        let level = each!(i in [0, 1, 2, 3] => x[i & 1].mul_add(x[i & 1], y[i >> 1] * y[i >> 1]));
        Self {
            bounds,
            side: each!(axis in [0, 1, 2] => offsets[axis][0] + offsets[axis][1]),
            distances: each!(i in [0, 1, 2, 3, 4, 5, 6, 7] => {
                z[i >> 2].mul_add(z[i >> 2], level[i & 3]).sqrt()
            }),
        }
    }

    /// The first derivative of the potential along an axis.
    #[inline(always)]
    pub fn attraction(&self, c: usize) -> Lanes<S> {
        let (a, b) = ((c + 1) % 3, (c + 2) % 3);
        let ratios = [
            self.side_ratio([a, c, b], 0),
            self.side_ratio([a, c, b], 1),
            self.side_ratio([b, c, a], 0),
            self.side_ratio([b, c, a], 1),
        ];
        let logs = each!(i in [0, 1, 2, 3] => ln_ratio(ratios[i].0, ratios[i].1));
        let angles = self.solid_angles(c);
        let (x, y, z) = (self.bounds[a], self.bounds[b], self.bounds[c]);
        let near = x[0].mul_add(logs[0], y[0].mul_add(logs[2], z[1] * angles[1]));
        let far = x[1].mul_add(logs[1], y[1].mul_add(logs[3], z[0].abs() * angles[0]));
        (near - far).times_sign(self.side[c])
    }

    /// ∂xx, ∂yy, ∂zz, ∂xy, ∂xz, ∂yz: on a face the limit from outside, on an edge NaN for the
    /// three that have no limit there.
    #[inline(always)]
    pub fn tensor(&self) -> [Lanes<S>; 6] {
        let ratios = each!(axes in [[0, 1, 2], [0, 2, 1], [1, 2, 0]] => {
            let (near, far) = (self.side_ratio(axes, 0), self.side_ratio(axes, 1));
            (far.0 * near.1, far.1 * near.0, self.side[axes[0]].times_sign(self.side[axes[1]]))
        });
        let [xy, xz, yz] =
            each!(i in [0, 1, 2] => ln_ratio(ratios[i].0, ratios[i].1).times_sign(ratios[i].2));
        let [xx, yy] = each!(axis in [0, 1] => {
            let [near, far] = self.solid_angles(axis);
            near.times_sign(self.bounds[axis][0]) - far
        });
        let [x, y, z] = each!(axis in [0, 1, 2] => self.bounds[axis][0]);
        let outermost = x.max(y).max(z);
        let zz = outermost.below(0.0).select(-4.0 * PI, 0.0) - xx - yy;
        let on_edge = each!(pair in [(y, z), (x, z), (x, y)] => {
            pair.0.min(pair.1).above(0.0).and(outermost.at_most(TINY_M))
        });
        [
            undefined(on_edge[1].or(on_edge[2]), xx),
            undefined(on_edge[0].or(on_edge[2]), yy),
            undefined(on_edge[0].or(on_edge[1]), zz),
            undefined(on_edge[2], xy),
            undefined(on_edge[1], xz),
            undefined(on_edge[0], yz),
        ]
    }

    #[inline(always)]
    fn distance(&self, [a, b, c]: [usize; 3], [i, j, k]: [usize; 3]) -> Lanes<S> {
        self.distances[(i << a) | (j << b) | (k << c)]
    }

    /// For the face at bound `i` of the first axis, the fraction whose logarithm is ∫ dl / r along
    /// its far edge parallel to the third axis, less the same along its near edge.
    #[inline(always)]
    fn side_ratio(&self, axes: [usize; 3], i: usize) -> (Lanes<S>, Lanes<S>) {
        let (x, y, z) = (
            self.bounds[axes[0]][i],
            self.bounds[axes[1]],
            self.bounds[axes[2]],
        );
        let start = each!(j in [0, 1] => z[0].abs() + self.distance(axes, [i, j, 0]));
        let end = each!(j in [0, 1] => z[1] + self.distance(axes, [i, j, 1]));
        // For z < 0, z + r cancels; it equals (x² + y²) / (|z| + r), which does not.
        let across = each!(j in [0, 1] => x.mul_add(x, y[j] * y[j]));
        let abreast = z[0].below(0.0);
        (
            end[1] * abreast.select(start[1] * across[0], start[0]),
            end[0] * abreast.select(start[0] * across[1], start[1]),
        )
    }

    /// Of the near and far faces across an axis, each from 0 to 2π.
    #[inline(always)]
    fn solid_angles(&self, c: usize) -> [Lanes<S>; 2] {
        let axes = [(c + 1) % 3, (c + 2) % 3, c];
        let (x, y) = (self.bounds[axes[0]], self.bounds[axes[1]]);
        let phasors = each!(k in [0, 1] => {
            let z = self.bounds[c][k].abs();
            let corner = each!(i in [0, 1, 2, 3] => {
                (z * self.distance(axes, [i & 1, i >> 1, k]), x[i & 1] * y[i >> 1])
            });
            let (even, odd) = (times(corner[0], corner[3]), times(corner[1], corner[2]));
            (even.0.mul_add(odd.0, even.1 * odd.1), even.1 * odd.0 - even.0 * odd.1)
        });
        each!(k in [0, 1] => {
            let (real, imaginary) = phasors[k];
            let angle = upper_angle(imaginary, real);
            // A face fills more than π only as seen from directly over or under it.
            let reflex = x[0].max(y[0]).max(imaginary).below(0.0);
            reflex.select(angle.filled(TAU) - angle, angle)
        })
    }
}

#[inline(always)]
fn times<S: Simd>(a: Complex<S>, b: Complex<S>) -> Complex<S> {
    (a.0 * b.0 - a.1 * b.1, a.0.mul_add(b.1, a.1 * b.0))
}

#[inline(always)]
fn undefined<S: Simd>(singular: Mask<S>, value: Lanes<S>) -> Lanes<S> {
    singular.select(f64::NAN, value)
}
