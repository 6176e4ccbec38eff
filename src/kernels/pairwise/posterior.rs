//! The probability that two columns are aligned, summed over all alignments by the forward and backward algorithms.
//!
//! The columns are striped: with `n` stripes, column `j` is in lane `j / n` of stripe `j % n`. So neighbours
//! are in the same lane, and only once a row does a value pass from one lane to the next.

use crate::kernels::dispatched;

pub(crate) const LANES: usize = 8;

type Stripe = [f64; LANES];

/// A row's weights are divided by this whenever one of them passes it.
const RESCALE: f64 = 1e75;

/// The weights of an alignment's parts, other than its pairs. A gap lies between two pairs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transitions {
    /// Of the first column of a short gap, and of a long one.
    pub(crate) open: [f64; 2],
    /// Of each further column.
    pub(crate) extend: [f64; 2],
    /// Of each of the four ends that has columns beyond the outermost pair.
    pub(crate) overhang: f64,
}

/// The odds of each row against each column.
pub(crate) struct Odds<'a> {
    /// Row by row, and stripe by stripe. Past the last column they are 0.
    pub(crate) stripes: &'a [[f32; LANES]],
    pub(crate) width: usize,
}

/// A row, a column, and the probability that they are aligned.
pub(crate) type Likely = (u32, u32, f32);

/// The table of the forward pass, which is kept from one pair of profiles to the next.
#[derive(Default)]
pub(crate) struct Forward(Vec<Aligned>);

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Stripe);

/// The weights of the paths that reach a stripe of the latest row.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Reached {
    any: Stripe,
    /// Of those that go on into a gap down the column, in the next row.
    down: [Stripe; 2],
    /// Of starting at these columns.
    start: Stripe,
}

/// One pass through the table. Backwards, the rows, stripes and lanes are all taken from the last to the first.
struct Pass<const BACKWARDS: bool> {
    row: Vec<Reached>,
    transitions: Transitions,
    /// What is left of a gap along the row after a whole lane.
    across_lane: [f64; 2],
    rescalings: i32,
}

/// Where a column is among some stripes, if their lanes are laid end to end.
pub(crate) fn striped(column: usize, stripes: usize) -> usize {
    column % stripes * LANES + column / stripes
}

impl<const BACKWARDS: bool> Pass<BACKWARDS> {
    #[inline(always)]
    fn new(width: usize, transitions: Transitions) -> Self {
        let stripes = width.div_ceil(LANES);
        let mut row = vec![Reached::default(); stripes];
        let first = if BACKWARDS { width - 1 } else { 0 };
        for column in 0..width {
            row[column % stripes].start[column / stripes] = if column == first { 1.0 } else { transitions.overhang };
        }
        let across_lane = transitions.extend.map(|extend| (0..stripes).fold(1.0, |left, _| left * extend));
        Self { row, transitions, across_lane, rescalings: 0 }
    }

    #[inline(always)]
    fn nth(nth: usize, count: usize) -> usize {
        if BACKWARDS { count - 1 - nth } else { nth }
    }

    /// For each lane, what comes out of the lanes before it, of which each lets a share `kept` through.
    #[inline(always)]
    fn carried(leaving: Stripe, kept: f64) -> Stripe {
        let mut entering = [0.0; LANES];
        for nth in 1..LANES {
            let before = Self::nth(nth - 1, LANES);
            entering[Self::nth(nth, LANES)] = leaving[before] + entering[before] * kept;
        }
        entering
    }

    /// Moves on by a row, and shows `visit` each stripe's weights before its pairs and with them.
    #[inline(always)]
    fn advance(&mut self, odds: &[[f32; LANES]], is_first: bool, mut visit: impl FnMut(usize, Stripe, Stripe)) {
        let Transitions { open, extend, overhang } = self.transitions;
        let stripes = self.row.len();
        let start = if is_first { 1.0 } else { overhang * rescaled(-self.rescalings) };
        let mut diagonal = Self::carried(self.row[Self::nth(stripes - 1, stripes)].any, 0.0);
        let mut across = [[0.0; LANES]; 2];
        for nth in 0..stripes {
            let stripe = Self::nth(nth, stripes);
            let above = self.row[stripe];
            let odds = odds[stripe];
            let mut here = above;
            let mut before = [0.0; LANES];
            let mut paired = [0.0; LANES];
            for lane in 0..LANES {
                before[lane] = diagonal[lane] + start * above.start[lane];
                paired[lane] = before[lane] * f64::from(odds[lane]);
                let gapped = (above.down[0][lane] + above.down[1][lane]) + (across[0][lane] + across[1][lane]);
                here.any[lane] = paired[lane] + gapped;
            }
            for kind in 0..2 {
                for lane in 0..LANES {
                    let opened = paired[lane] * open[kind];
                    here.down[kind][lane] = above.down[kind][lane] * extend[kind] + opened;
                    across[kind][lane] = across[kind][lane] * extend[kind] + opened;
                }
            }
            visit(stripe, before, paired);
            diagonal = above.any;
            self.row[stripe] = here;
        }
        let mut short = Self::carried(across[0], self.across_lane[0]);
        let mut long = Self::carried(across[1], self.across_lane[1]);
        let mut sum = [0.0; LANES];
        for nth in 0..stripes {
            let reached = &mut self.row[Self::nth(nth, stripes)];
            let mut any = reached.any;
            for lane in 0..LANES {
                any[lane] += short[lane] + long[lane];
                short[lane] *= extend[0];
                long[lane] *= extend[1];
                sum[lane] += any[lane];
            }
            reached.any = any;
        }
        if total(sum) > RESCALE {
            self.rescalings += 1;
            for Reached { any, down, .. } in &mut self.row {
                any.iter_mut().chain(down.as_flattened_mut()).for_each(|weight| *weight /= RESCALE);
            }
        }
    }
}

