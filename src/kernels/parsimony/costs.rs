//! Sites with costs of their own, laid out in blocks for Sankoff's vectors.

use std::ops::Range;
use std::sync::Arc;

use super::Line;

/// What is known of a site's costs, which saves work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CostShape {
    /// All changes cost the same.
    Equal,
    /// The states lie on a line, in their order.
    Linear,
    Table,
}

#[derive(Clone, Debug)]
pub(crate) struct SiteCosts {
    pub(crate) shape: CostShape,
    /// At least two.
    pub(crate) states: usize,
    /// A square with the parent's state in rows. A change that is forbidden costs `u32::MAX`.
    pub(crate) costs: Arc<[u32]>,
    /// The least that the site costs on any tree. Only implied weights need it.
    pub(crate) fewest: u32,
}

/// Goloboff's h / (h + k) for h extra steps, as a whole number that is a little too low.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ImpliedFit {
    concavity: f32,
    /// Brings the fit of the most steps that there can be to 1, so that all digits are of use.
    stretch: f32,
    /// What one stands for.
    pub(crate) unit: f64,
}

impl ImpliedFit {
    pub(crate) const LARGEST: u32 = 1 << (f32::MANTISSA_DIGITS - 1);

    pub(crate) fn new(concavity: f64, most_steps: u32) -> Self {
        let most = f64::from(most_steps.max(1));
        let bounded = concavity.clamp(1e-20, 1e20);
        let unit = most / (most + concavity) / f64::from(Self::LARGEST);
        Self { concavity: bounded as f32, stretch: ((most + bounded) / most) as f32, unit }
    }

    /// For 16 sites.
    #[inline(always)]
    pub(super) fn of(self, costs: Line, fewest: Line) -> Line {
        /// More than all rounding can add.
        const MARGIN: u32 = 4;
        let [mut numbers, fewest]: [[u32; 16]; 2] = bytemuck::cast([costs, fewest]);
        for site in 0..numbers.len() {
            let extra = numbers[site].saturating_sub(fewest[site]) as i32 as f32;
            // From 1 to 2, the digits of a float are those of its fraction.
            let fit = 1.0 + extra * self.stretch / (extra + self.concavity);
            numbers[site] = fit.to_bits().saturating_sub(1_f32.to_bits() + MARGIN);
        }
        bytemuck::cast(numbers)
    }
}

/// Sites of one shape that share the lanes of some lines.
#[derive(Debug)]
pub(super) struct Block {
    pub(super) shape: CostShape,
    pub(super) states: usize,
    pub(super) sites: Range<usize>,
    pub(super) first_line: usize,
    /// The one cost, those between neighbors, or the square; then the same from child to parent.
    pub(super) costs: [Arc<[Line]>; 2],
    pub(super) fewest: [Line; 2],
}

#[derive(Debug)]
pub(crate) struct CostBlocks {
    sites: Vec<SiteCosts>,
    pub(super) blocks: Vec<Block>,
    /// Whether a lane has 16 bits, and not 32.
    pub(super) is_narrow: bool,
    /// In each lane, a cost above that of any tree. Four of them do not overflow.
    pub(super) forbidden: Line,
    pub(super) implied: Option<ImpliedFit>,
}

impl CostBlocks {
    /// No site may cost more than this on a tree.
    pub(crate) const MOST_COST: u32 = u32::MAX / 4;
    const MOST_NARROW_COST: u32 = u16::MAX as u32 / 4;

    /// Sites of one shape should be together, those with the most states first. None costs more than `most`.
    pub(crate) fn new(sites: Vec<SiteCosts>, most: u32, implied: Option<ImpliedFit>) -> Self {
        let is_narrow = most <= Self::MOST_NARROW_COST;
        let mut all = Self { sites, blocks: Vec::new(), is_narrow, forbidden: Line::ZEROS, implied };
        all.forbidden = all.line(std::iter::repeat_n(u32::MAX, all.lanes()));
        let mut first = 0;
        while let Some(site) = all.sites.get(first) {
            let alike = all.sites[first..].iter().take(all.lanes()).take_while(|other| other.shape == site.shape);
            let block = all.block(first..first + alike.count());
            first = block.sites.end;
            all.blocks.push(block);
        }
        all
    }

