//! An exponentially tilted Fourier transform, in which the convolution of real series is a product.
//!
//! It is the generating function Σ xₖ zᵏ on a circle of radius under 1, which damps aliasing.

use super::vector::dot;
use multiversion::multiversion;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::PI;
use std::sync::Arc;

/// What wraps round the transform is damped by this. Rounding errors grow by its square root.
const WRAPPED: f64 = 1e-11;

/// For series over the nodes of a grid.
pub struct Transform {
    plan: Arc<dyn Fft<f64>>,
    damping: Vec<f64>,
    /// The roots of unity of the plan's length.
    roots: Vec<Complex64>,
}

/// The half of a real series' transform that settles the rest. Frequencies beyond its end are 0.
#[derive(Clone, Default)]
pub struct Spectrum {
    re: Vec<f64>,
    im: Vec<f64>,
}

impl Transform {
    pub fn new(steps: usize) -> Self {
        let turns = |k: usize| k as f64 / steps as f64;
        Self {
            plan: FftPlanner::new().plan_fft_forward(2 * steps),
            damping: (0..=steps).map(|k| WRAPPED.powf(0.5 * turns(k))).collect(),
            roots: Vec::from_iter((0..2 * steps).map(|k| Complex64::cis(PI * turns(k)))),
        }
    }

    /// Two real series take one complex transform.
    pub fn forward(&self, first: &[f64], second: &[f64]) -> [Spectrum; 2] {
        let (len, nodes) = (self.plan.len(), self.damping.len());
        let mut values = vec![Complex64::ZERO; len + self.plan.get_inplace_scratch_len()];
        let series = first.iter().zip(second).zip(&self.damping);
        for (value, ((x, y), damping)) in values.iter_mut().zip(series) {
            *value = Complex64::new(x * damping, y * damping);
        }
        let (values, scratch) = values.split_at_mut(len);
        self.plan.process_with_scratch(values, scratch);
        // The first frequency is its own mirror image.
        let pairs = values[1..nodes].iter().zip(values.iter().rev());
        let part = |of: fn(&Complex64, &Complex64) -> f64| {
            let mut part = Vec::with_capacity(nodes);
            part.push(0.5 * of(&values[0], &values[0]));
            part.extend(pairs.clone().map(|(here, mirror)| 0.5 * of(here, mirror)));
            part
        };
        [
            Spectrum {
                re: part(|here, mirror| here.re + mirror.re),
                im: part(|here, mirror| here.im - mirror.im),
            },
            Spectrum {
                re: part(|here, mirror| here.im + mirror.im),
                im: part(|here, mirror| mirror.re - here.re),
            },
        ]
    }

    /// What [`Spectrum::read`] needs to give a weighted sum of a series' values at some nodes. For a
    /// few nodes that is far cheaper than the inverse transform.
    pub fn reader(&self, weights: impl Iterator<Item = (usize, f64)>) -> Spectrum {
        let (len, nodes) = (self.plan.len(), self.damping.len());
        let mut reader = Spectrum::zeros(nodes);
        for (node, weight) in weights {
            let (size, mut turn) = (2.0 * weight / (len as f64 * self.damping[node]), 0);
            for (re, im) in reader.re.iter_mut().zip(&mut reader.im) {
                *re += size * self.roots[turn].re;
                *im -= size * self.roots[turn].im;
                turn += node;
                turn -= if turn >= len { len } else { 0 };
            }
        }
        // The two ends have no mirror image.
        reader.re[0] *= 0.5;
        reader.re[nodes - 1] *= 0.5;
        reader
    }
}

impl Spectrum {
    fn zeros(len: usize) -> Self {
        let (re, im) = (vec![0.0; len], vec![0.0; len]);
        Self { re, im }
    }

    fn resize(&mut self, len: usize) {
        self.re.resize(len, 0.0);
        self.im.resize(len, 0.0);
    }

    /// Makes it 0, and keeps its memory.
    pub fn clear(&mut self) {
        self.resize(0);
    }

    pub fn add(&mut self, other: &Self) {
        for (sums, terms) in [(&mut self.re, &other.re), (&mut self.im, &other.im)] {
            (sums.iter_mut().zip(terms)).for_each(|(sum, x)| *sum += x);
            sums.extend_from_slice(terms.get(sums.len()..).unwrap_or_default());
        }
    }

    pub fn add_product(&mut self, a: &Self, b: &Self) {
        let len = a.re.len().min(b.re.len());
        if self.re.is_empty() {
            return set_product(self, a, b);
        }
        self.resize(self.re.len().max(len));
        add_product(&mut self.re[..len], &mut self.im[..len], a, b);
    }

    /// 1 + x + x² + ... over so many frequencies, or `None` if that exceeds `most` at any.
    pub fn geometric_sum(mut self, len: usize, most: f64) -> Option<Self> {
        self.resize(len);
        let mut is_bounded = true;
        for (re, im) in self.re.iter_mut().zip(&mut self.im) {
            let square = 1.0 / ((1.0 - *re) * (1.0 - *re) + *im * *im);
            is_bounded &= square < most * most;
            (*re, *im) = ((1.0 - *re) * square, *im * square);
        }
        is_bounded.then_some(self)
    }

    /// Drops the highest frequencies, as far as they are all smaller than this.
    pub fn trim(&mut self, least: f64) {
        let is_kept = |(re, im): (&f64, &f64)| re.abs() + im.abs() >= least;
        let last = self.re.iter().zip(&self.im).rposition(is_kept);
        self.resize(last.map_or(0, |last| last + 1));
    }

    pub fn read(&self, reader: &Self) -> f64 {
        dot(&self.re, &reader.re) + dot(&self.im, &reader.im)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_product(re: &mut [f64], im: &mut [f64], a: &Spectrum, b: &Spectrum) {
    let factors = (a.re.iter().zip(&a.im)).zip(b.re.iter().zip(&b.im));
    for ((re, im), ((a_re, a_im), (b_re, b_im))) in re.iter_mut().zip(im).zip(factors) {
        *re += a_re * b_re - a_im * b_im;
        *im += a_re * b_im + a_im * b_re;
    }
}

/// Into an empty spectrum, which saves filling it with zeros first.
#[multiversion(targets("x86_64+avx2"))]
fn set_product(product: &mut Spectrum, a: &Spectrum, b: &Spectrum) {
    let factors = (a.re.iter().zip(&a.im)).zip(b.re.iter().zip(&b.im));
    (product.re).extend((factors.clone()).map(|(a, b)| a.0 * b.0 - a.1 * b.1));
    (product.im).extend(factors.map(|(a, b)| a.0 * b.1 + a.1 * b.0));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_reads_as_the_convolution_at_every_node() {
        let series =
            |rate: f64| Vec::from_iter((0..=24).map(|k| (rate * f64::from(k)).sin().abs()));
        let (x, y, transform) = (series(0.7), series(1.9), Transform::new(24));
        let ([a, b], mut product) = (transform.forward(&x, &y), Spectrum::default());
        product.add_product(&a, &b);
        for node in 0..=24 {
            let exact: f64 = (0..=node).map(|k| x[k] * y[node - k]).sum();
            let found = product.read(&transform.reader([(node, 1.0)].into_iter()));
            assert!((found - exact).abs() < 1e-9, "{node}: {found}, {exact}");
        }
    }
}
