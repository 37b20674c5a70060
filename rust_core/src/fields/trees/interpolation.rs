//! Lagrange interpolation on Gauss-Legendre nodes, which doubles the order for even sources.

use std::{f64::consts::PI, sync::LazyLock};

pub const MOST_NODES: usize = 16;
/// A box stands in for its sources beyond this many of its largest half-width from its surface.
pub const GAP_HALF_WIDTHS: f64 = 2.0;

pub type Basis = [f64; MOST_NODES];

/// On [−1, 1].
struct Rule {
    nodes: Vec<f64>,
    /// 1 / Π (this node − each other node).
    scales: Vec<f64>,
    /// For the mean of a function.
    weights: Vec<f64>,
}

static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| (0..=MOST_NODES).map(Rule::new).collect());

impl Rule {
    fn new(count: usize) -> Self {
        let n = count as f64;
        let value_and_slope = |x: f64| {
            let (value, before) = (0..count).map(|k| k as f64).fold((1.0, 0.0), |(p, q), k| {
                (((2.0 * k + 1.0) * x * p - k * q) / (k + 1.0), p)
            });
            (value, n * (x * value - before) / (x * x - 1.0))
        };
        let root = |i: usize| {
            (0..8).fold(-(PI * (i as f64 + 0.75) / (n + 0.5)).cos(), |x, _| {
                let (value, slope) = value_and_slope(x);
                x - value / slope
            })
        };
        let nodes: Vec<f64> = (0..count).map(root).collect();
        let scale = |&x: &f64| {
            1.0 / nodes
                .iter()
                .filter(|&&y| y != x)
                .map(|y| x - y)
                .product::<f64>()
        };
        let weight = |&x: &f64| 1.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2));
        Self {
            scales: nodes.iter().map(scale).collect(),
            weights: nodes.iter().map(weight).collect(),
            nodes,
        }
    }
}

/// The least and greatest value, or (∞, −∞) for none.
pub fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| {
        [
            if v < low { v } else { low },
            if v > high { v } else { high },
        ]
    })
}

/// One side of a box, with its nodes.
#[derive(Clone, Copy)]
pub struct Axis {
    pub centre: f64,
    pub half: f64,
    rule: &'static Rule,
}

impl Axis {
    /// With enough nodes to interpolate a field whose sources are `gap` or more from the box.
    pub fn new([low, high]: [f64; 2], gap: f64, tolerance: f64) -> Self {
        let half = 0.5 * (high - low);
        // Each node gains the factor of the Bernstein ellipse through the nearest singularity.
        let count = if half > 0.0 {
            (-tolerance.ln() / (gap / half).asinh()).ceil()
        } else {
            1.0
        };
        Self {
            centre: low + half,
            half,
            rule: &RULES[(count as usize).clamp(1, MOST_NODES)],
        }
    }

    pub fn count(&self) -> usize {
        self.rule.nodes.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = f64> {
        self.rule
            .nodes
            .iter()
            .map(|node| self.centre + self.half * node)
    }

    /// How far `x` is outside.
    #[inline(always)]
    pub fn distance(&self, x: f64) -> f64 {
        ((x - self.centre).abs() - self.half).max(0.0)
    }

    /// Fills in the share of each node in the value at `x`, and returns those shares.
    #[inline]
    pub fn basis<'a>(&self, x: f64, basis: &'a mut Basis) -> &'a [f64] {
        let Rule { nodes, scales, .. } = self.rule;
        let t = if self.half > 0.0 {
            (x - self.centre) / self.half
        } else {
            0.0
        };
        let basis = &mut basis[..nodes.len()];
        let (mut before, mut after) = (1.0, 1.0);
        for ((share, node), scale) in basis.iter_mut().zip(nodes).zip(scales) {
            *share = before * scale;
            before *= t - node;
        }
        for (share, node) in basis.iter_mut().zip(nodes).rev() {
            *share *= after;
            after *= t - node;
        }
        basis
    }

    /// The share of each node in the integral over a cell.
    pub fn integral(&self, centre: f64, width: f64) -> Basis {
        let rule = &RULES[self.count().div_ceil(2)];
        let (mut total, mut basis) = (Basis::default(), Basis::default());
        for (node, weight) in rule.nodes.iter().zip(&rule.weights) {
            let shares = self.basis(centre + 0.5 * width * node, &mut basis);
            add_scaled(&mut total, weight * width, shares);
        }
        total
    }
}

#[inline(always)]
pub fn add_scaled(totals: &mut [f64], factor: f64, values: &[f64]) {
    for (total, value) in totals.iter_mut().zip(values) {
        *total += factor * value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomials_are_interpolated_and_integrated_exactly() {
        let axis = Axis::new([1.0, 4.0], 3.0, 1e-4);
        let apply = |shares: &[f64]| {
            axis.nodes()
                .zip(shares)
                .map(|(x, s)| s * x.powi(5))
                .sum::<f64>()
        };
        assert!((apply(axis.basis(3.0, &mut Basis::default())) - 243.0).abs() < 1e-11);
        assert!((apply(&axis.integral(2.5, 1.0)) - (729.0 - 64.0) / 6.0).abs() < 1e-11);
    }
}
