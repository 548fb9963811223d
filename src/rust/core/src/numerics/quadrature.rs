//! Adaptive Gauss-Kronrod quadrature.

/// The positive nodes of the 15-point Kronrod rule with their weights in it and in the
/// 7-point Gauss rule.
const NODES: [(f64, f64, f64); 7] = [
    (0.991_455_371_120_812_6, 0.022_935_322_010_529_22, 0.0),
    (
        0.949_107_912_342_758_5,
        0.063_092_092_629_978_55,
        0.129_484_966_168_869_7,
    ),
    (0.864_864_423_359_769_1, 0.104_790_010_322_250_18, 0.0),
    (
        0.741_531_185_599_394_4,
        0.140_653_259_715_525_92,
        0.279_705_391_489_276_7,
    ),
    (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    (
        0.405_845_151_377_397_2,
        0.190_350_578_064_785_4,
        0.381_830_050_505_118_9,
    ),
    (0.207_784_955_007_898_47, 0.204_432_940_075_298_9, 0.0),
];
const CENTRE_WEIGHTS: (f64, f64) = (0.209_482_141_084_727_83, 0.417_959_183_673_469_4);
const MAX_DEPTH: u32 = 12;

/// The integral of `f` from `lower` to `upper`.
///
/// `tolerance` bounds the error of the 7-point rule on each panel. The 15-point value that is
/// returned has about twice as many correct digits.
pub fn integrate(f: &impl Fn(f64) -> f64, lower: f64, upper: f64, tolerance: f64) -> f64 {
    refine(f, lower, upper, tolerance, MAX_DEPTH)
}

/// The mean of `f` between two points so close that three values of it serve.
pub fn short_mean(f: impl Fn(f64) -> f64, middle: f64, width: f64) -> f64 {
    let reach = 0.15f64.sqrt() * width;
    (5.0 * (f(middle - reach) + f(middle + reach)) + 8.0 * f(middle)) / 18.0
}

fn refine(f: &impl Fn(f64) -> f64, lower: f64, upper: f64, tolerance: f64, depth: u32) -> f64 {
    let (middle, half) = (0.5 * (lower + upper), 0.5 * (upper - lower));
    let centre = f(middle);
    let (mut kronrod, mut gauss) = (CENTRE_WEIGHTS.0 * centre, CENTRE_WEIGHTS.1 * centre);
    for (node, kronrod_weight, gauss_weight) in NODES {
        let pair = f(middle - half * node) + f(middle + half * node);
        kronrod += kronrod_weight * pair;
        gauss += gauss_weight * pair;
    }
    if depth > 0 && ((kronrod - gauss) * half).abs() > tolerance {
        refine(f, lower, middle, tolerance, depth - 1)
            + refine(f, middle, upper, tolerance, depth - 1)
    } else {
        kronrod * half
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_panel_is_exact_to_degree_22() {
        for degree in 0..=22 {
            let integral = integrate(&|x| x.powi(degree), 0.0, 1.0, f64::INFINITY);
            assert!((integral - 1.0 / f64::from(degree + 1)).abs() < 1e-15);
        }
    }

    #[test]
    fn a_peak_is_resolved() {
        let integral = integrate(&|x| 1.0 / (1e-4 + x * x), -1.0, 1.0, 1e-7);
        assert!((integral - 200.0 * 100f64.atan()).abs() < 1e-10);
    }
}
