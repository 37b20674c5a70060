//! A quadtree over a regular grid of vertical prisms, such as a DEM.
//!
//! A prism is a bottomless column under its top, less one under its bottom. Proxies therefore
//! follow the two surfaces, and a node is only as large as its relief, however thick the layer.

use super::interpolation::{Axis, Basis, GAP_HALF_WIDTHS, add_scaled, extent};
use crate::fields::lanes::{PADDING, padded};
use rayon::prelude::*;
use std::ops::Range;

const LEAF_CELLS: usize = 8;

pub struct Layer {
    /// The centre of the south-west cell, and the size of a cell.
    pub(super) origin: [f64; 2],
    pub(super) spacing: [f64; 2],
    /// Rows are padded to this length. Every node starts on a whole register.
    pub(super) stride: usize,
    /// The top, then the bottom.
    pub(super) surfaces: [Vec<f64>; 2],
    /// The bottom is stored as zero, and is really level with each point.
    pub(super) floating: bool,
    /// Zero where there is no prism.
    pub(super) weights: Vec<f64>,
    pub(super) tolerance: f64,
    pub(super) root: Option<Node>,
}

pub(super) struct Node {
    /// Columns, then rows.
    pub cells: [Range<usize>; 2],
    pub axes: [Axis; 2],
    pub highest: f64,
    /// The proxies serve beyond this distance.
    pub reach: f64,
    /// The proxies are a lattice, with x varying fastest, at each level. Padded.
    pub lattice: [Vec<f64>; 2],
    pub levels: Vec<f64>,
    /// By level, then place in the lattice.
    pub strengths: Vec<f64>,
    pub children: Vec<Node>,
}

impl Layer {
    /// The arrays hold rows of `columns` cells, from the south-west. A cell with a NaN is left out,
    /// and one whose top is under its bottom counts negatively. With no bottom, each point sees
    /// the prisms between its own height and the top.
    pub fn new(
        origin: [f64; 2],
        spacing: [f64; 2],
        columns: usize,
        top: &[f64],
        bottom: Option<&[f64]>,
        weights: &[f64],
        tolerance: f64,
    ) -> Self {
        let (rows, stride) = (top.len() / columns, columns.next_multiple_of(PADDING));
        let floating = bottom.is_none();
        let mut arrays = [(); 3].map(|()| vec![0.0; rows * stride]);
        for i in 0..top.len() {
            let cell = [top[i], bottom.map_or(0.0, |bottom| bottom[i]), weights[i]];
            if cell.iter().all(|value| value.is_finite()) && (floating || cell[0] != cell[1]) {
                for (array, value) in arrays.iter_mut().zip(cell) {
                    array[i / columns * stride + i % columns] = value;
                }
            }
        }
        let [top, bottom, weights] = arrays;
        let surfaces = [top, bottom];
        let mut layer = Self {
            origin,
            spacing,
            stride,
            surfaces,
            floating,
            weights,
            tolerance,
            root: None,
        };
        layer.root = layer.grow([0..columns, 0..rows]);
        layer
    }

    /// Where a cell's centre is, or at half an index its edge.
    #[inline(always)]
    pub(super) fn position(&self, axis: usize, index: f64) -> f64 {
        self.origin[axis] + index * self.spacing[axis]
    }

