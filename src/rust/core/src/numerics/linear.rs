//! The little dense linear algebra that the core needs.

use super::vector::{add_scaled, dot};
use std::ops::{Index, IndexMut};

/// A square matrix, stored by rows.
#[derive(Clone, Debug)]
pub struct Matrix {
    pub size: usize,
    entries: Vec<f64>,
}

impl Index<usize> for Matrix {
    type Output = [f64];
    fn index(&self, row: usize) -> &[f64] {
        &self.entries[row * self.size..][..self.size]
    }
}

impl IndexMut<usize> for Matrix {
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.size..][..self.size]
    }
}

impl Matrix {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut entries = Vec::with_capacity(size * size);
        (0..size).for_each(|row| entries.extend((0..size).map(|column| entry(row, column))));
        Self { size, entries }
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.size).map(|row| dot(&self[row], vector)).collect()
    }

    /// The lower triangular L with L Lᵀ = self, if self is positive definite.
    pub fn cholesky(&self) -> Option<Self> {
        let mut root = Self::from_fn(self.size, |_, _| 0.0);
        for i in 0..self.size {
            for j in 0..=i {
                let rest = self[i][j] - dot(&root[i][..j], &root[j][..j]);
                root[i][j] = if i == j {
                    rest.sqrt()
                } else {
                    rest / root[j][j]
                };
            }
            if !root[i][i].is_normal() {
                return None;
            }
        }
        Some(root)
    }

    /// The inverse, by Gauss-Jordan elimination. It does not pivot, which is safe for the
    /// positive definite, triangular and diagonally dominant matrices met here.
    pub fn inverse(mut self) -> Self {
        for k in 0..self.size {
            let pivot = std::mem::replace(&mut self[k][k], 1.0);
            self[k].iter_mut().for_each(|entry| *entry /= pivot);
            let (above, rest) = self.entries.split_at_mut(k * self.size);
            let (pivot_row, below) = rest.split_at_mut(self.size);
            for row in (above.chunks_mut(self.size)).chain(below.chunks_mut(self.size)) {
                let factor = std::mem::take(&mut row[k]);
                add_scaled(row, -factor, pivot_row);
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_and_inverses_multiply_back() {
        let matrix = Matrix::from_fn(4, |i, j| 1.0 / (i + j + 1) as f64);
        let (root, inverse) = (matrix.cholesky().unwrap(), matrix.clone().inverse());
        for (i, j) in (0..16).map(|entry| (entry / 4, entry % 4)) {
            assert!((dot(&root[i], &root[j]) - matrix[i][j]).abs() < 1e-15);
            assert!((dot(&inverse[i], &matrix[j]) - f64::from(i == j)).abs() < 1e-10);
        }
        assert!(Matrix::from_fn(2, |i, j| (i + j) as f64)
            .cholesky()
            .is_none());
    }
}
