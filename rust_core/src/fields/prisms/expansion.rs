//! The multipole expansion of a prism about its centre, to the eighth order.
//!
//! It needs one square root and one division, and does not cancel at any distance. By symmetry the
//! potential is F(ξ, η, t) / r, where t = 1/r², ξ = x²t², η = y²t², and F is a polynomial of
//! degree 4 whose terms of degree k are linear in the prism's moments of order 2k.

use crate::fields::lanes::{Lanes, PADDING, each};
use pulp::Simd;
use std::sync::LazyLock;

/// Beyond this many half-diagonals the error is below 2e-10 of the prism's own field.
pub const FAR_HALF_DIAGONALS: f64 = 12.0;

const DEGREE: usize = 4;
const TERMS: usize = 35;

/// The second gives, in place of F, the polynomial that is −r³/z times the vertical derivative.
static TABLES: LazyLock<[Vec<f64>; 2]> = LazyLock::new(|| {
    [
        table(|_| 1.0),
        table(|[i, j, l]| (1 + 4 * i + 4 * j + 2 * l) as f64),
    ]
});

/// The coefficients of a few prisms, by term then prism. `N` is `Kernel::DERIVATIVES`.
pub struct Expansions<const N: usize>([[f64; PADDING]; TERMS]);

impl<const N: usize> Expansions<N> {
    pub const EMPTY: Self = Self([[0.0; PADDING]; TERMS]);

    /// From the half-sizes of the prisms, by axis.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, halves: &[[f64; PADDING]; 3]) {
        for lane in (0..PADDING).step_by(S::F64_LANES) {
            let [a, b, c] = each!(axis in [0, 1, 2] => Lanes::load(simd, &halves[axis], lane));
            let squares = [a * a, b * b, c * c];
            let m0 = [a * b * c * 8.0];
            let m1: [_; 3] = raised(&m0, squares);
            let m2: [_; 6] = raised(&m1, squares);
            let m3: [_; 10] = raised(&m2, squares);
            let m4: [_; 15] = raised(&m3, squares);
            let (mut table, mut out) = (&TABLES[usize::from(N == 1)][..], &mut self.0[..]);
            combine(&m0, &mut table, &mut out, lane);
            combine(&m1, &mut table, &mut out, lane);
            combine(&m2, &mut table, &mut out, lane);
            combine(&m3, &mut table, &mut out, lane);
            combine(&m4, &mut table, &mut out, lane);
        }
    }

    /// The first `N` are the derivatives at this offset, where 1/r² is `t` and 1/r³ is `inverse3`.
    #[inline(always)]
    pub fn derivatives<S: Simd>(
        &self,
        prism: usize,
        [x, y, z]: [Lanes<S>; 3],
        t: Lanes<S>,
        inverse3: Lanes<S>,
    ) -> [Lanes<S>; 6] {
        let (xi, eta) = ((x * t) * (x * t), (y * t) * (y * t));
        let [
            f,
            f_t,
            half_tt,
            f_eta,
            f_eta_t,
            half_eta_eta,
            f_xi,
            f_xi_t,
            f_xi_eta,
            half_xi_xi,
        ] = self.taylor(prism % PADDING, [xi, eta, t]);
        if N == 1 {
            return [-z * inverse3 * f; 6];
        }
        // At fixed x² and y², t ∂/∂t is the operator E = 2ξ ∂ξ + 2η ∂η + t ∂t.
        let weights = [xi + xi, eta + eta, t];
        let e_f = dot(weights, [f_xi, f_eta, f_t]);
        let radial = e_f.mul_add(-2.0, -f);
        let [along_x, along_y] =
            each!(slope in [f_xi, f_eta] => slope.mul_add(t + t, radial) * inverse3);
        if N == 3 {
            return [x * along_x, y * along_y, z * radial * inverse3, t, t, t];
        }
        let (f_xi_xi, f_eta_eta) = (half_xi_xi + half_xi_xi, half_eta_eta + half_eta_eta);
        let e_xi = dot(weights, [f_xi_xi, f_xi_eta, f_xi_t]);
        let e_eta = dot(weights, [f_xi_eta, f_eta_eta, f_eta_t]);
        let e_t = dot(weights, [f_xi_t, f_eta_t, half_tt + half_tt]);
        let e_e_f = dot(
            weights,
            [
                f_xi.mul_add(2.0, e_xi),
                f_eta.mul_add(2.0, e_eta),
                f_t + e_t,
            ],
        );
        let common = f.mul_add(0.75, e_f.mul_add(2.0, e_e_f));
        let (of_x, of_y) = (f_xi.mul_add(2.5, e_xi) * t, f_eta.mul_add(2.5, e_eta) * t);
        let (with_x, with_y, t2, scale) = (common - of_x, common - of_y, t * t, inverse3 * t * 4.0);
        let (xs, ys) = (x * scale, y * scale);
        let xx = (xs * x).mul_add(f_xi_xi.mul_add(t2, with_x - of_x), along_x);
        let yy = (ys * y).mul_add(f_eta_eta.mul_add(t2, with_y - of_y), along_y);
        [
            xx,
            yy,
            -(xx + yy),
            xs * y * f_xi_eta.mul_add(t2, with_x - of_y),
            xs * z * with_x,
            ys * z * with_y,
        ]
    }

    /// F's Taylor coefficients to the second order, by nested Horner's rules. The loops are written
    /// out so that the compiler can drop the terms that are absent, and those that are not used.
    #[inline(always)]
    fn taylor<S: Simd>(&self, prism: usize, [xi, eta, t]: [Lanes<S>; 3]) -> [Lanes<S>; 10] {
        let mut in_xi = [[None; 3]; 6];
        each!(i in [4, 3, 2, 1, 0] => {
            let mut in_eta = [[None; 3]; 3];
            each!(j in [4, 3, 2, 1, 0] => if i + j <= DEGREE {
                let mut in_t = [None; 3];
                each!(l in [4, 3, 2, 1, 0] => if i + j + l <= DEGREE {
                    horner(&mut in_t, t, Some(t.filled(self.0[term_index([i, j, l])][prism])));
                });
                each!(k in [0, 1, 2] => horner(&mut in_eta[k], eta, in_t[k]));
            });
            let [a, b, c] = in_eta;
            each!(k in [0, 1, 2, 3, 4, 5] => horner(&mut in_xi[k], xi, [a[0], b[0], c[0], a[1], b[1], a[2]][k]));
        });
        let [a, b, c, d, e, f] = in_xi;
        each!(term in [a[0], b[0], c[0], d[0], e[0], f[0], a[1], b[1], d[1], a[2]] => term.unwrap_or(t.filled(0.0)))
    }
}

