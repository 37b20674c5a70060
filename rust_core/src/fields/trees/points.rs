//! Σ strength / distance between two sets of points, by a fast multipole method planned once.

use super::interpolation::{Axis, Basis, GAP_HALF_WIDTHS, add_scaled, extent};
use crate::fields::lanes::{Lanes, each, length_squared, padded, registers};
use crate::fields::pairs::Points;
use crate::watch::Watch;
use pulp::{Arch, Simd, WithSimd};

/// A box with no more points than this, or than it would have proxies, keeps its points.
const LEAF_POINTS: usize = 48;

struct Node {
    axes: [Axis; 3],
    /// A leaf's points, or else the lattice of proxies, with x varying fastest. Padded.
    particles: [Vec<f64>; 3],
    particle_count: usize,
    point_count: usize,
    /// Nodes are stored parent first, then its first subtree of this many. Zero for a leaf.
    first_subtree: usize,
    /// The nodes of the other tree that act on this one.
    partners: Vec<u32>,
}

impl Node {
    fn is_leaf(&self) -> bool {
        self.first_subtree == 0
    }

    /// How far away a partner must be. A leaf is exact, so it has no such need.
    fn reach(&self) -> f64 {
        let half = self.axes.iter().fold(0.0, |most, axis| axis.half.max(most));
        if self.is_leaf() {
            0.0
        } else {
            GAP_HALF_WIDTHS * half
        }
    }

    /// Calls `visit(particle, first proxy, factor, shares)` for each row of this node's proxies:
    /// the share of each in that particle of `child` is the factor times the given share.
    fn for_shares(&self, child: &Node, mut visit: impl FnMut(usize, usize, f64, &[f64])) {
        let [mut a, mut b, mut c] = [Basis::default(); 3];
        for i in 0..child.particle_count {
            let x = self.axes[0].basis(child.particles[0][i], &mut a);
            let y = self.axes[1].basis(child.particles[1][i], &mut b);
            let z = self.axes[2].basis(child.particles[2][i], &mut c);
            for (level, z) in z.iter().enumerate() {
                for (row, share) in y.iter().enumerate() {
                    visit(i, (level * y.len() + row) * x.len(), z * share, x);
                }
            }
        }
    }
}

struct Tree {
    nodes: Vec<Node>,
    /// The index of each point, leaf by leaf.
    order: Vec<usize>,
}

impl Tree {
    fn new(points: Points, tolerance: f64) -> Self {
        let mut order: Vec<usize> = (0..points[0].len()).collect();
        let mut nodes = Vec::new();
        grow(points, &mut order, tolerance, &mut nodes);
        Self { nodes, order }
    }
}

fn grow(points: Points, members: &mut [usize], tolerance: f64, nodes: &mut Vec<Node>) {
    let extents = points.map(|axis| extent(members.iter().map(|&i| axis[i])));
    let widths = extents.map(|[low, high]| high - low);
    let longest = (0..3).fold(0, |best, a| if widths[a] > widths[best] { a } else { best });
    let gap = GAP_HALF_WIDTHS * 0.5 * widths[longest];
    let axes = extents.map(|extent| Axis::new(extent, gap, tolerance));
    let mut lower = 0;
    if members.len() > LEAF_POINTS.max(axes.iter().map(Axis::count).product()) {
        for i in 0..members.len() {
            if points[longest][members[i]] < axes[longest].centre {
                members.swap(i, lower);
                lower += 1;
            }
        }
    }
    let is_leaf = lower == 0 || lower == members.len();
    let mut places = Vec::new();
    if is_leaf {
        places.extend(members.iter().map(|&i| points.map(|axis| axis[i])));
    } else {
        for z in axes[2].nodes() {
            for y in axes[1].nodes() {
                places.extend(axes[0].nodes().map(|x| [x, y, z]));
            }
        }
    }
    let index = nodes.len();
    nodes.push(Node {
        axes,
        particles: [0, 1, 2].map(|a| padded(&places.iter().map(|p| p[a]).collect::<Vec<_>>())),
        particle_count: places.len(),
        point_count: members.len(),
        first_subtree: 0,
        partners: Vec::new(),
    });
    if !is_leaf {
        grow(points, &mut members[..lower], tolerance, nodes);
        nodes[index].first_subtree = nodes.len() - index - 1;
        grow(points, &mut members[lower..], tolerance, nodes);
    }
}

/// Splits what belongs to each node of a tree into the root's and its two subtrees'.
fn subtrees<'a, T>(root: &Node, items: &'a [T]) -> (&'a [T], &'a [T]) {
    items[1..].split_at(root.first_subtree)
}

/// The points, then the sources.
pub struct PointTree([Tree; 2]);

impl PointTree {
    /// The error is about `tolerance` of Σ |strength| / distance at worst.
    pub fn new(points: Points, sources: Points, tolerance: f64) -> Self {
        let (a, b) = rayon::join(
            || Tree::new(points, tolerance),
            || Tree::new(sources, tolerance),
        );
        let mut trees = [a, b];
        let mut waiting = vec![[0, 0]];
        while let Some(pair) = waiting.pop() {
            let [a, b] = [0, 1].map(|side| &trees[side].nodes[pair[side]]);
            let gaps = a
                .axes
                .iter()
                .zip(&b.axes)
                .map(|(a, b)| a.distance(b.centre) - b.half);
            let gap = gaps.map(|gap| gap.max(0.0).powi(2)).sum::<f64>().sqrt();
            let (side, larger) = if a.reach() >= b.reach() {
                (0, a)
            } else {
                (1, b)
            };
            if gap >= larger.reach() {
                trees[0].nodes[pair[0]].partners.push(pair[1] as u32);
                trees[1].nodes[pair[1]].partners.push(pair[0] as u32);
            } else {
                for step in [1, 1 + larger.first_subtree] {
                    let mut child = pair;
                    child[side] += step;
                    waiting.push(child);
                }
            }
        }
        Self(trees)
    }

