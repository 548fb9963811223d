//! A run of consecutive iterations of one block, stored by parameter.

use super::state::State;
use crate::law::Parameters;
use crate::paper::posterior::Block;

pub struct DrawBatch {
    pub len: usize,
    pub probabilities: Vec<Vec<f64>>,
    pub shapes: Vec<Vec<f64>>,
    pub log_scales: Vec<Vec<f64>>,
    /// A buffer that is kept from one batch to the next.
    pub scratch: Vec<f64>,
}

impl DrawBatch {
    pub fn new(block: &Block, len: usize) -> Self {
        let columns = |count: usize| vec![vec![0.0; len]; count];
        Self {
            len,
            probabilities: columns(block.concentrations.len()),
            shapes: columns(block.laws.len()),
            log_scales: columns(block.laws.len()),
            scratch: Vec::new(),
        }
    }

    pub fn get(&self, iteration: usize) -> State {
        let laws = self.shapes.iter().zip(&self.log_scales);
        State {
            probabilities: self
                .probabilities
                .iter()
                .map(|values| values[iteration])
                .collect(),
            laws: laws
                .map(|(shape, log)| Parameters {
                    shape: shape[iteration],
                    log_scale: log[iteration],
                })
                .collect(),
        }
    }

    pub fn set(&mut self, iteration: usize, state: &State) {
        for (values, &probability) in self.probabilities.iter_mut().zip(&state.probabilities) {
            values[iteration] = probability;
        }
        for (k, law) in state.laws.iter().enumerate() {
            self.shapes[k][iteration] = law.shape;
            self.log_scales[k][iteration] = law.log_scale;
        }
    }

    /// The values of each parameter, in the order of a block's columns.
    pub fn parameters(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        (self.probabilities.iter_mut())
            .chain(&mut self.shapes)
            .chain(&mut self.log_scales)
    }
}
