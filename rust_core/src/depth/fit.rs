//! Bodies and a linear background fitted to readings, with the evidence for the fit.
//!
//! Weights and background are solved linearly at every trial geometry (variable projection). The
//! geometry has a Gaussian prior and is found by Levenberg-Marquardt. The evidence is Laplace's
//! approximation, and also picks the kind of noise. Values are scaled so that the anomaly is near 1.

use super::algebra::{Basis, Cholesky, add_scaled, dot};
use super::curves::{Field, Geometry, PARAMETERS, Shape};
use super::noise::{Filter, links};
use rayon::prelude::*;

/// Standard deviations of the smooth noise that are tried, over that of the white noise.
const SMOOTH_SIZES: [f64; 4] = [0.5, 1.3, 3.5, 10.0];
const DERIVATIVE_STEP: f64 = 1e-5;

#[derive(Clone)]
pub struct Source {
    pub shape: Shape,
    pub geometry: Geometry,
    /// Mean, standard deviation, lower and upper bound. A deviation of zero fixes the parameter.
    pub prior: [Geometry; 4],
}

pub struct Fit {
    pub geometry: Vec<Geometry>,
    /// Of each source's geometry, row by row.
    pub covariance: Vec<Vec<f64>>,
    pub weights: Vec<Vec<f64>>,
    /// The value at the first point, and the slopes along x and, on a map, y.
    pub background: Vec<f64>,
    pub log_evidence: f64,
    /// Index of the noise; 0 is white.
    pub noise: usize,
    pub white_sd: f64,
    pub freedom: f64,
}

pub struct Readings {
    field: Field,
    points: Vec<[f64; 3]>,
    values: Vec<f64>,
    background: Vec<Vec<f64>>,
    filters: Vec<Filter>,
    /// Misfit below this, per reading, tells nothing: no real body is that ideal.
    floor: f64,
}

/// The linear part solved, for one geometry and one noise.
struct Solved {
    basis: Basis,
    residual: Vec<f64>,
    weights: Vec<f64>,
    misfit: f64,
}

/// The problem in the free parameters, to second order.
struct Quadratic {
    curvature: Vec<Vec<f64>>,
    downhill: Vec<f64>,
}

type Curves = Vec<Vec<Vec<f64>>>;

/// Source and parameter.
fn free(sources: &[Source]) -> Vec<(usize, usize)> {
    let all = (0..sources.len()).flat_map(|s| (0..PARAMETERS).map(move |p| (s, p)));
    all.filter(|&(s, p)| sources[s].prior[1][p] > 0.0).collect()
}

fn prior_cost(sources: &[Source]) -> f64 {
    let cost = |(s, p): (usize, usize)| {
        let Source {
            geometry, prior, ..
        } = &sources[s];
        0.5 * ((geometry[p] - prior[0][p]) / prior[1][p]).powi(2)
    };
    free(sources).into_iter().map(cost).sum()
}

impl Readings {
    /// `variance` is that of each reading's white noise, up to a common factor. `lengths` are the
    /// correlation lengths to try for the smooth noise.
    pub fn new(
        field: Field,
        points: Vec<[f64; 3]>,
        values: Vec<f64>,
        variance: &[f64],
        lengths: &[f64],
        floor: f64,
    ) -> Self {
        let mut background = vec![vec![1.0; points.len()]];
        for axis in 0..=usize::from(field.on_map) {
            background.push(
                points
                    .iter()
                    .map(|point| point[axis] - points[0][axis])
                    .collect(),
            );
        }
        let mut filters = vec![Filter::white(variance)];
        if !lengths.is_empty() {
            let links = links(&points);
            let smooth = |&length| Filter::smooth(&points, variance, &links, length, &SMOOTH_SIZES);
            filters.extend(lengths.iter().flat_map(smooth));
        }
        Self {
            field,
            points,
            values,
            background,
            filters,
            floor,
        }
    }

    /// For each contender, the fit from the best of its starts, beginning with the given noise.
    pub fn fit_each(&self, contenders: &[Vec<Vec<Source>>], noise: usize) -> Vec<Option<Fit>> {
        let noise = noise.min(self.filters.len() - 1);
        contenders
            .par_iter()
            .map(|starts| self.fit(starts, noise))
            .collect()
    }

