//! A logarithm and an arctangent with no branches or calls, for SIMD lanes.
//!
//! Both take a fraction and divide once. Each reduces it to |s| < 0.21 and sums one series.

use super::lanes::Lanes;
use pulp::Simd;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, LN_2, PI, SQRT_2};

/// 1 + q/3 + q²/5 + … + q⁹/19, as two interleaved halves to shorten the dependency chain.
#[inline(always)]
fn odd_series<S: Simd>(q: Lanes<S>) -> Lanes<S> {
    let q2 = q * q;
    let (mut even, mut odd) = (q.filled(1.0 / 17.0), q.filled(1.0 / 19.0));
    for denominator in [13.0, 9.0, 5.0, 1.0] {
        even = even.mul_add(q2, 1.0 / denominator);
        odd = odd.mul_add(q2, 1.0 / (denominator + 2.0));
    }
    odd.mul_add(q, even)
}

/// ln(top / bottom) for positive, normal numbers whose ratio is normal too.
#[inline(always)]
pub fn ln_ratio<S: Simd>(top: Lanes<S>, bottom: Lanes<S>) -> Lanes<S> {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    // A float's bits are nearly its base-2 logarithm: round their difference to a whole power.
    let shift = top.with_bits(bottom, |a, b| {
        a.wrapping_sub(b).wrapping_add(1 << 51) & (!0 << 52)
    });
    let scaled = bottom.with_bits(shift, u64::wrapping_add);
    // AVX2 cannot convert 64-bit integers, so the power is placed in a mantissa instead.
    let biased = shift.with_bits(top.filled(TWO_TO_52), |a, b| {
        (a.wrapping_add(1024 << 52) >> 52) | b
    });
    let power = biased - (TWO_TO_52 + 1024.0);
    let s = (top - scaled) / (top + scaled);
    (s + s).mul_add(odd_series(s * s), power * LN_2)
}

/// The angle of (x, |y|), from 0 to π. The two must not both be zero.
#[inline(always)]
pub fn upper_angle<S: Simd>(y: Lanes<S>, x: Lanes<S>) -> Lanes<S> {
    const TAN_PI_16: f64 = 0.198_912_367_379_658;
    const TAN_3_PI_16: f64 = 0.668_178_637_919_299;
    let (small, large) = (y.abs().min(x.abs()), y.abs().max(x.abs()));
    let (middle, high) = (
        small.above(large * TAN_PI_16),
        small.above(large * TAN_3_PI_16),
    );
    let tangent = high.select(1.0, middle.select(SQRT_2 - 1.0, 0.0));
    let turn = high.select(FRAC_PI_4, middle.select(FRAC_PI_8, 0.0));
    let s = (small - tangent * large) / tangent.mul_add(small, large);
    let angle = s.mul_add(odd_series(-s * s), turn);
    let angle = y
        .abs()
        .above(x.abs())
        .select(x.filled(FRAC_PI_2) - angle, angle);
    x.below(0.0).select(x.filled(PI) - angle, angle)
}

#[cfg(test)]
mod tests {
    use super::*;
    use pulp::Scalar;

    fn lane(value: f64) -> Lanes<Scalar> {
        Lanes::splat(Scalar, value)
    }

    #[test]
    fn logarithm_matches_the_standard_library() {
        for step in -3000..3000 {
            let ratio = 1.037_f64.powi(step);
            let bottom = 3.0 + f64::from(step).sin();
            let expected = (ratio * bottom / bottom).ln();
            let error = ln_ratio(lane(ratio * bottom), lane(bottom)).sum() - expected;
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
            let error = upper_angle(lane(7.0 * y), lane(7.0 * x)).sum() - y.atan2(x).abs();
            assert!(error.abs() < 1e-15, "{step}: {error}");
        }
    }
}
