//! The upper tail of a gamma distribution, in logs and with its slope in the shape.

use super::logs::{bounded_exp, LOG_LIMIT};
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
