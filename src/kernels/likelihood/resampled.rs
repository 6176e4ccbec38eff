//! Sums over site patterns under many weightings at once, with one weighting in each lane.

use super::lanes::Lanes;
use super::{Kernel, Layout, Line, Precision};
use crate::kernels::Isa;

/// For each row of numbers, its sum under each of 16 weightings. `weights` has a line of single numbers for each entry.
pub(crate) fn resampled_sums(isa: Isa, weights: &[Line], rows: &[&[f32]]) -> Vec<[f32; 16]> {
    let mut sums = vec![Line::default(); rows.len()];
    Layout::new(isa, Precision::Single, 0, 0).launch_for::<_, 0>(Sums { weights, rows, sums: &mut sums });
    sums.into_iter().map(bytemuck::cast).collect()
}

struct Sums<'a> {
    weights: &'a [Line],
    rows: &'a [&'a [f32]],
    sums: &'a mut [Line],
}

impl Kernel for Sums<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes, const WIDTH: usize>(self, cpu: V::Proof, _: usize) {
        /// Rows that are summed side by side: enough to hide latency, and few enough for the registers.
        const TILE: usize = 6;
        let entries = self.weights.len();
        for first in (0..self.rows.len()).step_by(TILE) {
            let count = TILE.min(self.rows.len() - first);
            let mut rows: [&[V::Real]; TILE] = [&[]; TILE];
            for nth in 0..TILE {
                rows[nth] = &bytemuck::cast_slice(self.rows[first + nth.min(count - 1)])[..entries];
            }
            let mut sums = [V::constant(cpu, 0.0); TILE];
            for entry in 0..entries {
                let weight = V::load(cpu, &self.weights[entry]);
                for nth in 0..TILE {
                    sums[nth] = weight.mul_add(V::splat(cpu, rows[nth][entry]), sums[nth]);
                }
            }
            for nth in 0..count {
                self.sums[first + nth] = sums[nth].line();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;

    use super::*;
    use crate::testing::context;

    #[test]
    fn each_lane_is_a_weighted_sum() {
        let mut random = context().random(0);
        for (entries, count) in [(0, 2), (1, 1), (37, 6), (20, 13), (5, 0)] {
            let mut whole = |count: usize| (0..count).map(|_| f32::from(random.random_range(-4..9i8))).collect();
            let weights: Vec<f32> = whole(16 * entries);
            let rows: Vec<Vec<f32>> = (0..count).map(|_| whole(entries)).collect();
            let sum =
                |row: &Vec<f32>, lane: usize| (0..entries).map(|entry| row[entry] * weights[16 * entry + lane]).sum();
            let expected: Vec<[f32; 16]> = rows.iter().map(|row| std::array::from_fn(|lane| sum(row, lane))).collect();
            let lines = Precision::Single.pack(weights.len(), |position| weights[position].into());
            for isa in Isa::available() {
                assert_eq!(resampled_sums(isa, &lines, &rows.iter().map(Vec::as_slice).collect::<Vec<_>>()), expected);
            }
        }
    }
}
