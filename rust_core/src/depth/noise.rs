//! Noise that is partly white and partly smooth, and the filter that makes it white.
//!
//! Each reading is predicted from its nearest predecessors in a coarse-to-fine order (Vecchia's
//! approximation), so the filter is sparse on profiles and maps alike.

use super::algebra::{Cholesky, dot};

const NEIGHBOURS: usize = 8;

/// A reading, and those it is predicted from.
pub struct Link {
    row: usize,
    from: Vec<usize>,
}

fn distance(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

pub fn links(points: &[[f64; 3]]) -> Vec<Link> {
    let mut waiting: Vec<_> = (0..points.len()).map(|row| (f64::MAX, row)).collect();
    let mut links: Vec<Link> = Vec::new();
    let by_distance = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
    while let Some(next) = (0..waiting.len()).max_by(|&a, &b| by_distance(&waiting[a], &waiting[b]))
    {
        let row = waiting.swap_remove(next).1;
        let away = |other: usize| distance(&points[row], &points[other]);
        for (gap, other) in &mut waiting {
            *gap = gap.min(away(*other));
        }
        let mut earlier: Vec<_> = links
            .iter()
            .map(|link| (away(link.row), link.row))
            .collect();
        if earlier.len() > NEIGHBOURS {
            earlier.select_nth_unstable_by(NEIGHBOURS, by_distance);
            earlier.truncate(NEIGHBOURS);
        }
        links.push(Link {
            row,
            from: earlier.iter().map(|near| near.1).collect(),
        });
    }
    links
}

pub struct Filter {
    /// For each reading, its own factor and those of its neighbours.
    rows: Vec<(f64, [(u32, f64); NEIGHBOURS])>,
    is_white: bool,
    pub log_determinant: f64,
}

impl Filter {
    pub fn white(variance: &[f64]) -> Self {
        Self {
            rows: variance
                .iter()
                .map(|v| (v.sqrt().recip(), [(0, 0.0); NEIGHBOURS]))
                .collect(),
            is_white: true,
            log_determinant: variance.iter().map(|v| v.ln()).sum(),
        }
    }

    /// One filter for each standard deviation of a Matérn 3/2 process added to the white noise.
    pub fn smooth(
        points: &[[f64; 3]],
        variance: &[f64],
        links: &[Link],
        length: f64,
        sizes: &[f64],
    ) -> Vec<Self> {
        let blank = || Self {
            is_white: false,
            log_determinant: 0.0,
            ..Self::white(variance)
        };
        let mut filters: Vec<_> = sizes.iter().map(|_| blank()).collect();
        let alike = |a: usize, b: usize| {
            let scaled = 3f64.sqrt() * distance(&points[a], &points[b]) / length;
            (1.0 + scaled) * (-scaled).exp()
        };
        for Link { row, from } in links {
            let mut among = [[1.0; NEIGHBOURS]; NEIGHBOURS];
            for (i, &a) in from.iter().enumerate() {
                for (j, &b) in from[..i].iter().enumerate() {
                    among[i][j] = alike(a, b);
                }
            }
            let with: Vec<_> = from.iter().map(|&other| alike(*row, other)).collect();
            for (filter, size) in filters.iter_mut().zip(sizes) {
                let power = size * size;
                let white = |i, j| {
                    if i == j {
                        variance[from[i]] / power
                    } else {
                        0.0
                    }
                };
                let weights = Cholesky::new(from.len(), |i, j| among[i][j] + white(i, j))
                    .map_or(vec![0.0; from.len()], |factor| factor.solve(with.clone()));
                let left = variance[*row] + power * (1.0 - dot(&weights, &with));
                let (own, others) = &mut filter.rows[*row];
                *own = left.sqrt().recip();
                for ((slot, &other), weight) in others.iter_mut().zip(from).zip(weights) {
                    *slot = (other as u32, -weight * *own);
                }
                filter.log_determinant += left.ln();
            }
        }
        filters
    }

    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let rows = self.rows.iter().zip(values);
        if self.is_white {
            return rows.map(|((own, _), value)| own * value).collect();
        }
        let term = |&(other, factor): &(u32, f64)| factor * values[other as usize];
        rows.map(|((own, others), value)| own * value + others.iter().map(term).sum::<f64>())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_exact_for_few_points() {
        let points = [0.0, 0.3, 1.1, 1.2, 4.0].map(|x| [x, 0.0, 0.0]);
        let (variance, values) = ([1.0, 0.5, 1.0, 2.0, 1.0], [1.0, -2.0, 0.5, 3.0, 1.0]);
        let filter = &Filter::smooth(&points, &variance, &links(&points), 3f64.sqrt(), &[2.0])[0];
        let dense = Cholesky::new(5, |i, j| {
            let r = distance(&points[i], &points[j]);
            4.0 * (1.0 + r) * (-r).exp() + if i == j { variance[i] } else { 0.0 }
        })
        .unwrap();
        let white = filter.apply(&values);
        assert!((dot(&white, &white) - dot(&values, &dense.solve(values.to_vec()))).abs() < 1e-12);
        assert!((filter.log_determinant - dense.log_determinant()).abs() < 1e-12);
    }
}
