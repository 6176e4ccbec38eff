//! Implied weights on Fitch's sets: a tree that keeps count of each site's extra steps while it is annealed.
//!
//! A move adds or saves at most one change at a site of the sets, so the two slopes of h / (h + k) at the present
//! count price it. That is exact but for rounding, unless one move changes several steps of one ordered character.

use std::cmp::Reverse;

use rand::Rng;

use super::annealing::{FROZEN, Schedule};
use super::matrix::{CharacterMatrix, Sites};
use super::moves::MoveObserver;
use super::patterns::Pattern;
use super::scored::{Reach, Scored};
use super::topology::Topology;
use crate::algo::parsimony::sets::fewest_states;
use crate::context::Random;
use crate::error::Result;
use crate::kernels::parsimony::{FitchKernel, Line, SlopedKernel};

/// A character, which is one or more sites of the sets.
struct Character {
    weight: f64,
    sites: Vec<usize>,
    /// What these cost on their best trees.
    fewest: f64,
}

/// One of the sites that stand for a character.
struct Factor {
    character: usize,
    cost: f64,
}

pub(super) struct Slopes {
    concavity: f64,
    characters: Vec<Character>,
    factors: Vec<Factor>,
}

impl Slopes {
    /// Takes each character's weight, and its unordered patterns with the cost of a change. Gives the sets too.
    pub(super) fn new(concavity: f64, given: Vec<(f64, Vec<(Pattern, f64)>)>) -> (Self, Sites) {
        let mut characters = Vec::new();
        let mut sites = Vec::new();
        for (character, (weight, factors)) in given.into_iter().enumerate() {
            characters.push(Character { weight, sites: Vec::new(), fewest: 0.0 });
            let simple =
                factors.into_iter().map(|(pattern, cost)| (pattern.simplified().0, Factor { character, cost }));
            sites.extend(simple.filter(|(pattern, _)| pattern.states > 1));
        }
        sites.sort_by_key(|(pattern, _)| Reverse(pattern.states));
        for (site, (pattern, factor)) in sites.iter().enumerate() {
            let character = &mut characters[factor.character];
            character.sites.push(site);
            character.fewest += factor.cost * (fewest_states(pattern.sets.iter().copied()) - 1) as f64;
        }
        let (patterns, factors) = sites.into_iter().unzip();
        (Self { concavity, characters, factors }, Sites { patterns })
    }

    fn fit(&self, character: usize, extra: f64) -> f64 {
        let extra = extra.max(0.0);
        self.characters[character].weight * extra / (extra + self.concavity)
    }

    /// What one more change at a site adds, and what one less takes off, given its character's extra steps.
    fn at(&self, site: usize, extra: f64) -> [f64; 2] {
        let Factor { character, cost } = self.factors[site];
        let present = self.fit(character, extra);
        [self.fit(character, extra + cost) - present, present - self.fit(character, extra - cost)]
    }

    /// What the first extra change at each site adds. No other adds more.
    pub(super) fn steepest(&self) -> impl Iterator<Item = f64> {
        (0..self.factors.len()).map(|site| self.at(site, 0.0)[0])
    }

    /// One weight for each site that suits the trees near this one.
    pub(super) fn near(&self, tree: &Scored<FitchKernel>) -> Vec<f64> {
        let extra = self.extra_steps(tree);
        let weight = |(site, factor): (usize, &Factor)| match self.at(site, extra[factor.character]) {
            [gain, loss] if loss > 0.0 => gain.midpoint(loss),
            [gain, _] => gain,
        };
        self.factors.iter().enumerate().map(weight).collect()
    }

    /// Of each character.
    fn extra_steps(&self, tree: &Scored<FitchKernel>) -> Vec<f64> {
        let mut extra: Vec<f64> = self.characters.iter().map(|character| -character.fewest).collect();
        let mut kernel = SlopedKernel::new(&tree.matrix.kernel, 0);
        let [top, a, b] = tree.topology.around(tree.focus());
        let children = (tree.topology.leaves()..tree.topology.nodes()).map(|node| tree.topology.around(node));
        // A view merged with itself is that view, so this gives the changes of each join.
        for views in children.map(|[_, left, right]| [left, left, right]).chain([[a, b, top]]) {
            kernel.clipping(&tree.views, views);
            for_each_site(kernel.changing(), |site| extra[self.factors[site].character] += self.factors[site].cost);
        }
        extra
    }
}