    fn fit(&self, starts: &[Vec<Source>], mut noise: usize) -> Option<Fit> {
        let cost = |sources: &[Source]| {
            self.cost(
                sources,
                &self.solve(&self.curves(sources), &self.filters[noise]),
            )
        };
        let costs = starts.iter().map(|start| (cost(start), start));
        let finite = costs.filter(|trial| trial.0.is_finite());
        let mut sources = finite.min_by(|a, b| a.0.total_cmp(&b.0))?.1.clone();
        for round in 0.. {
            self.descend(&mut sources, &self.filters[noise]);
            let curves = self.curves(&sources);
            let solved = self.solve(&curves, &self.filters[noise]);
            let slopes = self.slopes(&sources, &curves, &solved.weights);
            let assess = |noise| self.assess(&sources, &curves, &slopes, noise);
            let here = assess(noise)?;
            let mut best = (noise, here.log_evidence + 0.5);
            if round < 2 {
                for other in self.likely_noises(&curves, &solved.weights) {
                    match assess(other) {
                        Some(fit) if fit.log_evidence > best.1 => best = (other, fit.log_evidence),
                        _ => {}
                    }
                }
            }
            if best.0 == noise {
                return Some(here);
            }
            noise = best.0;
        }
        None
    }

    /// White noise, and the few kinds that suit the residual best as it stands.
    fn likely_noises(&self, curves: &Curves, weights: &[f64]) -> Vec<usize> {
        let mut residual = self.values.clone();
        for (column, weight) in self.columns(curves).zip(weights) {
            add_scaled(&mut residual, -weight, column);
        }
        let cost = |filter: &Filter| {
            let white = filter.apply(&residual);
            self.freedom() * self.floored(&white).ln() + filter.log_determinant
        };
        let mut ranked: Vec<_> = self.filters.iter().map(cost).zip(0..).skip(1).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked
            .iter()
            .take(4)
            .map(|kind| kind.1)
            .chain([0])
            .collect()
    }

    fn freedom(&self) -> f64 {
        self.values.len() as f64 - self.background.len() as f64
    }

    fn floored(&self, residual: &[f64]) -> f64 {
        dot(residual, residual) + self.freedom() * self.floor * self.floor
    }

    fn curves(&self, sources: &[Source]) -> Curves {
        let of = |source: &Source| {
            self.field
                .curves(source.shape, &source.geometry, &self.points)
        };
        sources.iter().map(of).collect()
    }

    fn columns<'a>(&'a self, curves: &'a Curves) -> impl Iterator<Item = &'a Vec<f64>> {
        self.background.iter().chain(curves.iter().flatten())
    }

    fn solve(&self, curves: &Curves, filter: &Filter) -> Solved {
        let basis = Basis::new(self.columns(curves).map(|column| filter.apply(column)));
        let mut residual = filter.apply(&self.values);
        let weights = basis.weights(basis.remove_from(&mut residual));
        Solved {
            misfit: self.floored(&residual),
            basis,
            residual,
            weights,
        }
    }

    fn cost(&self, sources: &[Source], solved: &Solved) -> f64 {
        0.5 * self.freedom() * solved.misfit.ln() + prior_cost(sources)
    }

    fn weights_by_source(&self, curves: &Curves, weights: &[f64]) -> Vec<Vec<f64>> {
        let mut rest = weights[self.background.len()..].iter().copied();
        curves
            .iter()
            .map(|own| rest.by_ref().take(own.len()).collect())
            .collect()
    }

    /// The change of the field with each free parameter, the weights being held.
    fn slopes(&self, sources: &[Source], curves: &Curves, weights: &[f64]) -> Vec<Vec<f64>> {
        let weights = self.weights_by_source(curves, weights);
        let slope = |(s, p): (usize, usize)| {
            let mut moved = sources[s].geometry;
            let step = DERIVATIVE_STEP * if p < 2 { moved[2].exp() } else { 1.0 };
            moved[p] += step;
            let after = self.field.curves(sources[s].shape, &moved, &self.points);
            let mut slope = vec![0.0; self.points.len()];
            for ((after, before), weight) in after.iter().zip(&curves[s]).zip(&weights[s]) {
                add_scaled(&mut slope, weight / step, after);
                add_scaled(&mut slope, -weight / step, before);
            }
            slope
        };
        free(sources).into_iter().map(slope).collect()
    }

    fn quadratic(
        &self,
        sources: &[Source],
        slopes: &[Vec<f64>],
        solved: &Solved,
        filter: &Filter,
    ) -> Quadratic {
        let mut slopes: Vec<_> = slopes.iter().map(|slope| filter.apply(slope)).collect();
        for slope in &mut slopes {
            solved.basis.remove_from(slope);
        }
        let precision = self.freedom() / solved.misfit;
        let (mut curvature, mut downhill) = (Vec::new(), Vec::new());
        for (i, (s, p)) in free(sources).into_iter().enumerate() {
            let [mean, sd, low, high] = sources[s].prior.map(|row| row[p]);
            let value = sources[s].geometry[p];
            let against = |other: &Vec<f64>| precision * dot(&slopes[i], other);
            let mut row: Vec<_> = slopes[..=i].iter().map(against).collect();
            row[i] += sd.powi(-2);
            let pull = against(&solved.residual) - (value - mean) / (sd * sd);
            let is_stopped = (value <= low && pull < 0.0) || (value >= high && pull > 0.0);
            curvature.push(row);
            downhill.push(if is_stopped { 0.0 } else { pull });
        }
        Quadratic {
            curvature,
            downhill,
        }
    }

