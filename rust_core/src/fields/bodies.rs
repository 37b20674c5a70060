//! Bodies with short closed forms. The two-dimensional ones run without end along y.

use super::lanes::{Lanes, each, length_squared, registers};
use super::pairs::{Kernel, Points};
use super::transcendental::{ln_ratio, upper_angle};
use pulp::Simd;
use std::{marker::PhantomData, ops::Range};

/// Keeps a logarithm finite at a vertex, where its factor is zero.
const TINY_M2: f64 = 1e-40;

pub trait Shape: Sync {
    /// Numbers that describe one body.
    const COLUMNS: usize;

    fn vector<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 3];
    fn tensor<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 6];
}

/// Bodies of one shape. `N` is `Kernel::DERIVATIVES`, 3 or 6.
pub struct Bodies<'a, B, const N: usize>(&'a [f64], PhantomData<B>);

impl<'a, B, const N: usize> Bodies<'a, B, N> {
    pub fn new(rows: &'a [f64]) -> Self {
        Self(rows, PhantomData)
    }
}

impl<B: Shape, const N: usize> Kernel for Bodies<'_, B, N> {
    const DERIVATIVES: usize = N;
    type Scratch = ();

    fn source_count(&self) -> usize {
        self.0.len() / B::COLUMNS
    }

    #[inline(always)]
    fn evaluate<S: Simd>(
        &self,
        simd: S,
        sources: Range<usize>,
        points: Points,
        _: &mut (),
        out: &mut [f64],
    ) {
        let stride = points[0].len();
        for (source, rows) in sources.zip(out.chunks_exact_mut(N * stride)) {
            let body = &self.0[source * B::COLUMNS..][..B::COLUMNS];
            for i in registers::<S>(stride) {
                let point = each!(axis in [0, 1, 2] => Lanes::load(simd, points[axis], i));
                let values: &[Lanes<S>] = if N == 3 {
                    &B::vector(body, point)
                } else {
                    &B::tensor(body, point)
                };
                for (row, value) in values.iter().enumerate() {
                    value.store(rows, row * stride + i);
                }
            }
        }
    }
}

/// x, y, z, radius, scaled to unit volume. With no radius it is a point.
pub struct Sphere;

impl Sphere {
    /// The offset of the point, 1/r³, and 3/r⁵. Inside, those are 1/radius³ and zero.
    #[inline(always)]
    fn seen<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> ([Lanes<S>; 3], Lanes<S>, Lanes<S>) {
        let offset = each!(axis in [0, 1, 2] => point[axis] - body[axis]);
        let (distance2, radius2) = (length_squared(offset), body[3] * body[3]);
        let inverse2 = distance2.max(radius2).recip();
        let inverse3 = inverse2 * inverse2.sqrt();
        (
            offset,
            inverse3,
            distance2
                .below(radius2)
                .select(0.0, inverse3 * inverse2 * 3.0),
        )
    }
}

impl Shape for Sphere {
    const COLUMNS: usize = 4;

    #[inline(always)]
    fn vector<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
        let (offset, inverse3, _) = Self::seen(body, point);
        each!(axis in [0, 1, 2] => -inverse3 * offset[axis])
    }

    #[inline(always)]
    fn tensor<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 6] {
        let ([x, y, z], inverse3, c) = Self::seen(body, point);
        let [xx, yy, zz] = each!(along in [x, y, z] => c * along * along - inverse3);
        [xx, yy, zz, c * x * y, c * x * z, c * y * z]
    }
}

/// x, y, top: a vertical line of unit cross-section, from its top down without end.
pub struct Pipe;

impl Pipe {
    /// The offset of the point, 1/r, and 1/(r + z), which is infinite on the line.
    #[inline(always)]
    fn seen<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> ([Lanes<S>; 3], Lanes<S>, Lanes<S>) {
        let [x, y, z] = each!(axis in [0, 1, 2] => point[axis] - body[axis]);
        let level = x.mul_add(x, y * y);
        let r = z.mul_add(z, level).sqrt();
        let (beside, sum) = (z.below(0.0), r + z.abs());
        (
            [x, y, z],
            r.recip(),
            beside.select(sum, 1.0) / beside.select(level, sum),
        )
    }
}

impl Shape for Pipe {
    const COLUMNS: usize = 3;

    #[inline(always)]
    fn vector<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
        let ([x, y, _], inverse, q) = Self::seen(body, point);
        [-x * inverse * q, -y * inverse * q, -inverse]
    }

    #[inline(always)]
    fn tensor<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 6] {
        let ([x, y, z], inverse, q) = Self::seen(body, point);
        let (inverse3, d) = (inverse * inverse * inverse, q * inverse);
        let c = d * inverse * (q + inverse);
        [
            c * x * x - d,
            c * y * y - d,
            z * inverse3,
            c * x * y,
            x * inverse3,
            y * inverse3,
        ]
    }
}

#[inline(always)]
fn section_vector<S: Simd>(x: Lanes<S>, z: Lanes<S>) -> [Lanes<S>; 3] {
    [x, x.filled(0.0), z]
}

