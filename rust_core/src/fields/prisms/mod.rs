//! Right rectangular prisms: a multipole expansion for far pairs and the closed form for the rest.
//!
//! Near pairs are gathered from all over a batch, so the closed form always has full registers.

pub(super) mod closed_form;
mod expansion;

use super::lanes::{Lanes, PADDING, each, length_squared, registers};
use super::pairs::{Kernel, Points, TILE};
use closed_form::Corners;
use expansion::{Expansions, FAR_HALF_DIAGONALS};
use pulp::Simd;
use std::ops::Range;

/// West, east, south, north, bottom, top, in metres.
pub type Prism = [f64; 6];

/// Near pairs are evaluated once this many are waiting.
const QUEUED: usize = 64;
const QUEUE: usize = QUEUED + TILE + PADDING;

/// `N` is `Kernel::DERIVATIVES`.
pub struct Prisms<'a, const N: usize> {
    pub bounds: &'a [Prism],
    /// Clockwise about each prism's own vertical axis. Empty if none is rotated.
    pub rotations_deg: &'a [f64],
}

pub struct Scratch<const N: usize> {
    expansions: Expansions<N>,
    /// From the prism's centre to each point, on the prism's axes.
    offsets: [[f64; TILE]; 3],
    distances2: [f64; TILE],
    inverses: [[f64; TILE]; 2],
    near: [usize; TILE + 1],
    /// The bounds less the point, and where the first derivative goes, for each waiting pair.
    queue: [[f64; QUEUE]; 6],
    slots: [usize; QUEUE],
    waiting: usize,
}

impl<const N: usize> Default for Scratch<N> {
    fn default() -> Self {
        Self {
            expansions: Expansions::EMPTY,
            offsets: [[0.0; TILE]; 3],
            distances2: [0.0; TILE],
            inverses: [[0.0; TILE]; 2],
            near: [0; TILE + 1],
            queue: [[0.0; QUEUE]; 6],
            slots: [0; QUEUE],
            waiting: 0,
        }
    }
}

impl<const N: usize> Kernel for Prisms<'_, N> {
    const DERIVATIVES: usize = N;
    type Scratch = Scratch<N>;

    fn source_count(&self) -> usize {
        self.bounds.len()
    }

    #[inline(always)]
    fn evaluate<S: Simd>(
        &self,
        simd: S,
        sources: Range<usize>,
        points: Points,
        scratch: &mut Scratch<N>,
        out: &mut [f64],
    ) {
        let stride = points[0].len();
        let mut prepared = None;
        for (index, source) in sources.clone().enumerate() {
            let (prism, turn) = (&self.bounds[source], self.turn(source));
            let rows = &mut out[index * N * stride..][..N * stride];
            let half = half_sizes(prism);
            if half.contains(&0.0) {
                rows.fill(0.0);
            } else {
                let near = scratch.find_near(simd, prism, turn, points);
                if near < stride {
                    if prepared.replace(index / PADDING) != Some(index / PADDING) {
                        let first = source - index % PADDING;
                        scratch.prepare(simd, &self.bounds[first..sources.end]);
                    }
                    scratch.expand(simd, index, rows);
                }
                scratch.enqueue(near, prism, turn.is_some(), points, index * N * stride);
            }
            if scratch.waiting >= QUEUED || source + 1 == sources.end {
                scratch.flush(simd, stride, out);
            }
        }
        for (source, rows) in sources.zip(out.chunks_exact_mut(N * stride)) {
            if let Some(turn) = self.turn(source) {
                turn_back::<S, N>(simd, turn, rows);
            }
        }
    }
}

impl<const N: usize> Prisms<'_, N> {
    /// The sine and cosine of a prism's rotation, if it has one.
    #[inline(always)]
    fn turn(&self, source: usize) -> Option<(f64, f64)> {
        let angle = self
            .rotations_deg
            .get(source)
            .filter(|&&angle| angle != 0.0)?;
        Some(angle.to_radians().sin_cos())
    }
}

#[inline(always)]
fn half_sizes(prism: &Prism) -> [f64; 3] {
    each!(axis in [0, 1, 2] => 0.5 * (prism[2 * axis + 1] - prism[2 * axis]))
}

impl<const N: usize> Scratch<N> {
    /// Fills `offsets` and `near`, and returns how many points are near.
    #[inline(always)]
    fn find_near<S: Simd>(
        &mut self,
        simd: S,
        prism: &Prism,
        turn: Option<(f64, f64)>,
        points: Points,
    ) -> usize {
        let (stride, half) = (points[0].len().min(TILE), half_sizes(prism));
        for i in registers::<S>(stride) {
            // Two steps, as the centre itself would be rounded at the size of a map coordinate.
            let [mut x, mut y, z] = each!(axis in [0, 1, 2] => {
                Lanes::load(simd, points[axis], i) - prism[2 * axis] - half[axis]
            });
            if let Some((sin, cos)) = turn {
                (x, y) = (x * cos - y * sin, x * sin + y * cos);
            }
            each!(axis in [0, 1, 2] => [x, y, z][axis].store(&mut self.offsets[axis], i));
            length_squared([x, y, z]).store(&mut self.distances2, i);
        }
        let far2 = FAR_HALF_DIAGONALS.powi(2) * half.iter().map(|h| h * h).sum::<f64>();
        let mut count = 0;
        for (i, &distance2) in self.distances2[..stride].iter().enumerate() {
            self.near[count] = i;
            count += usize::from(distance2 < far2);
        }
        count
    }

