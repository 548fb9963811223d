//! A series that is convolved at a few neighbouring nodes at once, which the processor sums side by
//! side.

/// The doubles in one vector of AVX2.
pub const BLOCK: usize = 4;

/// It has zeros on both sides, so that its convolutions need no special care at their ends.
pub struct PaddedSeries(Vec<f64>);

impl PaddedSeries {
    pub fn zeros(len: usize) -> Self {
        Self(vec![0.0; len + 2 * BLOCK])
    }

    #[inline(always)]
    pub fn block_mut(&mut self, start: usize) -> &mut [f64] {
        &mut self.0[BLOCK + start..][..BLOCK]
    }

    /// Σₖ self(n - k) other(k), at the nodes n from `start` on. `other` is 0 beyond its end.
    #[inline(always)]
    pub fn convolved(&self, other: &[f64], start: usize) -> [f64; BLOCK] {
        let lags = other.len().min(start + BLOCK);
        let (mut factors, mut values) = (&other[..lags], &self.0[BLOCK + start + 1 - lags..]);
        let mut parts = [[0.0; BLOCK]; BLOCK];
        while let (Some((earlier, chunk)), Some(near)) = (
            factors.split_last_chunk::<BLOCK>(),
            values.first_chunk::<{ 2 * BLOCK - 1 }>(),
        ) {
            for k in 0..BLOCK {
                (0..BLOCK).for_each(|n| parts[k][n] += chunk[BLOCK - 1 - k] * near[k + n]);
            }
            (factors, values) = (earlier, &values[BLOCK..]);
        }
        for (factor, near) in factors.iter().rev().zip(values.windows(BLOCK)) {
            (0..BLOCK).for_each(|n| parts[0][n] += factor * near[n]);
        }
        std::array::from_fn(|n| (parts[0][n] + parts[1][n]) + (parts[2][n] + parts[3][n]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_block_has_the_plain_sums() {
        let (value, mut series) = (|node: usize| (node as f64).cos(), PaddedSeries::zeros(24));
        (0..24).for_each(|node| series.block_mut(node)[0] = value(node));
        for len in [1, 6, 24, 27] {
            let other = Vec::from_iter((0..len).map(|k| 0.9f64.powi(k)));
            for start in 0..=20 {
                for (node, sum) in (start..).zip(series.convolved(&other, start)) {
                    let terms = (0..=node).zip(&other).map(|(k, x)| x * value(node - k));
                    assert!((sum - terms.sum::<f64>()).abs() < 1e-12, "{len}, {node}");
                }
            }
        }
    }
}
