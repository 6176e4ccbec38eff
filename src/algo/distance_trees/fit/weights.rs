//! The weights of least squares.

use rayon::prelude::*;

use crate::algo::distance_trees::tolerance::largest;
use crate::context::{Context, memory};
use crate::data::Distances;
use crate::error::{Result, bail};
use crate::os::memory::zeroed;

/// The largest ratio of two weights. Past it, the heavy pairs would leave the light ones no digits.
const WIDEST_RATIO: f64 = 1e12;

/// The weight of a distance: 1/d^power, in units of the largest distance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weighting {
    power: f64,
    /// The largest distance, unless all are zero.
    pub(crate) scale: f64,
    /// Smaller distances, zero among them, weigh as much as this one.
    pub(crate) floor: f64,
}

impl Weighting {
    pub(crate) fn new(distances: &Distances, power: f64) -> Result<Self> {
        if !(0.0..=4.0).contains(&power) {
            bail!("the power must be from 0 to 4");
        }
        let scale = Some(largest(distances)).filter(|&largest| largest > 0.0).unwrap_or(1.0);
        let least = distances.triangle().iter().copied().filter(|&distance| distance > 0.0).fold(scale, f64::min);
        Ok(Self { power, scale, floor: least.max(scale * WIDEST_RATIO.powf(-1.0 / power)) })
    }

    #[inline]
    pub(crate) fn of(&self, distance: f64) -> f64 {
        let inverse = self.scale / distance.max(self.floor);
        match self.power {
            0.0 => 1.0,
            1.0 => inverse,
            2.0 => inverse * inverse,
            power => inverse.powf(power),
        }
    }

    /// A sum of squares over unordered pairs in these units, as one over ordered pairs in the data's.
    pub(crate) fn ssq(&self, squares: f64) -> f64 {
        2.0 * squares.max(0.0) * self.scale.powf(2.0 - self.power)
    }
}

/// The weight w and the product w·d for each pair of taxa, in units of the largest distance.
pub(crate) struct Weights {
    pub(crate) weighting: Weighting,
    pub(crate) taxa: usize,
    cells: Vec<[f64; 2]>,
    /// The sum of w·d² over unordered pairs: the sum of squares of a tree without length.
    pub(crate) total: f64,
}

impl Weights {
    pub(crate) fn new(distances: &Distances, power: f64, cx: &Context) -> Result<Self> {
        let weighting = Weighting::new(distances, power)?;
        let taxa = distances.len();
        // As much again for the normal equations.
        memory::require(32 * (taxa as u128).pow(2), format_args!("least squares on {taxa} taxa"))?;
        let mut cells = zeroed(taxa * taxa);
        let fill = |(i, row): (usize, &mut [[f64; 2]])| {
            let mut squares = 0.0;
            for j in (0..taxa).filter(|&j| j != i) {
                let weight = weighting.of(distances.get(i, j));
                let distance = distances.get(i, j) / weighting.scale;
                row[j] = [weight, weight * distance];
                squares += weight * distance * distance;
            }
            cx.check().map(|()| squares)
        };
        let rows: Vec<f64> = cells.par_chunks_mut(taxa).enumerate().map(fill).collect::<Result<_>>()?;
        Ok(Self { weighting, taxa, cells, total: rows.iter().sum::<f64>() / 2.0 })
    }

    #[inline]
    pub(crate) fn row(&self, taxon: usize) -> &[[f64; 2]] {
        &self.cells[taxon * self.taxa..][..self.taxa]
    }
}

#[inline]
pub(crate) fn add(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}
