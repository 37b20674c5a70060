//! Where survey lines cross, found by sorting their steps into the cells of a grid.

use rayon::prelude::*;

/// A cell holds about this many steps of one line.
const STEPS_IN_CELL: f64 = 8.0;

/// Crossings between different lines, each as two fractional row numbers, the earlier first.
///
/// A step joins neighbouring rows of one `line`. Those longer than `longest_step`, or with a
/// NaN, are gaps. A crossing exactly at a row is found once.
pub fn crossovers(x: &[f64], y: &[f64], line: &[f64], longest_step: f64) -> Vec<[f64; 2]> {
    let length = |i: usize| ((x[i + 1] - x[i]).powi(2) + (y[i + 1] - y[i]).powi(2)).sqrt();
    let is_step = |i: usize| {
        i + 1 < x.len()
            && line[i] == line[i + 1]
            && length(i).is_finite()
            && length(i) <= longest_step
    };
    let steps: Vec<usize> = (0..x.len())
        .filter(|&i| is_step(i) && length(i) > 0.0)
        .collect();
    let (total, longest) = steps
        .iter()
        .map(|&i| length(i))
        .fold((0.0, 0.0_f64), |(sum, most), l| (sum + l, most.max(l)));
    // No step may span many cells.
    let cell = (STEPS_IN_CELL * total / steps.len() as f64).max(longest / 16.0);
    let span = |a: f64, b: f64| (a.min(b) / cell).floor() as i64..=(a.max(b) / cell).floor() as i64;
    let mut entries = Vec::with_capacity(steps.len() * 5 / 4);
    for &i in &steps {
        for column in span(x[i], x[i + 1]) {
            entries.extend(span(y[i], y[i + 1]).map(|row| (column, row, i)));
        }
    }
    entries.par_sort_unstable();
    let crossing = |i: usize, j: usize| {
        let (along, other) = (
            [x[i + 1] - x[i], y[i + 1] - y[i]],
            [x[j + 1] - x[j], y[j + 1] - y[j]],
        );
        let apart = [x[j] - x[i], y[j] - y[i]];
        let cross = |a: [f64; 2], b: [f64; 2]| a[0] * b[1] - a[1] * b[0];
        let (t, u) = (
            cross(apart, other) / cross(along, other),
            cross(apart, along) / cross(along, other),
        );
        let within =
            |part: f64, row| (0.0..1.0).contains(&part) || (part == 1.0 && !is_step(row + 1));
        (within(t, i) && within(u, j)).then_some([i as f64 + t, j as f64 + u])
    };
    let mut found = Vec::new();
    for in_cell in entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let mut later = in_cell;
        // A line at rest piles thousands of steps into one cell; they are never paired.
        for run in in_cell.chunk_by(|a, b| line[a.2] == line[b.2]) {
            later = &later[run.len()..];
            for &(_, _, j) in later.iter().filter(|entry| line[entry.2] != line[run[0].2]) {
                found.extend(run.iter().filter_map(|&(_, _, i)| crossing(i, j)));
            }
        }
    }
    // Two steps may share more than one cell.
    found.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    found.dedup();
    found
}

#[cfg(test)]
mod tests {
    use super::crossovers;

    #[test]
    fn a_crossing_at_a_shared_row_counts_once_and_a_gap_has_none() {
        let x = [-1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.25, 0.25];
        let y = [0.0, 0.0, 0.0, -1.0, 0.0, 1.0, -3.0, 1.0];
        let line = [1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 3.0, 3.0];
        assert_eq!(crossovers(&x, &y, &line, 2.0), [[1.0, 4.0]]);
        assert_eq!(crossovers(&x, &y, &line, 4.0), [[1.0, 4.0], [1.25, 6.75]]);
    }
}
