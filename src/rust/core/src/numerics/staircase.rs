//! Fast exact draws from a smooth density, by rejection between two staircases.
//!
//! Each narrow cell has a floor under the density and a roof over it. About 98% of the area
//! lies under the floors, where a draw needs no look at the density.

use crate::random::Stream;
use crate::{Error, Result};
use rand::Rng;
use rand_distr::weighted::WeightedAliasIndex;

/// A cell is halved while the area between its floor and roof exceeds this share of the whole.
const GAP_SHARE: f64 = 2e-4;

struct Cell {
    lower: f64,
    width: f64,
    floor: f64,
    roof: f64,
    piece: usize,
}

pub struct Staircase {
    cells: Vec<Cell>,
    /// Index 2c is the area under the floor of cell c; 2c + 1 is that between floor and roof.
    areas: WeightedAliasIndex<f64>,
}

impl Staircase {
    /// `density(piece, x)` is smooth on each of `pieces`, and integrates to 1 over them all.
    pub fn new(pieces: &[[f64; 2]], density: impl Fn(usize, f64) -> f64) -> Result<Self> {
        // Wider cells could step over the peak.
        let widest = pieces
            .iter()
            .map(|[lower, upper]| upper - lower)
            .sum::<f64>()
            / 24.0;
        let mut cells = Vec::new();
        for (piece, &[lower, upper]) in pieces.iter().enumerate() {
            let mut pending = vec![(lower, upper, density(piece, lower), density(piece, upper))];
            while let Some((lower, upper, left, right)) = pending.pop() {
                let (middle, width) = (0.5 * (lower + upper), upper - lower);
                let centre = density(piece, middle);
                // Four times what a parabola can pass its three points by.
                let margin = 0.5 * (left - 2.0 * centre + right).abs();
                let floor = (left.min(centre).min(right) - margin).max(0.0);
                let roof = left.max(centre).max(right) + margin;
                let coarse = width > widest || (roof - floor) * width > GAP_SHARE;
                if coarse && lower < middle && middle < upper && cells.len() < 10_000 {
                    pending.extend([
                        (middle, upper, centre, right),
                        (lower, middle, left, centre),
                    ]);
                } else {
                    cells.push(Cell {
                        lower,
                        width,
                        floor,
                        roof,
                        piece,
                    });
                }
            }
        }
        let areas = cells
            .iter()
            .flat_map(|c| [c.floor * c.width, (c.roof - c.floor) * c.width]);
        let areas: Vec<f64> = areas.collect();
        let snug = (0.999..1.5).contains(&areas.iter().sum::<f64>());
        match WeightedAliasIndex::new(areas) {
            Ok(areas) if snug => Ok(Self { cells, areas }),
            _ => Err(Error::Numerical("a posterior density")),
        }
    }

    /// A draw and the piece that it lies in. `density` is the one given to [`new`](Self::new).
    #[inline]
    pub fn sample(&self, density: impl Fn(usize, f64) -> f64, rng: &mut Stream) -> (usize, f64) {
        loop {
            let area = rng.sample(&self.areas);
            let cell = &self.cells[area / 2];
            let x = cell.lower + cell.width * rng.random::<f64>();
            if area % 2 == 0
                || cell.floor + (cell.roof - cell.floor) * rng.random::<f64>()
                    < density(cell.piece, x)
            {
                return (cell.piece, x);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{random::stream, testing::assert_distributed};

    #[test]
    fn a_skewed_density_is_enclosed_and_sampled() {
        let density = |_: usize, x: f64| x * (-x).exp();
        let stairs = Staircase::new(&[[0.0, 0.3], [0.3, 120.0]], density).unwrap();
        for (cell, step) in stairs
            .cells
            .iter()
            .flat_map(|c| (0..=20).map(move |s| (c, s)))
        {
            let height = density(0, cell.lower + cell.width * f64::from(step) / 20.0);
            assert!(cell.floor <= height && height <= cell.roof);
        }
        let rng = &mut stream(&[4]);
        assert_distributed(|| {
            let (piece, x) = stairs.sample(density, rng);
            assert_eq!(piece, usize::from(x >= 0.3));
            1.0 - (1.0 + x) * (-x).exp()
        });
    }
}
