//! Exponentials, logs and sums over slices, several elements at a time.
//!
//! The kernels have no branches, so the compiler vectorises them, and are built again for
//! processors with wider vectors. They use no fused operations, so all builds give the same bits.

use multiversion::multiversion;
use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

/// ln 2 in two parts, the first with so few bits that its multiples are exact.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// Adding this rounds to an integer, which then sits in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
const LANES: usize = 16;

/// Runs some work, which must be marked to be inlined, as built for the processor at hand.
///
/// This is for work that is bound by arithmetic, and so gains from AVX-512, which Rust has from 1.89.
/// Asking for VBMI2 leaves out the early processors that slow their clocks for it.
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
#[rustversion::attr(
    since(1.89),
    multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512vbmi2", "x86_64+avx2"))
)]
pub fn vectorised<R, F: FnOnce() -> R>(work: F) -> R {
    work()
}

/// e^x as a power of two, and the excess over 1 of what is left.
#[inline(always)]
fn split_exp(x: f64) -> (f64, f64) {
    let held = x.clamp(-708.0, 709.0);
    let rounded = held * LOG2_E + ROUNDER;
    let doublings = rounded - ROUNDER;
    let r = held - doublings * LN_2_HIGH - doublings * LN_2_LOW;
    // Taylor's series, whose 14th term is below rounding for |r| < 0.35.
    let pair = |k: f64, factorial: f64| 1.0 / factorial + r * (1.0 / (factorial * (k + 1.0)));
    let (r2, r4) = (r * r, (r * r) * (r * r));
    let low = pair(2.0, 2.0) + r2 * pair(4.0, 24.0);
    let middle = pair(6.0, 720.0) + r2 * pair(8.0, 40_320.0);
    let high = pair(10.0, 3_628_800.0) + r2 * pair(12.0, 479_001_600.0);
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    (
        if x < -708.0 { 0.0 } else { power },
        r + r2 * (low + r4 * (middle + r4 * high)),
    )
}

/// e^x, for loops that are to be vectorised. It is 0 below -708, and stops growing at 709.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let (power, excess) = split_exp(x);
    power * (1.0 + excess)
}

/// [`exp`] in place.
pub fn exp_all(values: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for value in values {
                *value = exp(*value);
            }
        },
    )
}

/// 1 - e^-x, accurate for small x.
#[inline(always)]
pub fn saturate(x: f64) -> f64 {
    let (power, excess) = split_exp(-x);
    (1.0 - power) - power * excess
}

/// [`saturate`] in place.
pub fn saturate_all(values: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for value in values {
                *value = saturate(*value);
            }
        },
    )
}

/// ln x for finite x, likewise. It is NaN unless x is positive and normal.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    // x = 2^e m, with m between 1/√2 and √2.
    let shifted = x
        .to_bits()
        .wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let e = f64::from_bits(ROUNDER.to_bits() | shifted >> 52) - (ROUNDER + 1023.0);
    let m = f64::from_bits((shifted & (u64::MAX >> 12)) + FRAC_1_SQRT_2.to_bits());
    // ln m = 2 atanh s, by its series.
    let s = (m - 1.0) / (m + 1.0);
    let (z, z2) = (s * s, (s * s) * (s * s));
    let pair = |k: f64| 2.0 / k + z * (2.0 / (k + 2.0));
    let series =
        pair(3.0) + z2 * (pair(7.0) + z2 * (pair(11.0) + z2 * (pair(15.0) + z2 * (2.0 / 19.0))));
    let log = e * LN_2_HIGH + (2.0 * s + (s * z * series + e * LN_2_LOW));
    if x >= f64::MIN_POSITIVE {
        log
    } else {
        f64::NAN
    }
}

/// [`ln`], for an x that may also be 0.
#[inline(always)]
pub fn ln_or_minus_infinity(x: f64) -> f64 {
    if x == 0.0 {
        f64::NEG_INFINITY
    } else {
        ln(x)
    }
}

/// [`ln`] in place.
pub fn ln_all(values: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for value in values {
                *value = ln(*value);
            }
        },
    )
}

/// ln(1 + e^x), to within rounding of 1.
#[inline(always)]
pub fn softplus(x: f64) -> f64 {
    x.max(0.0) + ln(1.0 + exp(-x.abs()))
}

/// Σ weight e^(power (log - top)), with weights of 1 where there are none.
#[multiversion(targets("x86_64+avx2"))]
pub fn power_sum(logs: &[f64], weights: &[f64], top: f64, power: f64) -> f64 {
    let term = |log: f64| exp(power * (log - top));
    let (mut sums, whole) = ([0.0; 4], logs.len() / 4 * 4);
    for (first, four) in (0..).step_by(4).zip(logs.chunks_exact(4)) {
        let weights = weights.get(first..first + 4).unwrap_or(&[1.0; 4]);
        (0..4).for_each(|lane| sums[lane] += weights[lane] * term(four[lane]));
    }
    // If the compiler sees that the lanes end in two pairs, it works on only two at a time.
    let sums = std::hint::black_box(sums);
    let rest = (whole..logs.len()).map(|at| weights.get(at).unwrap_or(&1.0) * term(logs[at]));
    rest.sum::<f64>() + ((sums[0] + sums[2]) + (sums[1] + sums[3]))
}

