//! Euler's equation, solved in a window that moves over a grid or along a profile.
//!
//! (x - x0) Tx + (y - y0) Ty - z0 Tz = c - N T, with z down, N the structural index and c a
//! constant that takes up the background. A profile is a grid of one row.

use super::algebra::Cholesky;
use rayon::prelude::*;

pub struct Grid<'a> {
    /// The field and its derivatives along x, y and down, each row by row. NaN marks a blank.
    pub layers: [&'a [f64]; 4],
    pub columns: usize,
    /// Along x and y.
    pub spacing: [f64; 2],
}

/// x and y from the first node, depth, its standard deviation, the index used, the index found
/// when it is left free, and the rms gradient in the window.
pub type Solution = [f64; 7];

/// Unknowns in the order x0, z0, c, y0, N; then the right-hand side.
type Normal = [[f64; 6]; 6];

impl Grid<'_> {
    /// Solutions that lie below their own window. Each uses the one of `indices` nearest to the
    /// index that the window itself suggests.
    pub fn solve(&self, window: usize, stride: usize, indices: &[f64]) -> Vec<Solution> {
        let rows = self.layers[0].len() / self.columns;
        let size = [window, if rows == 1 { 1 } else { window }];
        let starts = |count: usize, size| (0..(count + 1).saturating_sub(size)).step_by(stride);
        let in_row = |row| {
            starts(self.columns, size[0])
                .filter_map(move |column| self.solve_window([column, row], size, indices))
        };
        starts(rows, size[1])
            .collect::<Vec<_>>()
            .into_par_iter()
            .flat_map_iter(in_row)
            .collect()
    }

    fn solve_window(
        &self,
        first: [usize; 2],
        size: [usize; 2],
        indices: &[f64],
    ) -> Option<Solution> {
        let half = [0, 1].map(|axis| (size[axis] - 1) as f64 / 2.0 * self.spacing[axis]);
        let level = self.layers[0][first[1] * self.columns + first[0]];
        let mut normal: Normal = [[0.0; 6]; 6];
        for j in 0..size[1] {
            for i in 0..size[0] {
                let node = (first[1] + j) * self.columns + first[0] + i;
                let [t, tx, ty, tz] = self.layers.map(|layer| layer[node]);
                let x = i as f64 * self.spacing[0] - half[0];
                let y = j as f64 * self.spacing[1] - half[1];
                let terms = [tx, tz, 1.0, ty, level - t, x * tx + y * ty];
                for (row, a) in normal.iter_mut().zip(terms) {
                    for (sum, b) in row.iter_mut().zip(terms) {
                        *sum += a * b;
                    }
                }
            }
        }
        let count = normal[2][2];
        let power = normal[0][0] + normal[1][1] + normal[3][3];
        // Along a long body the position is undetermined; this holds it at the window's middle.
        let hold = 1e-4 * (normal[0][0] + normal[3][3]);
        let held = |i: usize, j: usize| {
            normal[i][j]
                + if i == j && (i == 0 || i == 3) {
                    hold
                } else {
                    0.0
                }
        };
        let found = Cholesky::new(5, held)?.solve(normal[5][..5].to_vec())[4];
        let nearest = |a: &&f64, b: &&f64| (*a - found).abs().total_cmp(&(*b - found).abs());
        let index = *indices.iter().min_by(nearest)?;
        let factor = Cholesky::new(4, held)?;
        let known = factor.solve(
            (0..4)
                .map(|i| normal[5][i] - index * normal[4][i])
                .collect(),
        );
        let all = [known[0], known[1], known[2], known[3], index, -1.0];
        let misfit: f64 = (0..36)
            .map(|k| all[k / 6] * normal[k / 6][k % 6] * all[k % 6])
            .sum();
        let sd = (misfit.max(0.0) / (count - 4.0) * factor.inverse_column(1)[1]).sqrt();
        let [x, depth, y] = [known[0], known[1], known[3]];
        let middle = [0, 1].map(|axis| first[axis] as f64 * self.spacing[axis] + half[axis]);
        (depth > 0.0 && x.abs() <= half[0] && y.abs() <= half[1]).then(|| {
            [
                middle[0] + x,
                middle[1] + y,
                depth,
                sd,
                index,
                found,
                (power / count).sqrt(),
            ]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_line_mass_and_its_index() {
        let x = || (0..40).map(|i| f64::from(i) - 17.3);
        let t: Vec<_> = x().map(|x| 7.0 + 5.0 / (x * x + 25.0)).collect();
        let tx: Vec<_> = x().map(|x| -10.0 * x / (x * x + 25.0).powi(2)).collect();
        let tz: Vec<_> = x()
            .map(|x| (25.0 - x * x) / (x * x + 25.0).powi(2))
            .collect();
        let grid = Grid {
            layers: [&t, &tx, &[0.0; 40], &tz],
            columns: 40,
            spacing: [1.0; 2],
        };
        let mut solutions = grid.solve(11, 1, &[0.0, 1.0, 2.0]);
        // Ten windows hold the source. One on a flank may stray, and its deviation shows that.
        solutions.retain(|solution| solution[3] < 0.01);
        assert_eq!(solutions.len(), 10);
        for [x, _, depth, _, index, ..] in solutions {
            assert!((x - 17.3).abs() < 0.05 && (depth - 5.0).abs() < 0.05 && index == 1.0);
        }
    }
}
