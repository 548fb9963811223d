//! How long a sampler runs, and from where.

#[derive(Clone, Debug)]
pub struct Run {
    /// The number kept, per chain.
    pub draws: usize,
    pub warmup: usize,
    pub thin: usize,
    pub seed: u64,
    /// The iterations made by earlier runs of these chains.
    pub resumed_at: u64,
    /// For each chain a value for each column, NaN where there is none; or nothing at all.
    pub starts: Vec<Vec<f64>>,
}

impl Run {
    pub fn iterations(&self) -> usize {
        self.warmup + self.draws * self.thin
    }
}
