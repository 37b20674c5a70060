//! A logarithm and an arctangent with no branches or calls, so that loops over them vectorise.
//!
//! Both take a fraction and divide once. Each reduces it to |s| < 0.21 and sums one series.

use pulp::Simd;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, LN_2, PI, SQRT_2};

/// `a·b + c`, fused on the SIMD paths. The portable path may have no such instruction.
#[inline(always)]
fn multiply_add<S: Simd>(a: f64, b: f64, c: f64) -> f64 {
    if size_of::<S::f64s>() > size_of::<f64>() {
        a.mul_add(b, c)
    } else {
        a * b + c
    }
}

/// 1 + q/3 + q²/5 + … + q¹¹/23, as two interleaved halves to shorten the dependency chain.
#[inline(always)]
fn odd_series<S: Simd>(q: f64) -> f64 {
    let q2 = q * q;
    let (mut even, mut odd) = (1.0 / 21.0, 1.0 / 23.0);
    for denominator in [17.0, 13.0, 9.0, 5.0, 1.0] {
        even = multiply_add::<S>(even, q2, 1.0 / denominator);
        odd = multiply_add::<S>(odd, q2, 1.0 / (denominator + 2.0));
    }
    multiply_add::<S>(odd, q, even)
}

/// ln(top / bottom) for positive, normal numbers whose ratio is normal too.
#[inline(always)]
pub fn ln_ratio<S: Simd>(top: f64, bottom: f64) -> f64 {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    // A float's bits are nearly its base-2 logarithm: round their difference to a whole power.
    let shift = top
        .to_bits()
        .wrapping_sub(bottom.to_bits())
        .wrapping_add(1 << 51)
        & (!0 << 52);
    let scaled = f64::from_bits(bottom.to_bits().wrapping_add(shift));
    // AVX2 cannot convert 64-bit integers, so the power is placed in a mantissa instead.
    let biased = shift.wrapping_add(1024 << 52) >> 52;
    let power = f64::from_bits(TWO_TO_52.to_bits() | biased) - (TWO_TO_52 + 1024.0);
    let s = (top - scaled) / (top + scaled);
    multiply_add::<S>(2.0 * s, odd_series::<S>(s * s), power * LN_2)
}

/// The angle of (x, |y|), from 0 to π. The two must not both be zero.
#[inline(always)]
pub fn upper_angle<S: Simd>(y: f64, x: f64) -> f64 {
    const TAN_PI_16: f64 = 0.198_912_367_379_658;
    const TAN_3_PI_16: f64 = 0.668_178_637_919_299;
    let steep = y.abs() > x.abs();
    let (small, large) = if steep {
        (x.abs(), y.abs())
    } else {
        (y.abs(), x.abs())
    };
    let (tangent, turn) = if small > TAN_PI_16 * large {
        (SQRT_2 - 1.0, FRAC_PI_8)
    } else {
        (0.0, 0.0)
    };
    let (tangent, turn) = if small > TAN_3_PI_16 * large {
        (1.0, FRAC_PI_4)
    } else {
        (tangent, turn)
    };
    let s = multiply_add::<S>(-tangent, large, small) / multiply_add::<S>(tangent, small, large);
    let angle = multiply_add::<S>(s, odd_series::<S>(-s * s), turn);
    let angle = if steep { FRAC_PI_2 - angle } else { angle };
    if x < 0.0 { PI - angle } else { angle }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pulp::Scalar;

    #[test]
    fn logarithm_matches_the_standard_library() {
        for step in -3000..3000 {
            let ratio = 1.037_f64.powi(step);
            let bottom = 3.0 + f64::from(step).sin();
            let expected = (ratio * bottom / bottom).ln();
            let error = ln_ratio::<Scalar>(ratio * bottom, bottom) - expected;
            assert!(
                error.abs() < 5e-16 * expected.abs().max(1.0),
                "{ratio}: {error}"
            );
        }
    }

    #[test]
    fn angle_matches_the_standard_library() {
        for step in -3142..3142 {
            let (y, x) = (f64::from(step) * 1e-3).sin_cos();
            let error = upper_angle::<Scalar>(7.0 * y, 7.0 * x) - y.atan2(x).abs();
            assert!(error.abs() < 1e-15, "{step}: {error}");
        }
    }
}