/// One step for a polynomial's value, slope and half its curvature. `None` is zero.
#[inline(always)]
fn horner<S: Simd>(sums: &mut [Option<Lanes<S>>; 3], x: Lanes<S>, next: Option<Lanes<S>>) {
    *sums = each!(pair in [(sums[0], next), (sums[1], sums[0]), (sums[2], sums[1])] => match pair {
        (Some(sum), Some(term)) => Some(sum.mul_add(x, term)),
        (Some(sum), None) => Some(sum * x),
        (None, term) => term,
    });
}

#[inline(always)]
fn dot<S: Simd>(a: [Lanes<S>; 3], b: [Lanes<S>; 3]) -> Lanes<S> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

/// Terms are stored by degree, then in the order of `powers`.
#[inline(always)]
fn term_index([i, j, l]: [usize; 3]) -> usize {
    let (degree, rest) = (i + j + l, j + l);
    degree * (degree + 1) * (degree + 2) / 6 + rest * (rest + 1) / 2 + l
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

/// The terms of one degree from as many moments. Consumes that much of the table and of `out`.
#[inline(always)]
fn combine<S: Simd, const COUNT: usize>(
    moments: &[Lanes<S>; COUNT],
    table: &mut &[f64],
    out: &mut &mut [[f64; PADDING]],
    lane: usize,
) {
    let (now, later) = std::mem::take(out).split_at_mut(COUNT);
    for (row, out) in table.as_chunks::<COUNT>().0.iter().zip(now) {
        let mut sums = [moments[0] * row[0], moments[0].filled(0.0)];
        for i in 1..COUNT {
            sums[i % 2] = moments[i].mul_add(row[i], sums[i % 2]);
        }
        (sums[0] + sums[1]).store(out, lane);
    }
    (*table, *out) = (&table[COUNT * COUNT..], later);
}

/// The ways to share a degree among three variables, the first falling slowest from the most.
fn powers(degree: usize) -> impl Iterator<Item = [usize; 3]> {
    (0..=degree).flat_map(move |rest| (0..=rest).map(move |c| [degree - rest, rest - c, c]))
}

fn factorial(n: usize) -> f64 {
    (1..=n).map(|i| i as f64).product()
}

/// By term, then moment. The mean of a function over the prism is the sum, over all powers m, of
/// Π hᵢ^2m ∂ᵢ^2m / (2m + 1)! applied to it at the centre, h being the half-sizes.
fn table(scale: fn([usize; 3]) -> f64) -> Vec<f64> {
    let mut table = Vec::new();
    for degree in 0..=DEGREE {
        let columns: Vec<_> = powers(degree).map(|m| (m, even_derivative(m))).collect();
        for [i, j, l] in powers(degree) {
            table.extend(columns.iter().map(|(m, column)| {
                scale([i, j, l]) * column[i][j]
                    / m.iter().map(|m| factorial(2 * m + 1)).product::<f64>()
            }));
        }
    }
    table
}

/// Π ∂ᵢ^2m (1/r) on the unit sphere, as the coefficients of x²ⁱ y²ʲ.
fn even_derivative(m: [usize; 3]) -> [[f64; DEGREE + 1]; DEGREE + 1] {
    let mut polynomial = [[0.0; DEGREE + 1]; DEGREE + 1];
    let degree: usize = m.iter().sum();
    for j in (0..=degree)
        .flat_map(powers)
        .filter(|j| (0..3).all(|a| j[a] <= m[a]))
    {
        let radial = 2 * degree - j.iter().sum::<usize>();
        let mut factor: f64 = (0..radial).map(|i| -(2.0 * i as f64 + 1.0)).product();
        for a in 0..3 {
            factor *= factorial(2 * m[a]) / (factorial(j[a]) * factorial(2 * (m[a] - j[a])));
            factor /= f64::from(1 << j[a]);
        }
        // z² is 1 − x² − y².
        let [x, y, z] = [0, 1, 2].map(|a| m[a] - j[a]);
        for [p, q, one] in powers(z) {
            let ways = factorial(z) / (factorial(p) * factorial(q) * factorial(one));
            polynomial[x + p][y + q] += factor * ways * if (p + q) % 2 == 0 { 1.0 } else { -1.0 };
        }
    }
    polynomial
}