#[inline(always)]
fn section_tensor<S: Simd>(xx: Lanes<S>, zz: Lanes<S>, xz: Lanes<S>) -> [Lanes<S>; 6] {
    let zero = xx.filled(0.0);
    [xx, zero, zz, zero, xz, zero]
}

/// x, z, radius: a horizontal cylinder, scaled to unit cross-section.
pub struct Cylinder;

impl Shape for Cylinder {
    const COLUMNS: usize = 3;

    #[inline(always)]
    fn vector<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
        let (x, z) = (point[0] - body[0], point[2] - body[1]);
        let factor = x.filled(-2.0) / x.mul_add(x, z * z).max(body[2] * body[2]);
        section_vector(x * factor, z * factor)
    }

    #[inline(always)]
    fn tensor<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 6] {
        let (x, z) = (point[0] - body[0], point[2] - body[1]);
        let (distance2, radius2) = (x.mul_add(x, z * z), body[2] * body[2]);
        let factor = x.filled(2.0) / distance2.max(radius2);
        let c = distance2.below(radius2).select(0.0, factor * factor);
        section_tensor(c * x * x - factor, c * z * z - factor, c * x * z)
    }
}

/// A segment (x, z, x, z) of a section, as seen from a point.
struct Segment<S: Simd> {
    /// The unit vector along it.
    along: [f64; 2],
    ends: [[Lanes<S>; 2]; 2],
    distances2: [Lanes<S>; 2],
    /// From its line to the point, positive on its left.
    left: Lanes<S>,
    /// The logarithm of the ratio of the distances to its end and start.
    log: Lanes<S>,
    /// The angle it fills, positive from its left. On it, the limit from its right.
    angle: Lanes<S>,
}

impl<S: Simd> Segment<S> {
    #[inline(always)]
    fn new(body: &[f64], [x, _, z]: [Lanes<S>; 3]) -> Self {
        let step = [body[2] - body[0], body[3] - body[1]];
        let length = (step[0] * step[0] + step[1] * step[1]).sqrt();
        let ends = each!(k in [0, 2] => [-x + body[k], -z + body[k + 1]]);
        let distances2 =
            each!(end in [ends[0], ends[1]] => end[0].mul_add(end[0], end[1] * end[1]));
        // From the nearer end, since the other may be very far away.
        let first = distances2[0].below(distances2[1]);
        let near = each!(axis in [0, 1] => first.select(ends[0][axis], ends[1][axis]));
        let cross = near[0] * step[1] - near[1] * step[0];
        let dot = ends[0][0].mul_add(ends[1][0], ends[0][1] * ends[1][1]);
        let angle = upper_angle(cross, dot + TINY_M2);
        Self {
            along: [step[0] / length, step[1] / length],
            ends,
            distances2,
            left: cross * (1.0 / length),
            log: ln_ratio(distances2[1] + TINY_M2, distances2[0] + TINY_M2) * 0.5,
            angle: cross.above(0.0).select(angle, -angle),
        }
    }

    /// 2 ∫ w / |w|² dl, for w from the point to the segment.
    #[inline(always)]
    fn pull(&self) -> [Lanes<S>; 2] {
        let [x, z] = [2.0 * self.along[0], 2.0 * self.along[1]];
        [self.log * x + self.angle * z, self.log * z - self.angle * x]
    }

    #[inline(always)]
    fn pull_or_nan_at_ends(&self) -> [Lanes<S>; 2] {
        let at_end = self.distances2[0].min(self.distances2[1]).below(TINY_M2);
        let pull = self.pull();
        each!(axis in [0, 1] => at_end.select(f64::NAN, pull[axis]))
    }
}

/// x, z, x, z: a thin sheet of unit thickness between two distinct points.
pub struct Sheet;

impl Shape for Sheet {
    const COLUMNS: usize = 4;

    #[inline(always)]
    fn vector<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
        let [x, z] = Segment::new(body, point).pull_or_nan_at_ends();
        section_vector(x, z)
    }

    #[inline(always)]
    fn tensor<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 6] {
        let Segment {
            along,
            ends,
            distances2,
            ..
        } = Segment::new(body, point);
        let [x, z] = each!(axis in [0, 1] => {
            (ends[0][axis] / distances2[0] - ends[1][axis] / distances2[1]) * 2.0
        });
        let xx = x * along[0] - z * along[1];
        section_tensor(xx, -xx, z * along[0] + x * along[1])
    }
}

/// x, z, x, z: one edge of a polygon that runs anticlockwise, with x to the right and z up.
/// The sum over its edges is Talwani's formula.
pub struct Edge;

impl Shape for Edge {
    const COLUMNS: usize = 4;

    #[inline(always)]
    fn vector<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
        let segment = Segment::new(body, point);
        let [x, z] = segment.pull();
        section_vector(x * segment.left, z * segment.left)
    }

    #[inline(always)]
    fn tensor<S: Simd>(body: &[f64], point: [Lanes<S>; 3]) -> [Lanes<S>; 6] {
        let segment = Segment::new(body, point);
        let [x, z] = segment.pull_or_nan_at_ends();
        let inward = [-segment.along[1], segment.along[0]];
        section_tensor(
            x * inward[0],
            z * inward[1],
            (z * inward[0] + x * inward[1]) * 0.5,
        )
    }
}