    /// How many points and sources.
    pub fn shape(&self) -> [usize; 2] {
        self.0.each_ref().map(|tree| tree.order.len())
    }

    /// The sum at each point, or if `transposed` at each source. `watch` counts those.
    /// Where a point and a source coincide the sum is beyond 1e100 or not finite.
    pub fn apply(
        &self,
        strengths: &[f64],
        transposed: bool,
        arch: Arch,
        watch: &Watch,
    ) -> Vec<f64> {
        let (to, from) = (
            &self.0[usize::from(transposed)],
            &self.0[usize::from(!transposed)],
        );
        let sorted: Vec<f64> = from.order.iter().map(|&i| strengths[i]).collect();
        let mut weights = vec![Vec::new(); from.nodes.len()];
        gather(&from.nodes, &sorted, &mut weights);
        let mut sorted = vec![0.0; to.order.len()];
        Field {
            nodes: &from.nodes,
            weights: &weights,
            arch,
            watch,
        }
        .spread(&to.nodes, None, &mut sorted);
        let mut sums = vec![0.0; sorted.len()];
        for (&i, value) in to.order.iter().zip(sorted) {
            sums[i] = value;
        }
        sums
    }
}

/// Finds the strength of every node's particles, from the leaves up.
fn gather(nodes: &[Node], strengths: &[f64], weights: &mut [Vec<f64>]) {
    let (root, (own, below)) = (&nodes[0], weights.split_at_mut(1));
    let own = &mut own[0];
    own.resize(root.particles[0].len(), 0.0);
    if root.is_leaf() {
        return own[..strengths.len()].copy_from_slice(strengths);
    }
    let (first, second) = subtrees(root, nodes);
    let (strengths, below) = (
        strengths.split_at(first[0].point_count),
        below.split_at_mut(first.len()),
    );
    rayon::join(
        || gather(first, strengths.0, below.0),
        || gather(second, strengths.1, below.1),
    );
    for (child, weights) in [(&first[0], &below.0[0]), (&second[0], &below.1[0])] {
        root.for_shares(child, |i, row, factor, shares| {
            add_scaled(&mut own[row..], factor * weights[i], shares)
        });
    }
}

struct Field<'a> {
    nodes: &'a [Node],
    weights: &'a [Vec<f64>],
    arch: Arch,
    watch: &'a Watch,
}

impl Field<'_> {
    /// Finds the sum at every node's particles, from the root down.
    fn spread(&self, nodes: &[Node], parent: Option<(&Node, &[f64])>, out: &mut [f64]) {
        if self.watch.stopped() {
            return;
        }
        let root = &nodes[0];
        let mut sums = self.arch.dispatch(FromPartners(self, root));
        if let Some((parent, values)) = parent {
            parent.for_shares(root, |i, row, factor, shares| {
                sums[i] += factor
                    * shares
                        .iter()
                        .zip(&values[row..])
                        .map(|(a, b)| a * b)
                        .sum::<f64>();
            });
        }
        if root.is_leaf() {
            out.copy_from_slice(&sums[..root.point_count]);
            return self.watch.advance(root.point_count);
        }
        let (first, second) = subtrees(root, nodes);
        let (out, parent) = (
            out.split_at_mut(first[0].point_count),
            Some((root, &sums[..])),
        );
        rayon::join(
            || self.spread(first, parent, out.0),
            || self.spread(second, parent, out.1),
        );
    }
}

struct FromPartners<'a>(&'a Field<'a>, &'a Node);

impl WithSimd for FromPartners<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let Self(field, node) = self;
        let mut sums = vec![0.0; node.particles[0].len()];
        for &partner in &node.partners {
            let other = &field.nodes[partner as usize];
            let count = other.particle_count.div_ceil(2);
            let [x, y, z] =
                each!(a in [0, 1, 2] => &other.particles[a].as_chunks::<2>().0[..count]);
            let weights = &field.weights[partner as usize].as_chunks::<2>().0[..count];
            for i in registers::<S>(sums.len()) {
                let at = each!(a in [0, 1, 2] => Lanes::load(simd, &node.particles[a], i));
                let (mut even, mut odd) = (Lanes::load(simd, &sums, i), Lanes::splat(simd, 0.0));
                for j in 0..count {
                    let [a, b] = each!(k in [0, 1] => {
                        length_squared([at[0] - x[j][k], at[1] - y[j][k], at[2] - z[j][k]])
                    });
                    // One for the divider and one for the multipliers, which work side by side.
                    even += a.filled(weights[j][0]) / a.sqrt();
                    odd = inverse_sqrt(b).mul_add(weights[j][1], odd);
                }
                (even + odd).store(&mut sums, i);
            }
        }
        sums
    }
}

/// To 1e-11: a guess from the bits, good to 4 %, then two third-order steps.
#[inline(always)]
fn inverse_sqrt<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let y = x.with_bits(x, |bits, _| {
        0x5FE6_EB50_C7B5_37A9_u64.wrapping_sub(bits >> 1)
    });
    let e = (x * y).mul_add(y, -1.0);
    let y = (y * e).mul_add(e.mul_add(0.375, -0.5), y);
    let e = (x * y).mul_add(y, -1.0);
    (y * e).mul_add(e.mul_add(0.375, -0.5), y)
}
