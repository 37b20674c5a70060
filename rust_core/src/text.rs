//! Columns of numbers as rows of text, for exports of millions of readings.

use std::fmt::Write;

use rayon::prelude::*;

const ROWS_AT_ONCE: usize = 4096;

/// One line for each row, each number in the fewest digits that read back to it.
pub fn number_rows(columns: &[&[f64]], separator: &str, missing: &str) -> String {
    let count = columns.first().map_or(0, |column| column.len());
    let starts: Vec<usize> = (0..count).step_by(ROWS_AT_ONCE).collect();
    let some_rows = |&start: &usize| {
        let mut text = String::new();
        for row in start..count.min(start + ROWS_AT_ONCE) {
            for (place, column) in columns.iter().enumerate() {
                text.push_str(if place > 0 { separator } else { "" });
                match column[row] {
                    value if value.is_nan() => text.push_str(missing),
                    value => write!(text, "{value:?}").expect("a String takes any text"),
                }
            }
            text.push('\n');
        }
        text
    };
    starts.par_iter().map(some_rows).collect()
}

#[cfg(test)]
mod tests {
    use super::number_rows;

    #[test]
    fn rows_keep_their_order_and_mark_what_is_missing() {
        let text = number_rows(&[&[1.0, f64::NAN], &[-0.25, 52171.043]], " ", "*");
        assert_eq!(text, "1.0 -0.25\n* 52171.043\n");
        let many: Vec<f64> = (0..10_000).map(f64::from).collect();
        let text = number_rows(&[&many], ",", "");
        assert!(
            text.lines()
                .map(|line| line.parse::<f64>().unwrap())
                .eq(many)
        );
    }
}
