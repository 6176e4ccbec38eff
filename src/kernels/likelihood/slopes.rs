//! The likelihood as a function of one branch's length.
//!
//! A pattern's likelihood at length t is its likelihood at length 0, plus for each category and
//! eigenvalue λ a coefficient times exp(λt) − 1. Unlike the plain sum of exponentials, this form loses
//! no precision on short branches.

use std::f64::consts::LN_2;

use super::lanes::{Lanes, Logarithm};
use super::pruning::{Place, Reader, positive, weighted_sum};
use super::{Kernel, Layout, Line, Root, Side};

impl Layout {
    /// Writes those coefficients, given the vectors at both `ends` of a branch and their `projections` on
    /// the eigenvectors. Returns the part of the log-likelihood that was scaled away.
    pub(crate) fn spectrum(self, spectrum: &mut [Line], ends: [Side; 2], projections: [Side; 2], root: Root) -> f64 {
        self.launch(Spectrum { spectrum, ends, projections, root })
    }

    /// For each coefficient, whose λ is in `decays` and the chance of whose category is in `chances`: exp(λt) − 1 times
    /// that chance. The first derivatives of all these follow, and then the second.
    pub(crate) fn slope_factors(self, decays: &[Line], chances: &[Line], length: f64, factors: &mut [Line]) {
        // The loop does not depend on the width, so one copy serves all.
        self.launch_for::<_, 0>(Factors { decays, chances, length, factors });
    }

    /// The log-likelihood and its first two derivatives, at the length of the `factors`.
    pub(crate) fn slopes(self, spectrum: &[Line], factors: &[Line], weights: &[Line]) -> [f64; 3] {
        self.launch_for::<_, 0>(Slopes { spectrum, lines: self.spectrum_lines(), factors, weights })
    }
}

struct Factors<'a> {
    decays: &'a [Line],
    chances: &'a [Line],
    length: f64,
    factors: &'a mut [Line],
}

impl Kernel for Factors<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes, const WIDTH: usize>(self, cpu: V::Proof, _: usize) {
        let count = self.decays.len();
        for line in 0..count {
            let decay = V::load(cpu, &self.decays[line]);
            let chance = V::load(cpu, &self.chances[line]);
            let change = decay.mul(V::constant(cpu, self.length)).exp_m1().mul(chance);
            let first = change.add(chance).mul(decay);
            self.factors[line] = change.line();
            self.factors[count + line] = first.line();
            self.factors[2 * count + line] = first.mul(decay).line();
        }
    }
}

struct Spectrum<'a> {
    spectrum: &'a mut [Line],
    ends: [Side<'a>; 2],
    projections: [Side<'a>; 2],
    root: Root<'a>,
}

impl Kernel for Spectrum<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Lanes, const WIDTH: usize>(self, cpu: V::Proof, categories: usize) -> f64 {
        let [near, far] = [Reader::<V, WIDTH>::new(self.ends[0], categories), Reader::new(self.ends[1], categories)];
        let near_projection = Reader::<V, WIDTH>::new(self.projections[0], categories);
        let far_projection = Reader::new(self.projections[1], categories);
        let shares = &bytemuck::cast_slice(self.root.shares).as_chunks::<WIDTH>().0[..categories];
        let lines = 1 + categories * (WIDTH - 1);
        let mut twos = V::constant(cpu, 0.0);
        for block in 0..self.root.weights.len() {
            let (mut at_zero, mut top) = self.root.start::<V>(cpu, block);
            for category in 0..categories {
                let place = Place::new(block, category, categories);
                top = top.max(near.scale(cpu, place).add(far.scale(cpu, place)));
            }
            for category in 0..categories {
                let place = Place::new(block, category, categories);
                let weight = near.scale(cpu, place).add(far.scale(cpu, place)).sub(top).weight_of_scale();
                at_zero = weighted_sum(&near.times(cpu, &far, place), &shares[category]).mul_add(weight, at_zero);
                let product = near_projection.times(cpu, &far_projection, place);
                let coefficients = &mut self.spectrum[block * lines + 1 + category * (WIDTH - 1)..][..WIDTH - 1];
                for k in 1..WIDTH {
                    coefficients[k - 1] = product[k].mul(weight).line();
                }
            }
            self.spectrum[block * lines] = at_zero.line();
            twos = top.mul_add(V::load(cpu, &self.root.weights[block]), twos);
        }
        twos.sum() * LN_2
    }
}

struct Slopes<'a> {
    spectrum: &'a [Line],
    lines: usize,
    factors: &'a [Line],
    weights: &'a [Line],
}

impl Kernel for Slopes<'_> {
    type Output = [f64; 3];

    #[inline(always)]
    fn run<V: Lanes, const WIDTH: usize>(self, cpu: V::Proof, _: usize) -> [f64; 3] {
        let count = self.factors.len() / 3;
        let terms = self.lines - 1;
        let changes: &[V::Real] = &bytemuck::cast_slice(self.factors)[..terms];
        let firsts: &[V::Real] = &bytemuck::cast_slice(&self.factors[count..])[..terms];
        let seconds: &[V::Real] = &bytemuck::cast_slice(&self.factors[2 * count..])[..terms];
        let zero = V::constant(cpu, 0.0);
        let mut total = Logarithm::<V>::zero(cpu);
        let mut slope = zero;
        let mut bend = zero;
        for block in 0..self.weights.len() {
            let spectrum = &self.spectrum[block * self.lines..][..self.lines];
            let mut change = zero;
            let mut first = zero;
            let mut second = zero;
            for term in 0..terms {
                let coefficient = V::load(cpu, &spectrum[term + 1]);
                change = coefficient.mul_add(V::splat(cpu, changes[term]), change);
                first = coefficient.mul_add(V::splat(cpu, firsts[term]), first);
                second = coefficient.mul_add(V::splat(cpu, seconds[term]), second);
            }
            let likelihood = positive(V::load(cpu, &spectrum[0]).add(change));
            let weight = V::load(cpu, &self.weights[block]);
            total.add_weighted(likelihood.logarithm(), weight);
            let inverse = V::constant(cpu, 1.0).div(likelihood);
            let (first, second) = (first.mul(inverse), second.mul(inverse));
            slope = first.mul_add(weight, slope);
            bend = second.sub(first.mul(first)).mul_add(weight, bend);
        }
        [total.sum(), slope.sum(), bend.sum()]
    }
}
