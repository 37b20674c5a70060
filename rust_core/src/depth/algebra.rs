//! Dense algebra for systems of a dozen unknowns.

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Separate sums, so that the compiler may use vector instructions.
    let ((a4, a_rest), (b4, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a4.iter().zip(b4) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    sums.iter().sum::<f64>() + rest
}

pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// The lower factor of a symmetric positive definite matrix.
pub struct Cholesky {
    size: usize,
    lower: Vec<f64>,
}

impl Cholesky {
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut lower = vec![0.0; size * size];
        for i in 0..size {
            for j in 0..=i {
                let rest = entry(i, j) - dot(&lower[i * size..][..j], &lower[j * size..][..j]);
                lower[i * size + j] = match i == j {
                    true if rest > 0.0 => rest.sqrt(),
                    true => return None,
                    false => rest / lower[j * size + j],
                };
            }
        }
        Some(Self { size, lower })
    }

    pub fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        let row = |i: usize| &self.lower[i * self.size..][..=i];
        for i in 0..self.size {
            x[i] = (x[i] - dot(&row(i)[..i], &x[..i])) / row(i)[i];
        }
        for i in (0..self.size).rev() {
            x[i] /= row(i)[i];
            let known = x[i];
            add_scaled(&mut x[..i], -known, row(i));
        }
        x
    }

    pub fn inverse_column(&self, column: usize) -> Vec<f64> {
        self.solve((0..self.size).map(|i| f64::from(i == column)).collect())
    }

    pub fn log_determinant(&self) -> f64 {
        let diagonal = self.lower.iter().step_by(self.size + 1);
        2.0 * diagonal.map(|value| value.ln()).sum::<f64>()
    }
}

/// Columns made orthonormal by modified Gram-Schmidt. One that repeats the others gets no weight.
#[derive(Default)]
pub struct Basis {
    unit: Vec<Vec<f64>>,
    triangle: Vec<Vec<f64>>,
}

impl Basis {
    pub fn new(columns: impl Iterator<Item = Vec<f64>>) -> Self {
        let mut basis = Self::default();
        for mut column in columns {
            let before = dot(&column, &column).sqrt();
            let mut parts = basis.remove_from(&mut column);
            let length = dot(&column, &column).sqrt();
            let is_new = length > 1e-8 * before;
            let scale = if is_new { 1.0 / length } else { 0.0 };
            column.iter_mut().for_each(|value| *value *= scale);
            parts.push(if is_new { length } else { 0.0 });
            basis.unit.push(column);
            basis.triangle.push(parts);
        }
        basis
    }

    /// Leaves what the columns cannot explain, and returns the part along each unit vector.
    pub fn remove_from(&self, values: &mut [f64]) -> Vec<f64> {
        let remove = |unit: &Vec<f64>| {
            let part = dot(unit, values);
            add_scaled(values, -part, unit);
            part
        };
        self.unit.iter().map(remove).collect()
    }

    /// The weights of the original columns that give these parts.
    pub fn weights(&self, mut parts: Vec<f64>) -> Vec<f64> {
        for (i, column) in self.triangle.iter().enumerate().rev() {
            let weight = if column[i] > 0.0 {
                parts[i] / column[i]
            } else {
                0.0
            };
            parts[i] = weight;
            add_scaled(&mut parts[..i], -weight, column);
        }
        parts
    }

    /// The length of what a column adds to those before it.
    pub fn novelty(&self, column: usize) -> f64 {
        self.triangle[column][column]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cholesky_solves_a_known_system() {
        let factor = Cholesky::new(2, |i, j| [[4.0, 2.0], [2.0, 3.0]][i][j]).unwrap();
        let x = factor.solve(vec![8.0, 8.0]);
        assert!((x[0] - 1.0).abs() + (x[1] - 2.0).abs() < 1e-14);
        assert!((factor.log_determinant() - 8f64.ln()).abs() < 1e-14);
    }

    #[test]
    fn a_repeated_column_gets_no_weight() {
        let columns = [vec![1.0; 3], vec![2.0; 3], vec![0.0, 1.0, 2.0]];
        let basis = Basis::new(columns.into_iter());
        let weights = basis.weights(basis.remove_from(&mut [5.0, 8.0, 11.0]));
        assert!((weights[0] - 5.0).abs() + weights[1].abs() + (weights[2] - 3.0).abs() < 1e-13);
    }
}
