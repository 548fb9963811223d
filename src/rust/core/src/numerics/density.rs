//! A log density on all of real space, with its gradient.

pub trait Density {
    fn dimension(&self) -> usize;
    /// The log density, which may be NaN or infinite where it cannot be computed.
    fn evaluate(&mut self, point: &[f64], gradient: &mut [f64]) -> f64;

    fn value(&mut self, point: &[f64]) -> f64 {
        self.evaluate(point, &mut vec![0.0; point.len()])
    }
}