    fn descend(&self, sources: &mut Vec<Source>, filter: &Filter) {
        let free = free(sources);
        let mut curves = self.curves(sources);
        let mut solved = self.solve(&curves, filter);
        let mut damping = 1e-3;
        for _ in 0..30 {
            let slopes = self.slopes(sources, &curves, &solved.weights);
            let Quadratic {
                curvature,
                downhill,
            } = self.quadratic(sources, &slopes, &solved, filter);
            let before = self.cost(sources, &solved);
            let mut gain = 0.0;
            for _ in 0..8 {
                // A parameter held at a bound is damped out of the step.
                let extra = |i: usize| if downhill[i] == 0.0 { 1e9 } else { damping };
                let entry =
                    |i: usize, j| curvature[i][j] * if i == j { 1.0 + extra(i) } else { 1.0 };
                let Some(factor) = Cholesky::new(free.len(), entry) else {
                    return;
                };
                let mut trial = sources.clone();
                for (&(s, p), step) in free.iter().zip(factor.solve(downhill.clone())) {
                    let Source {
                        geometry, prior, ..
                    } = &mut trial[s];
                    geometry[p] = (geometry[p] + step).max(prior[2][p]).min(prior[3][p]);
                }
                let trial_curves = self.curves(&trial);
                let trial_solved = self.solve(&trial_curves, filter);
                gain = before - self.cost(&trial, &trial_solved);
                if gain > 0.0 {
                    (*sources, curves, solved) = (trial, trial_curves, trial_solved);
                    damping /= 8.0;
                    break;
                }
                damping *= 6.0;
            }
            if gain.is_nan() || gain < 0.05 {
                return;
            }
        }
    }

    fn assess(
        &self,
        sources: &[Source],
        curves: &Curves,
        slopes: &[Vec<f64>],
        noise: usize,
    ) -> Option<Fit> {
        let (filter, free) = (&self.filters[noise], free(sources));
        let solved = self.solve(curves, filter);
        let Quadratic { curvature, .. } = self.quadratic(sources, slopes, &solved, filter);
        let factor = Cholesky::new(free.len(), |i, j| curvature[i][j])?;
        let variance = solved.misfit / self.freedom();
        // Twice the logarithm of how far the data narrow each prior.
        let mut narrowing = factor.log_determinant() + filter.log_determinant;
        let mut freedom = self.freedom();
        for (i, column) in self.columns(curves).enumerate() {
            let novelty = solved.basis.novelty(i);
            if i < self.background.len() {
                narrowing += 2.0 * novelty.max(1e-12).ln();
            } else {
                let (low, high) = column
                    .iter()
                    .fold((f64::MAX, f64::MIN), |(low, high), &value| {
                        (low.min(value), high.max(value))
                    });
                narrowing += ((novelty / (high - low + 1e-300)).powi(2) / variance).ln_1p();
                freedom -= 1.0;
            }
        }
        let mut covariance = vec![vec![0.0; PARAMETERS * PARAMETERS]; sources.len()];
        for (i, &(s, p)) in free.iter().enumerate() {
            let (column, sd) = (factor.inverse_column(i), sources[s].prior[1][p]);
            narrowing += 2.0 * sd.ln();
            freedom -= 1.0 - column[i] / (sd * sd);
            for (&(_, q), value) in free.iter().zip(column).filter(|(other, _)| other.0 == s) {
                covariance[s][p * PARAMETERS + q] = value;
            }
        }
        // White noise is as likely beforehand as any few of the smooth kinds.
        let noise_cost = if noise == 0 { 0.0 } else { 1.5 };
        let log_evidence = -self.cost(sources, &solved) - 0.5 * narrowing - noise_cost;
        log_evidence.is_finite().then(|| Fit {
            geometry: sources.iter().map(|source| source.geometry).collect(),
            covariance,
            weights: self.weights_by_source(curves, &solved.weights),
            background: solved.weights[..self.background.len()].to_vec(),
            log_evidence,
            noise,
            white_sd: variance.sqrt(),
            freedom,
        })
    }
}