/// Σ e^(power (log - top)) for each of several powers. For few logs this beats [`power_sum`].
pub fn power_sums<const N: usize>(logs: &[f64], top: f64, powers: [f64; N]) -> [f64; N] {
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [0.0; N];
            for log in logs {
                for i in 0..N {
                    sums[i] += exp(powers[i] * (log - top));
                }
            }
            sums
        },
    )
}

/// Over the shorter of the two.
#[multiversion(targets("x86_64+avx2"))]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    let (a, b) = (a[..len].chunks_exact(LANES), b[..len].chunks_exact(LANES));
    let (a_rest, b_rest) = (a.remainder().chunks_exact(4), b.remainder().chunks_exact(4));
    let last: f64 = a_rest
        .remainder()
        .iter()
        .zip(b_rest.remainder())
        .map(|(a, b)| a * b)
        .sum();
    let mut sums = [0.0; LANES];
    for (a, b) in a.zip(b) {
        (0..LANES).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    let mut four = folded_lanes(sums);
    for (a, b) in a_rest.zip(b_rest) {
        (0..4).for_each(|lane| four[lane] += a[lane] * b[lane]);
    }
    last + ((four[0] + four[2]) + (four[1] + four[3]))
}

#[multiversion(targets("x86_64+avx2"))]
pub fn sum(values: &[f64]) -> f64 {
    sum_of(values, |value| value)
}

#[inline(always)]
pub fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let chunks = values.chunks_exact(LANES);
    let rest = chunks.remainder().chunks_exact(4);
    let last: f64 = rest.remainder().iter().map(|&value| term(value)).sum();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        (0..LANES).for_each(|lane| sums[lane] += term(chunk[lane]));
    }
    let mut four = folded_lanes(sums);
    for chunk in rest {
        (0..4).for_each(|lane| four[lane] += term(chunk[lane]));
    }
    last + ((four[0] + four[2]) + (four[1] + four[3]))
}

#[inline(always)]
fn folded_lanes(sums: [f64; LANES]) -> [f64; 4] {
    std::array::from_fn(|i| (sums[i] + sums[i + 4]) + (sums[i + 8] + sums[i + 12]))
}

/// The least and the greatest of some values, none of which is NaN.
#[multiversion(targets("x86_64+avx2"))]
pub fn extent(values: &[f64]) -> [f64; 2] {
    let (mut least, mut most) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    let mut take = |chunk: &[f64]| {
        for ((least, most), &value) in least.iter_mut().zip(&mut most).zip(chunk) {
            *least = if value < *least { value } else { *least };
            *most = if value > *most { value } else { *most };
        }
    };
    let chunks = values.chunks_exact(LANES);
    take(chunks.remainder());
    for chunk in chunks {
        take(chunk);
    }
    [
        least.into_iter().fold(f64::INFINITY, f64::min),
        most.into_iter().fold(f64::NEG_INFINITY, f64::max),
    ]
}

pub fn mean(values: &[f64]) -> f64 {
    sum(values) / values.len() as f64
}

/// Whether none is NaN, or further from 0 than `limit`.
pub fn all_within(values: &[f64], limit: f64) -> bool {
    vectorised(
        #[inline(always)]
        || values.iter().filter(|value| value.abs() <= limit).count() == values.len(),
    )
}

pub fn has_nan(values: &[f64]) -> bool {
    !all_within(values, f64::INFINITY)
}

/// target += factor × source, over the shorter of the two.
#[multiversion(targets("x86_64+avx2"))]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target
        .iter_mut()
        .zip(source)
        .for_each(|(t, s)| *t += factor * s);
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    fn assert_close(kernel: fn(&mut [f64]), exact: fn(f64) -> f64, inputs: &[f64]) {
        let mut values = inputs.to_vec();
        kernel(&mut values);
        for (&x, value) in inputs.iter().zip(values) {
            assert!(
                (value - exact(x)).abs() <= 3.0 * f64::EPSILON * exact(x).abs(),
                "at {x}"
            );
        }
    }

    #[test]
    fn kernels_match_the_standard_library_to_rounding() {
        let rng = &mut crate::random::stream(&[8]);
        for reach in [1e-12, 1.0, 700.0] {
            let logs: Vec<f64> = (0..50_001)
                .map(|_| rng.random_range(-reach..reach))
                .collect();
            let positives: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
            assert_close(exp_all, f64::exp, &logs);
            assert_close(ln_all, f64::ln, &positives);
            assert_close(saturate_all, |x| -(-x).exp_m1(), &positives);
        }
        assert_close(exp_all, f64::exp, &[f64::NEG_INFINITY, -800.0, 0.0]);
        assert_close(saturate_all, |x| x.min(1.0), &[0.0, f64::INFINITY]);
    }

    #[test]
    fn one_value_out_of_bounds_is_found_wherever_it_is() {
        assert!(all_within(&[-2.0; 70], 2.0) && !has_nan(&[f64::INFINITY; 70]));
        for (place, odd) in (0..70).flat_map(|k| [-2.1, 2.1, f64::NAN].map(|odd| (k, odd))) {
            let mut values = [1.0; 70];
            values[place] = odd;
            assert!(!all_within(&values, 2.0));
            assert_eq!(has_nan(&values), odd.is_nan());
        }
    }

    #[test]
    fn what_is_not_a_number_stays_so() {
        let (mut logs, mut powers) = ([-1.0, 0.0, f64::NAN], [f64::NAN]);
        ln_all(&mut logs);
        exp_all(&mut powers);
        assert!(logs.iter().chain(&powers).all(|value| value.is_nan()));
    }
}