    #[inline(always)]
    fn prepare<S: Simd>(&mut self, simd: S, prisms: &[Prism]) {
        let mut halves = [[0.0; PADDING]; 3];
        for (lane, prism) in prisms.iter().take(PADDING).enumerate() {
            [halves[0][lane], halves[1][lane], halves[2][lane]] = half_sizes(prism);
        }
        self.expansions.prepare(simd, &halves);
    }

    /// Fills the rows for every point, near ones too: those are overwritten later.
    #[inline(always)]
    fn expand<S: Simd>(&mut self, simd: S, prism: usize, rows: &mut [f64]) {
        let stride = (rows.len() / N).min(TILE);
        // A pass of its own hides the latency of the division and the square root.
        for i in registers::<S>(stride) {
            let inverse2 = Lanes::load(simd, &self.distances2, i).recip();
            inverse2.store(&mut self.inverses[0], i);
            (inverse2 * inverse2.sqrt()).store(&mut self.inverses[1], i);
        }
        for i in registers::<S>(stride) {
            let offset = each!(axis in [0, 1, 2] => Lanes::load(simd, &self.offsets[axis], i));
            let [inverse2, inverse3] =
                each!(k in [0, 1] => Lanes::load(simd, &self.inverses[k], i));
            let values = self
                .expansions
                .derivatives(prism, offset, inverse2, inverse3);
            for (row, value) in values[..N].iter().enumerate() {
                value.store(rows, row * stride + i);
            }
        }
    }

    #[inline(always)]
    fn enqueue(&mut self, count: usize, prism: &Prism, turned: bool, points: Points, slot: usize) {
        let half = half_sizes(prism);
        for (place, &i) in (self.waiting..).zip(&self.near[..count]) {
            for axis in 0..3 {
                // Straight from the bounds where possible, so that a point on a face is exactly so.
                [self.queue[2 * axis][place], self.queue[2 * axis + 1][place]] =
                    if turned && axis < 2 {
                        each!(bound in [-half[axis], half[axis]] => bound - self.offsets[axis][i])
                    } else {
                        each!(end in [0, 1] => prism[2 * axis + end] - points[axis][i])
                    };
            }
            self.slots[place] = slot + i;
        }
        self.waiting += count;
    }

    #[inline(always)]
    fn flush<S: Simd>(&mut self, simd: S, stride: usize, out: &mut [f64]) {
        for i in registers::<S>(self.waiting.next_multiple_of(S::F64_LANES)) {
            let corners = Corners::new(each!(axis in [0, 1, 2] => {
                each!(end in [0, 1] => Lanes::load(simd, &self.queue[2 * axis + end], i))
            }));
            let values: &[Lanes<S>] = match N {
                1 => &[corners.attraction(2)],
                3 => &each!(axis in [0, 1, 2] => corners.attraction(axis)),
                _ => &corners.tensor(),
            };
            for (value, row) in values.iter().zip(&mut self.queue) {
                value.store(row, i);
            }
        }
        for (row, values) in self.queue[..N].iter().enumerate() {
            for (slot, value) in self.slots[..self.waiting].iter().zip(values) {
                out[slot + row * stride] = *value;
            }
        }
        self.waiting = 0;
    }
}

/// From a rotated prism's axes to east and north.
#[inline(always)]
fn turn_back<S: Simd, const N: usize>(simd: S, (sin, cos): (f64, f64), rows: &mut [f64]) {
    let stride = rows.len() / N;
    for i in registers::<S>(if N == 1 { 0 } else { stride }) {
        let first = if N == 3 { 0 } else { 4 };
        let [x, y] = each!(row in [first, first + 1] => Lanes::load(simd, rows, row * stride + i));
        (x * cos + y * sin).store(rows, first * stride + i);
        (y * cos - x * sin).store(rows, (first + 1) * stride + i);
        if N == 6 {
            let [xx, yy, xy] = each!(row in [0, 1, 3] => Lanes::load(simd, rows, row * stride + i));
            let shift = (yy - xx) * (sin * sin) + xy * (2.0 * sin * cos);
            (xx + shift).store(rows, i);
            (yy - shift).store(rows, stride + i);
            ((yy - xx) * (sin * cos) + xy * (cos * cos - sin * sin)).store(rows, 3 * stride + i);
        }
    }
}
