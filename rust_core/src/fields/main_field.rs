//! Spherical harmonic synthesis of the Earth's main field from Gauss coefficients such as IGRF's.

use rayon::prelude::*;

const REFERENCE_RADIUS_M: f64 = 6_371_200.0;
const WGS84_RADIUS_M: f64 = 6_378_137.0;
const WGS84_FLATTENING: f64 = 1.0 / 298.257_223_563;

/// Schmidt semi-normalised coefficients, linear in time between epochs.
pub struct Model<'a> {
    epochs: &'a [f64],
    /// Indexed by epoch, order m, then degree n: the pair (g, h) in nT.
    coefficients: &'a [[f64; 2]],
    /// The highest degree, plus one.
    side: usize,
    /// By m then n: P(n) = a cos θ P(n−1) − b P(n−2), or for n = m, P(m, m) = a sin θ P(m−1, m−1).
    recurrence: Vec<[f64; 2]>,
}

impl<'a> Model<'a> {
    /// `epochs` are two or more ascending decimal years, each with `side`² coefficient pairs.
    pub fn new(epochs: &'a [f64], coefficients: &'a [[f64; 2]], side: usize) -> Self {
        let recurrence = (0..side * side)
            .map(
                |index| match ((index / side) as f64, (index % side) as f64) {
                    (m, n) if n > m => {
                        let scale = (n * n - m * m).sqrt();
                        [
                            (2.0 * n - 1.0) / scale,
                            ((n - 1.0).powi(2) - m * m).sqrt() / scale,
                        ]
                    }
                    (m, _) if m > 1.0 => [(1.0 - 0.5 / m).sqrt(), 0.0],
                    _ => [1.0, 0.0],
                },
            )
            .collect();
        Self {
            epochs,
            coefficients,
            side,
            recurrence,
        }
    }

    /// (east, north, up) in nT at (longitude°, latitude°, height above WGS84 in m, decimal year).
    pub fn field(&self, points: &[[f64; 4]]) -> Vec<[f64; 3]> {
        points
            .par_iter()
            .with_min_len(256)
            .map(|&point| self.geodetic(point))
            .collect()
    }

    fn geodetic(&self, [longitude, latitude, height_m, year]: [f64; 4]) -> [f64; 3] {
        let (sin_lat, cos_lat) = latitude.to_radians().sin_cos();
        let eccentricity2 = WGS84_FLATTENING * (2.0 - WGS84_FLATTENING);
        let normal_m = WGS84_RADIUS_M / (1.0 - eccentricity2 * sin_lat * sin_lat).sqrt();
        let from_axis_m = (normal_m + height_m) * cos_lat;
        let along_axis_m = (normal_m * (1.0 - eccentricity2) + height_m) * sin_lat;
        let radius_m = from_axis_m.hypot(along_axis_m);
        let (sin, cos) = (from_axis_m / radius_m, along_axis_m / radius_m);
        let [east, north, up] = self.geocentric(longitude.to_radians(), sin, cos, radius_m, year);
        let (sin_tilt, cos_tilt) = (sin_lat * sin - cos_lat * cos, cos_lat * sin + sin_lat * cos);
        [
            east,
            north * cos_tilt - up * sin_tilt,
            up * cos_tilt + north * sin_tilt,
        ]
    }

    /// `sin` and `cos` are of the colatitude θ.
    fn geocentric(&self, longitude: f64, sin: f64, cos: f64, radius_m: f64, year: f64) -> [f64; 3] {
        let later = self
            .epochs
            .partition_point(|&epoch| epoch <= year)
            .clamp(1, self.epochs.len() - 1);
        let fraction =
            (year - self.epochs[later - 1]) / (self.epochs[later] - self.epochs[later - 1]);
        let per_epoch = self.side * self.side;
        let (start, end) = self.coefficients[(later - 1) * per_epoch..].split_at(per_epoch);
        let ratio = REFERENCE_RADIUS_M / radius_m;
        let (sin_lon, cos_lon) = longitude.sin_cos();
        let (mut sin_m, mut cos_m) = (0.0, 1.0);
        let (mut diagonal, mut diagonal_slope, mut diagonal_decay) = (1.0, 0.0, ratio * ratio);
        let (mut east, mut north, mut up) = (0.0, 0.0, 0.0);
        for m in 0..self.side {
            if m > 0 {
                let a = self.recurrence[m * self.side + m][0];
                (diagonal, diagonal_slope) = (
                    a * sin * diagonal,
                    a * (sin * diagonal_slope + cos * diagonal),
                );
                (sin_m, cos_m) = (
                    sin_m * cos_lon + cos_m * sin_lon,
                    cos_m * cos_lon - sin_m * sin_lon,
                );
                diagonal_decay *= ratio;
            }
            let (mut p, mut slope, mut decay) = (diagonal, diagonal_slope, diagonal_decay);
            let (mut p_before, mut slope_before) = (0.0, 0.0);
            for n in m..self.side {
                let index = m * self.side + n;
                if n > m {
                    let [a, b] = self.recurrence[index];
                    (slope, slope_before) = (a * (cos * slope - sin * p) - b * slope_before, slope);
                    (p, p_before) = (a * cos * p - b * p_before, p);
                    decay *= ratio;
                }
                let [g, h] =
                    [0, 1].map(|k| start[index][k] + fraction * (end[index][k] - start[index][k]));
                let in_phase = decay * (g * cos_m + h * sin_m);
                east += decay * m as f64 * (g * sin_m - h * cos_m) * p;
                north += in_phase * slope;
                up += (n + 1) as f64 * in_phase * p;
            }
        }
        // Safe at the poles: cos 90° is 6e-17 in floats, and every term above carries that factor.
        [east / sin, north, up]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn axial_dipole_points_north_at_the_equator_and_grows_between_epochs() {
        let mut coefficients = [[0.0; 2]; 8];
        (coefficients[1][0], coefficients[5][0]) = (-30_000.0, -34_000.0);
        let model = Model::new(&[2000.0, 2010.0], &coefficients, 2);
        let [east, north, up] = model.field(&[[40.0, 0.0, 0.0, 2002.5]])[0];
        let expected = 31_000.0 * (REFERENCE_RADIUS_M / WGS84_RADIUS_M).powi(3);
        assert!((north - expected).abs() < 1e-9 && east.abs() < 1e-9 && up.abs() < 1e-9);
    }
}