    fn block(&self, range: Range<usize>) -> Block {
        let sites = &self.sites[range.clone()];
        let shape = sites[0].shape;
        let states = sites.iter().map(|site| site.states).fold(2, usize::max);
        let changes: Vec<[usize; 2]> = match shape {
            CostShape::Equal => vec![[0, 1]],
            CostShape::Linear => (1..states).map(|state| [state - 1, state]).collect(),
            CostShape::Table => (0..states * states).map(|at| [at / states, at % states]).collect(),
        };
        let costs = [0, 1].map(|side| {
            let line =
                |change: &[usize; 2]| self.line(sites.iter().map(|site| site.cost(change[side], change[1 - side])));
            let lines: Arc<[Line]> = changes.iter().map(line).collect();
            // Blocks that share their costs keep them in the cache.
            let earlier = self.blocks.last().map(|block| &block.costs[side]);
            earlier.filter(|&earlier| *earlier == lines).cloned().unwrap_or(lines)
        });
        let fewest = self.halves(sites.iter().map(|site| site.fewest));
        Block { shape, states, sites: range, first_line: self.lines(), costs, fewest }
    }

    fn lanes(&self) -> usize {
        if self.is_narrow { 32 } else { 16 }
    }

    /// The lines that the blocks take in a view.
    pub(crate) fn lines(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.first_line + block.states)
    }

    /// A number in each lane, where one that is too large stands for a forbidden change.
    fn line(&self, numbers: impl Iterator<Item = u32>) -> Line {
        let mut line = Line::ZEROS;
        for (lane, number) in numbers.enumerate() {
            match self.is_narrow {
                true => bytemuck::cast_mut::<_, [u16; 32]>(&mut line)[lane] = number.min(Self::MOST_NARROW_COST) as u16,
                false => bytemuck::cast_mut::<_, [u32; 16]>(&mut line)[lane] = number.min(Self::MOST_COST),
            }
        }
        line
    }

    /// A block's numbers in 32 bits each: narrow lanes take turns in the two lines, and wide ones fill the first.
    fn halves(&self, numbers: impl Iterator<Item = u32>) -> [Line; 2] {
        let turns = self.lanes() / 16;
        let mut halves = [[0; 16]; 2];
        for (lane, number) in numbers.enumerate() {
            halves[lane % turns][lane / turns] = number;
        }
        bytemuck::cast(halves)
    }

    /// [`Self::halves`] for each block, of a number for each site.
    pub(super) fn by_halves(&self, numbers: &[u32]) -> Vec<[Line; 2]> {
        self.blocks.iter().map(|block| self.halves(numbers[block.sites.clone()].iter().copied())).collect()
    }

    /// Writes the vectors of a leaf, given the set of states that it has at each site.
    pub(super) fn write_leaf(&self, lines: &mut [Line], set_at: impl Fn(usize) -> u32) {
        for block in &self.blocks {
            let sets: Vec<u32> = block.sites.clone().map(&set_at).collect();
            for above in 0..block.states {
                let cost = |(site, &set): (&SiteCosts, &u32)| site.cost_into(above, set);
                lines[block.first_line + above] =
                    self.line(self.sites[block.sites.clone()].iter().zip(&sets).map(cost));
            }
        }
    }
}

impl SiteCosts {
    /// A state that only other sites of the block have is out of reach.
    fn cost(&self, from: usize, to: usize) -> u32 {
        if from.max(to) < self.states { self.costs[from * self.states + to] } else { u32::MAX }
    }

    fn cost_into(&self, from: usize, set: u32) -> u32 {
        if set.is_power_of_two() {
            return self.cost(from, set.trailing_zeros() as usize);
        }
        (0..self.states).filter(|to| set >> to & 1 == 1).map(|to| self.cost(from, to)).fold(u32::MAX, u32::min)
    }
}