#[inline]
fn for_each_site(blocks: &[Line], mut visit: impl FnMut(usize)) {
    for (position, &word) in bytemuck::cast_slice::<_, u64>(blocks).iter().enumerate() {
        let mut rest = word;
        while rest != 0 {
            visit(position * u64::BITS as usize + rest.trailing_zeros() as usize);
            rest &= rest - 1;
        }
    }
}

pub(super) struct ImpliedWalk<'a> {
    /// Its own score is not kept up.
    tree: Scored<'a, FitchKernel>,
    slopes: &'a Slopes,
    kernel: SlopedKernel,
    /// Of each character.
    extra: Vec<f64>,
    /// What 1 stands for in a price.
    unit: f64,
    heaviest: u32,
    /// The sites at which a subtree needed a change before it was moved.
    changed: Vec<Line>,
}

impl<'a> ImpliedWalk<'a> {
    /// `grain` is what a typical change adds to the score.
    pub(super) fn new(sets: &'a CharacterMatrix<FitchKernel>, slopes: &'a Slopes, start: Topology, grain: f64) -> Self {
        /// Each binary digit of the weights takes time, so a typical change is divided no further.
        const PARTS: f64 = 32.0;
        const HEAVIEST: f64 = 4095.0;
        let steepest = slopes.steepest().fold(f64::MIN_POSITIVE, f64::max);
        let heaviest = ((PARTS * steepest / grain).clamp(PARTS, HEAVIEST) as u32).next_power_of_two() - 1;
        let tree = Scored::new(sets, start);
        let mut walk = Self {
            extra: slopes.extra_steps(&tree),
            tree,
            slopes,
            kernel: SlopedKernel::new(&sets.kernel, heaviest),
            unit: steepest / f64::from(heaviest),
            heaviest,
            changed: Vec::new(),
        };
        (0..slopes.characters.len()).for_each(|character| walk.weigh(character));
        walk
    }

    fn weigh(&mut self, character: usize) {
        for &site in &self.slopes.characters[character].sites {
            let slopes = self.slopes.at(site, self.extra[character]);
            self.kernel.set_weights(site, slopes.map(|slope| ((slope / self.unit + 0.5) as u32).min(self.heaviest)));
        }
    }

    fn score(&self) -> f64 {
        self.extra.iter().enumerate().map(|(character, &extra)| self.slopes.fit(character, extra)).sum()
    }

    /// The views of the two sides of the branch that `clipped` hangs on, and its own.
    fn beside(&self, clipped: usize) -> [usize; 3] {
        let [a, b] = self.tree.topology.beyond(self.tree.focus(), clipped);
        [a, b, clipped]
    }

    /// Moves the subtree that was last clipped to the branch above `far`.
    fn regraft(&mut self, clipped: usize, far: usize) {
        let mut changed = std::mem::take(&mut self.changed);
        self.kernel.changing().clone_into(&mut changed);
        self.tree.regraft(clipped, far, 0);
        self.kernel.clipping(&self.tree.views, self.beside(clipped));
        for (before, after) in changed.iter_mut().zip(self.kernel.changing()) {
            before.0.iter_mut().zip(after.0).for_each(|(before, after)| *before ^= after);
        }
        for_each_site(&changed, |site| {
            let Factor { character, cost } = self.slopes.factors[site];
            let is_gained = self.kernel.changing()[site / Line::BITS].has(site % Line::BITS);
            self.extra[character] += if is_gained { cost } else { -cost };
            self.weigh(character);
        });
        self.changed = changed;
    }

    /// As [`Scored::annealing_pass`].
    fn pass(
        &mut self,
        temperature: f64,
        reach: Reach,
        random: &mut Random,
        observer: &impl MoveObserver,
    ) -> Result<()> {
        for node in self.tree.tour(random.random_range(0..self.tree.matrix.leaves)) {
            observer.check()?;
            self.tree.refocus(node);
            for clipped in self.tree.topology.around(node) {
                let views = self.beside(clipped);
                let kernel = self.kernel.clipping(&self.tree.views, views);
                if let Some((far, _)) = self.tree.draw_place(kernel, clipped, temperature, reach, random) {
                    self.regraft(clipped, far);
                    break;
                }
            }
        }
        Ok(())
    }

