//! The multipole expansion of a prism about its centre, to the eighth order.
//!
//! It needs one square root and one division, and does not cancel at any distance. By symmetry
//! each derivative of the potential is a simple factor times Σ Qₖ(u, v) / r²ᵏ for k = 0…4, where
//! u and v are the squared direction cosines on x and y. Each Qₖ is a polynomial, of degree k or
//! for ∂xx and ∂yy k + 1, whose coefficients are linear in the prism's moments of order 2k.

use crate::fields::lanes::{Lanes, PADDING, each, length_squared};
use pulp::Simd;
use std::sync::LazyLock;

/// Beyond this many half-diagonals the error is below 2e-10 of the prism's own field.
pub const FAR_HALF_DIAGONALS: f64 = 12.0;

const ORDERS: usize = 5;
/// The moments of all orders, and the coefficients of a derivative whose Qₖ have degree k.
const SHORT: usize = 35;
/// The coefficients of one whose Qₖ have degree k + 1.
const LONG: usize = 55;

/// How often x, y and z are differentiated. ∂zz follows from Laplace's equation.
const FIRST: [[usize; 3]; 3] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
const SECOND: [[usize; 3]; 5] = [[1, 1, 0], [1, 0, 1], [0, 1, 1], [2, 0, 0], [0, 2, 0]];

static FIRST_TABLES: LazyLock<[Vec<f64>; 3]> = LazyLock::new(|| FIRST.map(table));
static SECOND_TABLES: LazyLock<[Vec<f64>; 5]> = LazyLock::new(|| SECOND.map(table));

/// The coefficients for `N` derivatives of a few prisms: by derivative, coefficient, then prism.
pub struct Expansions<const N: usize>([[[f64; PADDING]; LONG]; N]);

impl<const N: usize> Expansions<N> {
    pub const EMPTY: Self = Self([[[0.0; PADDING]; LONG]; N]);

    /// From the half-sizes of the prisms, by axis.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, halves: &[[f64; PADDING]; 3]) {
        let tables = match N {
            1 => &FIRST_TABLES[2..],
            3 => &FIRST_TABLES[..],
            _ => &SECOND_TABLES[..],
        };
        for lane in (0..PADDING).step_by(S::F64_LANES) {
            let [a, b, c] = each!(axis in [0, 1, 2] => Lanes::load(simd, &halves[axis], lane));
            let squares = [a * a, b * b, c * c];
            let m0 = [a * b * c * 8.0];
            let m1: [_; 3] = raised(&m0, squares);
            let m2: [_; 6] = raised(&m1, squares);
            let m3: [_; 10] = raised(&m2, squares);
            let m4: [_; 15] = raised(&m3, squares);
            for (index, (table, out)) in tables.iter().zip(&mut self.0).enumerate() {
                let (mut table, mut out) = (&table[..], &mut out[..]);
                let rows = if index < 3 {
                    [1, 3, 6, 10, 15]
                } else {
                    [3, 6, 10, 15, 21]
                };
                combine(&m0, rows[0], &mut table, &mut out, lane);
                combine(&m1, rows[1], &mut table, &mut out, lane);
                combine(&m2, rows[2], &mut table, &mut out, lane);
                combine(&m3, rows[3], &mut table, &mut out, lane);
                combine(&m4, rows[4], &mut table, &mut out, lane);
            }
        }
    }

    /// One row of derivatives, in the order of `Kernel::DERIVATIVES`.
    #[inline(always)]
    pub fn derivative<S: Simd>(&self, row: usize, prism: usize, at: &Direction<S>) -> Lanes<S> {
        let prism = prism % PADDING;
        let Direction {
            offset,
            inverse2,
            inverse3,
            ..
        } = *at;
        match (N, row) {
            (1, _) => self.short(0, prism, at) * offset[2] * inverse3,
            (3, _) => self.short(row, prism, at) * offset[row] * inverse3,
            (_, 0 | 1) => self.long(row + 3, prism, at) * inverse3,
            _ => {
                let pair = offset[row / 5] * offset[(row - 2).min(2)];
                self.short(row - 3, prism, at) * pair * (inverse3 * inverse2)
            }
        }
    }

    #[inline(always)]
    fn short<S: Simd>(&self, index: usize, prism: usize, at: &Direction<S>) -> Lanes<S> {
        let c = &self.0[index];
        let q = [
            polynomial::<S, 0>(c, prism, at),
            polynomial::<S, 1>(&c[1..], prism, at),
            polynomial::<S, 2>(&c[4..], prism, at),
            polynomial::<S, 3>(&c[10..], prism, at),
            polynomial::<S, 4>(&c[20..SHORT], prism, at),
        ];
        series(q, at.inverse2)
    }

    #[inline(always)]
    fn long<S: Simd>(&self, index: usize, prism: usize, at: &Direction<S>) -> Lanes<S> {
        let c = &self.0[index];
        let q = [
            polynomial::<S, 1>(c, prism, at),
            polynomial::<S, 2>(&c[3..], prism, at),
            polynomial::<S, 3>(&c[9..], prism, at),
            polynomial::<S, 4>(&c[19..], prism, at),
            polynomial::<S, 5>(&c[34..], prism, at),
        ];
        series(q, at.inverse2)
    }
}

/// A point as seen from a prism's centre.
#[derive(Clone, Copy)]
pub struct Direction<S: Simd> {
    offset: [Lanes<S>; 3],
    inverse2: Lanes<S>,
    inverse3: Lanes<S>,
    u: Lanes<S>,
    v: Lanes<S>,
}

