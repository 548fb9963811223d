//! The upper tail of a gamma distribution, in logs and with its slope in the shape.

use super::logs::{bounded_exp, LOG_LIMIT};
use super::normal::LOG_ROOT_TWO_PI;
use statrs::function::gamma::digamma;

/// Near the mean both expansions take about 8 √shape terms.
const MAX_TERMS: u32 = 100_000;

pub struct GammaTail {
    /// ln Q(a, x)
    pub log_above: f64,
    /// The log of the density of ln x, over Q.
    pub log_hazard: f64,
    /// ∂ ln Q / ∂ a
    pub by_shape: f64,
}

impl GammaTail {
    pub fn new(shape: f64, log_x: f64) -> Self {
        let x = bounded_exp(log_x);
        let log_density = shape * log_x.min(LOG_LIMIT) - x - libm::lgamma(shape);
        let density_slope = log_x - digamma(shape);
        if x < shape + 3.0 {
            let (sum, slope) = series(shape, x);
            let below = (log_density.exp() * sum).min(1.0 - f64::EPSILON);
            let log_above = (-below).ln_1p();
            return Self {
                log_above,
                log_hazard: log_density - log_above,
                by_shape: -below / (1.0 - below) * (density_slope + slope),
            };
        }
        let (hazard, slope) = fraction(shape, x);
        Self {
            log_above: log_density - hazard.ln(),
            log_hazard: hazard.ln() + (log_x - LOG_LIMIT).max(0.0),
            by_shape: density_slope - slope,
        }
    }
}

/// ln Γ(x) and its derivative, for x from 1 to 1e30, to within 1e-12. They share two logarithms:
/// Stirling's series is taken at x + 8, and brought back by Γ(x + 1) = x Γ(x).
#[inline]
pub fn log_gamma_and_digamma(x: f64) -> (f64, f64) {
    // x (x + 1) … (x + 7), in pairs from both ends, and its derivative.
    let [a, b, c, d] = [0.0, 6.0, 10.0, 12.0].map(|k| x * (x + 7.0) + k);
    let (product, rate) = (
        (a * b) * (c * d),
        (2.0 * x + 7.0) * ((a + b) * c * d + (c + d) * a * b),
    );
    let (y, log_y) = (x + 8.0, (x + 8.0).ln());
    let (inverse, square) = (1.0 / y, 1.0 / (y * y));
    let series = |terms: [f64; 5]| {
        terms
            .iter()
            .rev()
            .fold(0.0, |sum, term| sum * square + term)
    };
    let of_log = series([
        1.0 / 12.0,
        -1.0 / 360.0,
        1.0 / 1260.0,
        -1.0 / 1680.0,
        1.0 / 1188.0,
    ]);
    let of_slope = series([
        1.0 / 12.0,
        -1.0 / 120.0,
        1.0 / 252.0,
        -1.0 / 240.0,
        1.0 / 132.0,
    ]);
    (
        (y - 0.5) * log_y - y + LOG_ROOT_TWO_PI + inverse * of_log - product.ln(),
        log_y - 0.5 * inverse - square * of_slope - rate / product,
    )
}

/// Σ xⁿ / (a (a + 1) … (a + n)), and the slope of its log in a.
fn series(shape: f64, x: f64) -> (f64, f64) {
    let (mut term, mut harmonic) = (1.0 / shape, 1.0 / shape);
    let (mut sum, mut fall) = (term, term * harmonic);
    for n in 1..MAX_TERMS {
        let inverse = 1.0 / (shape + f64::from(n));
        term *= x * inverse;
        harmonic += inverse;
        sum += term;
        fall += term * harmonic;
        if term < 1e-17 * sum {
            break;
        }
    }
    (sum, -fall / sum)
}

/// Legendre's continued fraction by Lentz's method, and the slope of its log in a.
fn fraction(shape: f64, x: f64) -> (f64, f64) {
    let mut denominator = x + 1.0 - shape;
    let (mut value, mut slope) = (denominator, -1.0 / denominator);
    // Lentz's C and D, each with the slope of its log.
    let (mut c, mut c_slope, mut d, mut d_slope) = (value, slope, 0.0, 0.0);
    for n in (1..MAX_TERMS).map(f64::from) {
        let numerator = n * (shape - n);
        denominator += 2.0;
        let (next_c, next_d) = (
            denominator + numerator / c,
            1.0 / (denominator + numerator * d),
        );
        c_slope = ((n - numerator * c_slope) / c - 1.0) / next_c;
        d_slope = (1.0 - (n + numerator * d_slope) * d) * next_d;
        (c, d) = (next_c, next_d);
        value *= c * d;
        slope += c_slope + d_slope;
        if (c * d - 1.0).abs() < 1e-15 && (c_slope + d_slope).abs() < 1e-13 {
            break;
        }
    }
    (value, slope)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_gamma_function_and_its_slope_are_the_libraries() {
        for x in [1.0, 1.0001, 1.46, 2.0, 3.3, 50.0, 1e4, 1e30] {
            let (log, slope) = log_gamma_and_digamma(x);
            assert!((log - libm::lgamma(x)).abs() < 1e-12 * log.max(1.0), "{x}");
            assert!((slope - digamma(x)).abs() < 1e-11, "{x}");
        }
    }
}
