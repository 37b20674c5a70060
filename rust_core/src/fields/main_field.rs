//! Spherical harmonic synthesis of the Earth's main field from Gauss coefficients such as IGRF's.

use super::lanes::{Lanes, PADDING, each};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

const REFERENCE_RADIUS_M: f64 = 6_371_200.0;
const WGS84_RADIUS_M: f64 = 6_378_137.0;
const WGS84_FLATTENING: f64 = 1.0 / 298.257_223_563;
/// Points in one task.
const BLOCK: usize = 1024;

/// Longitude, latitude, height and year, equally long.
pub type Places<'a> = [&'a [f64]; 4];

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
    pub fn field(&self, points: Places, arch: Arch) -> Vec<[f64; 3]> {
        let mut field = vec![[0.0; 3]; points[0].len()];
        field
            .par_chunks_mut(BLOCK)
            .enumerate()
            .for_each(|(block, out)| {
                let points = points.map(|column| &column[block * BLOCK..][..out.len()]);
                arch.dispatch(Block {
                    model: self,
                    points,
                    out,
                });
            });
        field
    }

    /// The epoch that starts the interval of this year.
    fn interval(&self, year: f64) -> usize {
        self.epochs
            .partition_point(|&epoch| epoch <= year)
            .clamp(1, self.epochs.len() - 1)
            - 1
    }

    /// The angles are (sine, cosine), and every year is in the given interval.
    #[inline(always)]
    fn geodetic<S: Simd>(
        &self,
        [sin_lon, cos_lon, sin_lat, cos_lat, height_m, year]: [Lanes<S>; 6],
        interval: usize,
    ) -> [Lanes<S>; 3] {
        let eccentricity2 = WGS84_FLATTENING * (2.0 - WGS84_FLATTENING);
        let normal_m = (sin_lat * sin_lat)
            .mul_add(-eccentricity2, 1.0)
            .sqrt()
            .recip()
            * WGS84_RADIUS_M;
        let from_axis_m = (normal_m + height_m) * cos_lat;
        let along_axis_m = (normal_m * (1.0 - eccentricity2) + height_m) * sin_lat;
        let inverse = (from_axis_m * from_axis_m + along_axis_m * along_axis_m)
            .sqrt()
            .recip();
        let (sin, cos) = (from_axis_m * inverse, along_axis_m * inverse);
        let ratio = inverse * REFERENCE_RADIUS_M;
        let [east, north, up] =
            self.geocentric([sin_lon, cos_lon, sin, cos, ratio, year], interval);
        let (sin_tilt, cos_tilt) = (sin_lat * sin - cos_lat * cos, cos_lat * sin + sin_lat * cos);
        [
            east,
            north * cos_tilt - up * sin_tilt,
            up * cos_tilt + north * sin_tilt,
        ]
    }

    /// `sin` and `cos` are of the colatitude θ, and `ratio` is the reference radius over the point's.
    #[inline(always)]
    fn geocentric<S: Simd>(
        &self,
        [sin_lon, cos_lon, sin, cos, ratio, year]: [Lanes<S>; 6],
        interval: usize,
    ) -> [Lanes<S>; 3] {
        let fraction =
            (year - self.epochs[interval]) / (self.epochs[interval + 1] - self.epochs[interval]);
        let per_epoch = self.side * self.side;
        let (start, end) = self.coefficients[interval * per_epoch..].split_at(per_epoch);
        // Each Legendre function, and its slope in θ, carries its factor ratio^(n + 2).
        let (sin_r, cos_r, ratio2) = (sin * ratio, cos * ratio, ratio * ratio);
        let zero = ratio.filled(0.0);
        let (mut sin_m, mut cos_m) = (zero, zero + 1.0);
        let (mut diagonal, mut diagonal_slope) = (ratio2, zero);
        let (mut east, mut north, mut up) = (zero, zero, zero);
        for m in 0..self.side {
            if m > 0 {
                let a = self.recurrence[m * self.side + m][0];
                (diagonal, diagonal_slope) = (
                    sin_r * diagonal * a,
                    (sin_r * diagonal_slope + cos_r * diagonal) * a,
                );
                (sin_m, cos_m) = (
                    sin_m * cos_lon + cos_m * sin_lon,
                    cos_m * cos_lon - sin_m * sin_lon,
                );
            }
            let (mut p, mut slope, mut p_before, mut slope_before) =
                (diagonal, diagonal_slope, zero, zero);
            let mut across = zero;
            for n in m..self.side {
                let index = m * self.side + n;
                if n > m {
                    let [a, b] = self.recurrence[index];
                    let (a_cos, b) = (cos_r * a, ratio2 * -b);
                    (slope, slope_before) = (
                        a_cos.mul_add(slope, (sin_r * -a).mul_add(p, b * slope_before)),
                        slope,
                    );
                    (p, p_before) = (a_cos.mul_add(p, b * p_before), p);
                }
                let [g, h] = each!(k in [0, 1] => fraction.mul_add(end[index][k] - start[index][k], start[index][k]));
                let in_phase = g.mul_add(cos_m, h * sin_m);
                across = (g * sin_m - h * cos_m).mul_add(p, across);
                north = in_phase.mul_add(slope, north);
                up = (in_phase * (n + 1) as f64).mul_add(p, up);
            }
            east += across * m as f64;
        }
        // Safe at the poles: cos 90° is 6e-17 in floats, and every term above carries that factor.
        [east / sin, north, up]
    }
}

struct Block<'a> {
    model: &'a Model<'a>,
    points: Places<'a>,
    out: &'a mut [[f64; 3]],
}

impl WithSimd for Block<'_> {
    type Output = ();

    /// Points are grouped by interval, so that the lanes of a register share their coefficients.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let [longitude, latitude, height_m, year] = self.points;
        let mut order: Vec<_> = year
            .iter()
            .map(|&year| self.model.interval(year))
            .zip(0..)
            .collect();
        order.sort_unstable();
        for group in order
            .chunk_by(|a, b| a.0 == b.0)
            .flat_map(|run| run.chunks(S::F64_LANES))
        {
            let mut lanes = [[0.0; PADDING]; 6];
            for (lane, &(_, i)) in group.iter().enumerate() {
                (lanes[0][lane], lanes[1][lane]) = longitude[i].to_radians().sin_cos();
                (lanes[2][lane], lanes[3][lane]) = latitude[i].to_radians().sin_cos();
                (lanes[4][lane], lanes[5][lane]) = (height_m[i], year[i]);
            }
            let place = each!(k in [0, 1, 2, 3, 4, 5] => Lanes::load(simd, &lanes[k], 0));
            let field = self.model.geodetic(place, group[0].0);
            each!(k in [0, 1, 2] => field[k].store(&mut lanes[k], 0));
            for (lane, &(_, i)) in group.iter().enumerate() {
                self.out[i] = each!(k in [0, 1, 2] => lanes[k][lane]);
            }
        }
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
        let [east, north, up] = model.field([&[40.0], &[0.0], &[0.0], &[2002.5]], Arch::new())[0];
        let expected = 31_000.0 * (REFERENCE_RADIUS_M / WGS84_RADIUS_M).powi(3);
        assert!((north - expected).abs() < 1e-9 && east.abs() < 1e-9 && up.abs() < 1e-9);
    }
}