#[inline(always)]
fn rescaled(times: i32) -> f64 {
    let factor = if times < 0 { 1.0 / RESCALE } else { RESCALE };
    (0..times.unsigned_abs().min(5)).fold(1.0, |product, _| product * factor)
}

#[inline(always)]
fn total(values: Stripe) -> f64 {
    values.iter().sum()
}

dispatched! {
    /// The pairs with a probability of at least `least`, from the last row to the first. There must be rows and columns.
    pub(crate) fn likely_pairs(odds: &Odds, transitions: Transitions, least: f64, table: &mut Forward) -> Vec<Likely> {
        let stripes = odds.width.div_ceil(LANES);
        let height = odds.stripes.len() / stripes;
        if table.0.len() < odds.stripes.len() {
            table.0.resize(odds.stripes.len(), Aligned([0.0; LANES]));
        }
        let mut forward = Pass::<false>::new(odds.width, transitions);
        let mut backward = Pass::<true>::new(odds.width, transitions);
        let mut rescalings = Vec::with_capacity(height);
        // The weight of all alignments, and how often it was rescaled.
        let mut all = 0.0;
        let mut all_rescalings = 0;
        for (row, (odds, kept)) in odds.stripes.chunks(stripes).zip(table.0.chunks_mut(stripes)).enumerate() {
            all *= rescaled(all_rescalings - forward.rescalings);
            all_rescalings = forward.rescalings;
            rescalings.push(forward.rescalings);
            let mut ending = [0.0; LANES];
            forward.advance(odds, row == 0, #[inline(always)] |stripe, _, paired| {
                kept[stripe] = Aligned(paired);
                let end = backward.row[stripe].start;
                for lane in 0..LANES {
                    ending[lane] += paired[lane] * end[lane];
                }
            });
            all += total(ending) * if row + 1 == height { 1.0 } else { transitions.overhang };
        }
        let mut pairs = Vec::with_capacity(4 * height);
        let mut products = vec![Aligned([0.0; LANES]); stripes];
        for row in (0..height).rev() {
            let whole = all * rescaled(all_rescalings - rescalings[row] - backward.rescalings);
            let kept = &table.0[row * stripes..][..stripes];
            let odds = &odds.stripes[row * stripes..][..stripes];
            backward.advance(odds, row + 1 == height, #[inline(always)] |stripe, after, _| {
                let mut product = kept[stripe].0;
                for lane in 0..LANES {
                    product[lane] *= after[lane];
                }
                products[stripe] = Aligned(product);
            });
            for (stripe, product) in products.iter().enumerate() {
                let mut lanes = super::lanes::above(ISA, product.0, least * whole);
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize;
                    lanes &= lanes - 1;
                    let probability = (product.0[lane] / whole).min(1.0);
                    pairs.push((row as u32, (lane * stripes + stripe) as u32, probability as f32));
                }
            }
        }
        pairs
    }
}

dispatched! {
    /// For each column, 2 to the power of its mean score against some states. `scores` has a line for each state.
    pub(crate) fn mean_odds(shares: &[(usize, f32)], scores: &[f32], odds: &mut [f32]) {
        odds.fill(0.0);
        for &(state, share) in shares {
            let line = &scores[state * odds.len()..];
            odds.iter_mut().zip(line).for_each(|(sum, score)| *sum += share * score);
        }
        for odds in odds {
            // Within half a unit of a whole power, a cubic is right to a thousandth.
            let power = super::profiles::whole(*odds);
            let rest = *odds - power as f32;
            let scale = f32::from_bits(((power + 127).max(0) as u32) << 23);
            *odds = scale * (1.0 + rest * (std::f32::consts::LN_2 + rest * (0.2422 + rest * 0.0559)));
        }
    }
}
