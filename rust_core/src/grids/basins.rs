//! A surface divided among its prominent peaks.

/// For each node, the index of the peak that it belongs to, or -1 where it is NaN.
///
/// The surface is drained from the top. Where two hills meet, the lower stays apart only if the
/// pass is below `ratio` of its height and at least `least_drop` under it.
pub fn basins(surface: &[f64], cols: usize, ratio: f64, least_drop: f64) -> Vec<i64> {
    let mut order: Vec<_> = (0..surface.len()).collect();
    order.retain(|&node| !surface[node].is_nan());
    order.sort_by(|&a, &b| surface[b].total_cmp(&surface[a]));
    let mut parent = vec![-1; surface.len()];
    let mut peaks = Vec::with_capacity(8);
    for &node in &order {
        let (row, col) = (node / cols, node % cols);
        peaks.clear();
        let mut uphill = None::<usize>;
        for r in row.saturating_sub(1)..(row + 2).min(surface.len() / cols) {
            for other in r * cols + col.saturating_sub(1)..r * cols + (col + 2).min(cols) {
                if parent[other] >= 0 {
                    peaks.push(peak_of(&mut parent, other));
                    uphill = uphill
                        .filter(|&u| surface[u] >= surface[other])
                        .or(Some(other));
                }
            }
        }
        parent[node] = uphill.unwrap_or(node) as i64;
        peaks.sort_by(|&a, &b| surface[b].total_cmp(&surface[a]).then(a.cmp(&b)));
        for &peak in peaks.iter().skip(1) {
            if surface[node] > (ratio * surface[peak]).min(surface[peak] - least_drop) {
                parent[peak] = peaks[0] as i64;
            }
        }
    }
    for node in order {
        parent[node] = peak_of(&mut parent, node) as i64;
    }
    parent
}

fn peak_of(parent: &mut [i64], mut node: usize) -> usize {
    while parent[node] as usize != node {
        parent[node] = parent[parent[node] as usize];
        node = parent[node] as usize;
    }
    node
}

#[test]
fn a_shoulder_joins_its_hill_and_a_deep_pass_divides() {
    let surface = [10.0, 7.0, 8.0, 1.0, 4.0, f64::NAN];
    assert_eq!(basins(&surface, 6, 0.5, 0.0), [0, 0, 0, 0, 4, -1]);
    assert_eq!(basins(&surface, 6, 0.5, 3.5), [0, 0, 0, 0, 0, -1]);
}