    /// None where there are no prisms.
    fn grow(&self, cells: [Range<usize>; 2]) -> Option<Node> {
        let heights = self.surfaces.each_ref().map(|surface| {
            let indices = cells[1]
                .clone()
                .flat_map(|row| cells[0].clone().map(move |c| row * self.stride + c));
            extent(
                indices
                    .filter(|&i| self.weights[i] != 0.0)
                    .map(|i| surface[i]),
            )
        });
        if heights[0][0] > heights[0][1] {
            return None;
        }
        let sides = [0, 1]
            .map(|a| [cells[a].start, cells[a].end].map(|i| self.position(a, i as f64 - 0.5)));
        let widest = sides
            .iter()
            .chain(&heights)
            .fold(0.0, |most, [low, high]| (high - low).max(most));
        let reach = GAP_HALF_WIDTHS * 0.5 * widest;
        let axes = sides.map(|side| Axis::new(side, reach, self.tolerance));
        // The columns of top and bottom nearly cancel. So do their errors in plan, but not in height.
        let levels = heights.map(|side| Axis::new(side, reach, 0.01 * self.tolerance));
        let (strengths, children) = rayon::join(
            || self.strengths(&cells, &axes, &levels),
            || {
                self.quarters(&cells)
                    .into_par_iter()
                    .filter_map(|part| self.grow(part))
                    .collect()
            },
        );
        let places: Vec<[f64; 2]> = axes[1]
            .nodes()
            .flat_map(|y| axes[0].nodes().map(move |x| [x, y]))
            .collect();
        Some(Node {
            cells,
            axes,
            highest: if self.floating {
                f64::INFINITY
            } else {
                heights[0][1].max(heights[1][1])
            },
            reach,
            lattice: [0, 1].map(|a| padded(&places.iter().map(|p| p[a]).collect::<Vec<_>>())),
            levels: levels.iter().flat_map(Axis::nodes).collect(),
            strengths,
            children,
        })
    }

    /// Four parts, two if it is long and narrow, or none for a leaf.
    fn quarters(&self, cells: &[Range<usize>; 2]) -> Vec<[Range<usize>; 2]> {
        let lengths = [0, 1].map(|a| match cells[a].len() {
            ..=LEAF_CELLS => 0.0,
            count => count as f64 * self.spacing[a],
        });
        if lengths == [0.0; 2] {
            return Vec::new();
        }
        let [columns, rows] = [0, 1].map(|a| {
            let Range { start, end } = cells[a];
            let middle = start + ((end - start) / 2).next_multiple_of(LEAF_CELLS);
            let cuts = if 1.5 * lengths[a] < lengths[1 - a] {
                &[start, end][..]
            } else {
                &[start, middle, end]
            };
            cuts.windows(2)
                .map(|cut| cut[0]..cut[1])
                .collect::<Vec<_>>()
        });
        rows.iter()
            .flat_map(|row| columns.iter().map(|column| [column.clone(), row.clone()]))
            .collect()
    }

    fn strengths(
        &self,
        cells: &[Range<usize>; 2],
        axes: &[Axis; 2],
        levels: &[Axis; 2],
    ) -> Vec<f64> {
        let [across, along] = [0, 1].map(|a| {
            let integral = |i| axes[a].integral(self.position(a, i as f64), self.spacing[a]);
            cells[a].clone().map(integral).collect::<Vec<_>>()
        });
        let (width, level_count) = (axes[0].count(), levels[0].count() + levels[1].count());
        let size = (width * axes[1].count()).next_multiple_of(PADDING);
        let mut strengths = vec![0.0; level_count * size];
        let (mut in_row, mut basis) = (vec![Basis::default(); level_count], Basis::default());
        for (row, y_shares) in cells[1].clone().zip(&along) {
            in_row.fill(Basis::default());
            for (column, x_shares) in cells[0].clone().zip(&across) {
                let i = row * self.stride + column;
                if self.weights[i] == 0.0 {
                    continue;
                }
                let mut totals = in_row.iter_mut();
                for (surface, weight) in [self.weights[i], -self.weights[i]].into_iter().enumerate()
                {
                    let z_shares = levels[surface].basis(self.surfaces[surface][i], &mut basis);
                    for (share, total) in z_shares.iter().zip(&mut totals) {
                        for k in (0..width.div_ceil(4)).map(|k| 4 * k) {
                            add_scaled(&mut total[k..k + 4], weight * share, &x_shares[k..k + 4]);
                        }
                    }
                }
            }
            for (level, totals) in strengths.chunks_mut(size).zip(&in_row) {
                for (line, share) in level.chunks_mut(width).zip(&y_shares[..axes[1].count()]) {
                    add_scaled(line, *share, totals);
                }
            }
        }
        strengths
    }
}
