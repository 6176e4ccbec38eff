//! The weights of least squares.

use rayon::prelude::*;

use super::FitOptions;
use crate::algo::distance_trees::tolerance::largest;
use crate::context::{Context, memory};
use crate::data::Distances;
use crate::error::{Result, bail};
use crate::os::memory::zeroed;

/// The largest ratio of two weights. Past it, the heavy pairs would leave the light ones no digits.
const WIDEST_RATIO: f64 = 1e12;

/// The weight of each pair, with distances in units of the largest: 1/d^power, or else a given one.
#[derive(Clone, Debug)]
pub(crate) struct Weighting {
    power: f64,
    /// In the order of the distances.
    given: Option<Distances>,
    /// The largest distance, unless all are zero.
    pub(crate) scale: f64,
    /// Smaller distances, zero among them, weigh as much as this one.
    pub(crate) floor: f64,
    /// What a weight of 1 here stands for.
    pub(crate) unit: f64,
}

impl Weighting {
    pub(crate) fn new(
        distances: &Distances,
        &FitOptions { power, ref weights, .. }: &FitOptions,
        cx: &Context,
    ) -> Result<Self> {
        if !(0.0..=4.0).contains(&power) {
            bail!("the power must be from 0 to 4");
        }
        let scale = Some(largest(distances)).filter(|&largest| largest > 0.0).unwrap_or(1.0);
        let least = distances.triangle().iter().copied().filter(|&distance| distance > 0.0).fold(scale, f64::min);
        let given = weights.as_ref().map(|weights| in_order_of(distances, weights, cx)).transpose()?;
        let unit = given.as_ref().map_or(scale.powf(-power), largest);
        Ok(Self { power, given, scale, floor: least.max(scale * WIDEST_RATIO.powf(-1.0 / power)), unit })
    }

    #[inline]
    pub(crate) fn of(&self, [i, j]: [usize; 2], distance: f64) -> f64 {
        let inverse = self.scale / distance.max(self.floor);
        match (&self.given, self.power) {
            (Some(given), _) => given.get(i, j) / self.unit,
            (None, 0.0) => 1.0,
            (None, 1.0) => inverse,
            (None, 2.0) => inverse * inverse,
            (None, power) => inverse.powf(power),
        }
    }

    /// A sum of squares over unordered pairs in these units, as one over ordered pairs in the data's.
    pub(crate) fn ssq(&self, squares: f64) -> f64 {
        let unit =
            if self.given.is_some() { self.unit * self.scale.powi(2) } else { self.scale.powf(2.0 - self.power) };
        2.0 * squares.max(0.0) * unit
    }
}

fn in_order_of(distances: &Distances, weights: &Distances, cx: &Context) -> Result<Distances> {
    if let Some([i, j]) = weights.first_negative() {
        bail!("the weight of `{}` and `{}` is negative", weights.taxa().name(i), weights.taxa().name(j));
    }
    if weights.len() > 1 && largest(weights) == 0.0 {
        bail!("all weights are 0, so any lengths would fit");
    }
    let order = cx.pair_taxa((distances.taxa(), "the matrix"), (weights.taxa(), "`weights`"))?;
    Ok(if order.is_sorted() { weights.clone() } else { weights.select_taxa(&order) })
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
    pub(crate) fn new(distances: &Distances, criterion: &FitOptions, cx: &Context) -> Result<Self> {
        let weighting = Weighting::new(distances, criterion, cx)?;
        let taxa = distances.len();
        // As much again for the normal equations.
        memory::require(32 * (taxa as u128).pow(2), format_args!("least squares on {taxa} taxa"))?;
        let mut cells = zeroed(taxa * taxa);
        let fill = |(i, row): (usize, &mut [[f64; 2]])| {
            let mut squares = 0.0;
            for j in (0..taxa).filter(|&j| j != i) {
                // A pair of no weight keeps a trace of one, for the lengths that no other pair decides.
                let weight = weighting.of([i, j], distances.get(i, j)).max(1.0 / WIDEST_RATIO);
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