    /// Cools the tree and climbs it by SPR. The schedule is in the user's units.
    pub(super) fn anneal(
        mut self,
        passes: usize,
        schedule: Schedule,
        random: &mut Random,
        observer: &impl MoveObserver,
    ) -> Result<Topology> {
        /// A smaller gain than this share of the score is noise.
        const ROUNDING: f64 = 1e-9;
        /// The few sites that fit well outweigh the others, and it takes more heat to get past them.
        const HEAT: f64 = 2.5;
        const REACH: f64 = 0.6;
        let schedule = schedule.scaled(1.0 / self.unit).hotter(HEAT);
        for pass in 0..passes {
            let temperature = schedule.temperature(pass as f64 / passes as f64);
            self.pass(temperature, schedule.scaled(REACH).reach_of_pass(pass), random, observer)?;
        }
        let mut before = f64::INFINITY;
        while self.score() < before * (1.0 - ROUNDING) {
            before = self.score();
            self.pass(FROZEN, schedule.wide(), random, observer)?;
        }
        Ok(self.tree.topology)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::{prop_assert, proptest};

    use super::*;
    use crate::algo::parsimony::Scoring;
    use crate::algo::parsimony::characters::Characters;
    use crate::algo::parsimony::search::addition::random_addition;
    use crate::algo::parsimony::search::guide::Guide;
    use crate::algo::parsimony::search::packing::{Packed, Packer};
    use crate::algo::parsimony::testing::{naive_score, related_rows};
    use crate::data::{Alignment, Taxa};
    use crate::kernels::Isa;
    use crate::testing::{any_random, cases, context};

    proptest! {
        #![proptest_config(cases(30))]

        #[test]
        fn a_walk_knows_its_score_and_the_price_of_each_move(
            taxa in 5..11_usize,
            sites in 20..900_usize,
            has_order: bool,
            mut random in any_random(),
        ) {
            let cx = context();
            let rows = related_rows(taxa, sites, &["0", "1", "2", "3"], &["?", "{12}"], &mut random);
            let alignment = Alignment::new(Taxa::numbered("t", taxa), &rows, None).unwrap();
            let scoring = Scoring {
                implied: Some([0.5, 3.0, 40.0][sites % 3]),
                ordered: has_order.then(|| (0..sites).step_by(2).collect()),
                weights: Some((0..sites).map(|site| (site % 4) as f64).collect()),
                ..Scoring::default()
            };
            let characters = Characters::new(&alignment, &scoring, &cx).unwrap();
            let Packed::Mixed(exact, division) = Packer::new(&characters, &cx).unwrap().pack().unwrap() else { return Ok(()) };
            let Guide { matrix: mut sets, implied } = Guide::new(&exact, &division, &characters, &cx).unwrap().unwrap();
            let slopes = implied.unwrap();
            let naive = |topology: &Topology| naive_score(&topology.to_tree(alignment.taxa()).0, &alignment, &scoring);
            for isa in Isa::available() {
                sets.kernel = FitchKernel::new(isa, &sets.sites.states(), &sets.weights);
                let start = random_addition(&sets, &mut random, || Ok(())).unwrap().topology;
                let mut walk = ImpliedWalk::new(&sets, &slopes, start, 0.0);
                walk.pass(1e9, Reach::Everywhere, &mut random, &cx).unwrap();
                let score = naive(&walk.tree.topology);
                prop_assert!((walk.score() - score).abs() < 1e-9, "{} for {score}", walk.score());

                let node = walk.tree.focus();
                let clipped = walk.tree.topology.first(node);
                let views = walk.beside(clipped);
                let mut prices = Vec::new();
                let kernel = walk.kernel.clipping(&walk.tree.views, views);
                walk.tree.scan_by(kernel, clipped, Reach::Everywhere, |far, price| prices.push((far, price)));
                for (far, price) in prices.into_iter().filter(|_| !has_order).take(3) {
                    let mut moved = walk.tree.topology.clone();
                    moved.regraft(node, clipped, walk.tree.branch_above(far));
                    let error = (naive(&moved) - score) / walk.unit - price as f64;
                    prop_assert!(error.abs() <= 0.5 * slopes.factors.len() as f64, "{error}");
                }
            }
        }
    }
}
