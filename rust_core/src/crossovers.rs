//! Where survey lines cross, found by sorting short stretches of them into the cells of a grid.

use std::ops::Range;

use rayon::prelude::*;

const STEPS_IN_STRETCH: usize = 8;
/// A cell is about this many stretches wide.
const STRETCHES_IN_CELL: f64 = 3.0;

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
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for i in (0..x.len()).filter(|&i| is_step(i) && length(i) > 0.0) {
        match stretches.last_mut() {
            Some(last) if last.end == i && last.len() < STEPS_IN_STRETCH => last.end += 1,
            _ => stretches.push(i..i + 1),
        }
    }
    let bounds = |steps: &Range<usize>| {
        [x, y].map(|axis| {
            let ends = axis[steps.start..=steps.end].iter();
            ends.fold([f64::MAX, f64::MIN], |[low, high], &at| {
                [low.min(at), high.max(at)]
            })
        })
    };
    let (total, longest) = stretches
        .iter()
        .map(|steps| bounds(steps).map(|[low, high]| high - low))
        .map(|[wide, high]| wide.max(high))
        .fold((0.0, 0.0_f64), |(sum, most), l| (sum + l, most.max(l)));
    // No stretch may span many cells.
    let cell = (STRETCHES_IN_CELL * total / stretches.len() as f64).max(longest / 16.0);
    let span = |ends: [f64; 2]| (ends[0] / cell).floor() as i64..=(ends[1] / cell).floor() as i64;
    let mut entries = Vec::with_capacity(stretches.len() * 3 / 2);
    for steps in &stretches {
        let [across, up] = bounds(steps);
        for column in span(across) {
            entries.extend(span(up).map(|row| (column, row, steps)));
        }
    }
    entries.par_sort_unstable_by_key(|&(column, row, steps)| (column, row, steps.start));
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
    let meet = |a: [[f64; 2]; 2], b: [[f64; 2]; 2]| {
        (0..2).all(|axis| a[axis][0] <= b[axis][1] && b[axis][0] <= a[axis][1])
    };
    for in_cell in entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let mut later = in_cell;
        // A line at rest piles thousands of steps into one cell; they are never paired.
        for run in in_cell.chunk_by(|a, b| line[a.2.start] == line[b.2.start]) {
            later = &later[run.len()..];
            for &(_, _, other) in later
                .iter()
                .filter(|b| line[b.2.start] != line[run[0].2.start])
            {
                let theirs = bounds(other);
                for &(_, _, own) in run.iter().filter(|a| meet(bounds(a.2), theirs)) {
                    let pairs = own.clone().flat_map(|i| other.clone().map(move |j| (i, j)));
                    found.extend(pairs.filter_map(|(i, j)| crossing(i, j)));
                }
            }
        }
    }
    // Two stretches may share more than one cell.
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