impl<S: Simd> Direction<S> {
    #[inline(always)]
    pub fn new(offset: [Lanes<S>; 3], inverse2: Lanes<S>, inverse3: Lanes<S>) -> Self {
        let [u, v] = each!(axis in [0, 1] => offset[axis] * offset[axis] * inverse2);
        Self {
            offset,
            inverse2,
            inverse3,
            u,
            v,
        }
    }

    /// 1/r² and 1/r³. A separate pass over the points hides the latency of these.
    #[inline(always)]
    pub fn inverses(offset: [Lanes<S>; 3]) -> [Lanes<S>; 2] {
        let inverse2 = length_squared(offset).recip();
        [inverse2, inverse2 * inverse2.sqrt()]
    }
}

#[inline(always)]
fn series<S: Simd>(q: [Lanes<S>; ORDERS], t: Lanes<S>) -> Lanes<S> {
    let t2 = t * t;
    q[4].mul_add(
        t2 * t2,
        q[3].mul_add(t, q[2]).mul_add(t2, q[1].mul_add(t, q[0])),
    )
}

/// Horner's rule, with the coefficients in the order of `powers`.
#[inline(always)]
fn polynomial<S: Simd, const DEGREE: usize>(
    coefficients: &[[f64; PADDING]],
    prism: usize,
    at: &Direction<S>,
) -> Lanes<S> {
    let mut total = at.u.filled(coefficients[0][prism]);
    // Written out, because the compiler will not unroll a triangular loop.
    each!(row in [1, 2, 3, 4, 5] => if row <= DEGREE {
        let start = row * (row + 1) / 2;
        let mut inner = at.u.filled(coefficients[start][prism]);
        each!(step in [1, 2, 3, 4, 5] => if step <= row {
            inner = inner.mul_add(at.v, coefficients[start + step][prism]);
        });
        total = total.mul_add(at.u, inner);
    });
    total
}

/// The monomials of the next degree in three variables, in the order of `powers`.
#[inline(always)]
fn raised<S: Simd, const FROM: usize, const TO: usize>(
    lower: &[Lanes<S>; FROM],
    [a, b, c]: [Lanes<S>; 3],
) -> [Lanes<S>; TO] {
    let mut higher = [lower[FROM - 1] * c; TO];
    for i in 0..FROM {
        higher[i] = lower[i] * a;
    }
    for i in FROM..TO - 1 {
        higher[i] = lower[i - (TO - FROM - 1)] * b;
    }
    higher
}

/// Consumes `rows` rows of the table, and as many coefficients.
#[inline(always)]
fn combine<S: Simd, const MOMENTS: usize>(
    moments: &[Lanes<S>; MOMENTS],
    rows: usize,
    table: &mut &[f64],
    out: &mut &mut [[f64; PADDING]],
    lane: usize,
) {
    let (now, later) = std::mem::take(out).split_at_mut(rows);
    for (row, out) in table.as_chunks::<MOMENTS>().0.iter().zip(now) {
        let mut sums = [moments[0] * row[0], moments[0].filled(0.0)];
        for i in 1..MOMENTS {
            sums[i % 2] = moments[i].mul_add(row[i], sums[i % 2]);
        }
        (sums[0] + sums[1]).store(out, lane);
    }
    (*table, *out) = (&table[rows * MOMENTS..], later);
}

/// The ways to share a degree among three variables, the first falling slowest from the most.
fn powers(degree: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..=degree).flat_map(move |rest| (0..=rest).map(move |c| [degree - rest, rest - c, c]))
}

fn factorial(n: usize) -> f64 {
    (1..=n).map(|i| i as f64).product()
}

/// By order, coefficient, then moment. The mean of a function over the prism is the sum, over all
/// powers m, of Π hᵢ^2m ∂ᵢ^2m / (2m + 1)! applied to it at the centre, h being the half-sizes.
fn table(derivative: [usize; 3]) -> Vec<f64> {
    let mut table = Vec::new();
    for order in 0..ORDERS {
        let columns: Vec<_> = powers(order)
            .map(|m| {
                let weight: f64 = m.iter().map(|m| factorial(2 * m + 1)).product();
                let counts = [0, 1, 2].map(|axis| 2 * m[axis] + derivative[axis]);
                derivative_of_inverse_distance(counts).map(|row| row.map(|value| value / weight))
            })
            .collect();
        for [i, j, _] in powers(order + derivative.iter().map(|n| n / 2).sum::<usize>()) {
            table.extend(columns.iter().map(|column| column[i][j]));
        }
    }
    table
}

/// The coefficients of uⁱ vʲ on the unit sphere, leaving out one direction cosine for each axis
/// that is differentiated an odd number of times.
fn derivative_of_inverse_distance(n: [usize; 3]) -> [[f64; ORDERS + 1]; ORDERS + 1] {
    let mut polynomial = [[0.0; ORDERS + 1]; ORDERS + 1];
    let total: usize = n.iter().sum();
    for j in (0..=total / 2)
        .flat_map(powers)
        .filter(|j| (0..3).all(|a| 2 * j[a] <= n[a]))
    {
        let radial = total - j.iter().sum::<usize>();
        let mut factor: f64 = (0..radial).map(|i| -(2.0 * i as f64 + 1.0)).product();
        for a in 0..3 {
            factor *= factorial(n[a]) / (factorial(j[a]) * factorial(n[a] - 2 * j[a]));
            factor /= f64::from(1 << j[a]);
        }
        // The third squared cosine is 1 − u − v.
        let [u, v, w] = [0, 1, 2].map(|a| n[a] / 2 - j[a]);
        for [p, q, one] in powers(w) {
            let ways = factorial(w) / (factorial(p) * factorial(q) * factorial(one));
            polynomial[u + p][v + q] += factor * ways * if (p + q) % 2 == 0 { 1.0 } else { -1.0 };
        }
    }
    polynomial
}
