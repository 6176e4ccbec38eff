//! Transition tables, partial vectors and log-likelihoods.

use std::f64::consts::LN_2;

use super::lanes::{Lanes, Logarithm, Real};
use super::{Codes, Kernel, Layout, Line, Root, Side};

impl Layout {
    /// For each category, the first of `terms` plus each other one times exp(λt) − 1, for that category's `width - 1`
    /// `decays` λ. This is a table of transitions, whatever its layout. `factors` is scratch space like `decays`.
    pub(crate) fn blend(self, table: &mut [Line], terms: &[Line], decays: &[Line], length: f64, factors: &mut [Line]) {
        self.launch(Blend { table, terms, decays, length, factors });
    }

    /// Writes the product of two messages, scaled so that its largest entry is from 1 to 2.
    pub(crate) fn combine(self, partial: &mut [Line], sides: [Side; 2]) {
        self.launch(Combine { partial, sides });
    }

    /// The log-likelihood at a node where two messages meet, and perhaps a third that is `ready`.
    /// Each pattern's own goes into `each`, unless that is empty.
    pub(crate) fn score(self, sides: [Side; 2], ready: Option<&[Line]>, root: Root, each: &mut [Line]) -> f64 {
        self.launch(Score { sides, ready, root, each })
    }
}

/// A [`Side`] cut up for one width.
#[derive(Clone, Copy)]
pub(super) enum Reader<'a, V: Lanes, const WIDTH: usize> {
    Tip { codes: &'a [Codes], table: &'a [[Line; WIDTH]], depth: usize },
    Inner { partial: &'a [Line], matrices: &'a [V::Real] },
    Ready { partial: &'a [Line] },
}

/// One category of one block.
#[derive(Clone, Copy)]
pub(super) struct Place {
    block: usize,
    category: usize,
    cell: usize,
}

impl Place {
    #[inline(always)]
    pub(super) fn new(block: usize, category: usize, categories: usize) -> Self {
        Self { block, category, cell: block * categories + category }
    }
}

impl<'a, V: Lanes, const WIDTH: usize> Reader<'a, V, WIDTH> {
    const MATRIX_STRIDE: usize = (WIDTH * WIDTH).next_multiple_of(size_of::<Line>() / size_of::<V::Real>());
    /// Rows that are summed side by side: enough to hide latency, and few enough for the registers.
    const TILE: usize = match WIDTH {
        2 => 2,
        20 => 5,
        _ => 4,
    };

    #[inline(always)]
    pub(super) fn new(side: Side<'a>, categories: usize) -> Self {
        match side {
            Side::Tip { codes, table } => {
                Self::Tip { codes, table: table.as_chunks().0, depth: table.len() / (WIDTH * categories) }
            }
            Side::Inner { partial, matrices } => Self::Inner { partial, matrices: bytemuck::cast_slice(matrices) },
            Side::Ready { partial } => Self::Ready { partial },
        }
    }

    #[inline(always)]
    pub(super) fn scale(&self, cpu: V::Proof, place: Place) -> V {
        match self {
            Self::Tip { .. } => V::constant(cpu, 0.0),
            Self::Inner { partial, .. } | Self::Ready { partial } => {
                V::load(cpu, &partial[place.cell * (WIDTH + 1) + WIDTH])
            }
        }
    }

    #[inline(always)]
    pub(super) fn message(&self, cpu: V::Proof, place: Place) -> [V; WIDTH] {
        let mut message = [V::constant(cpu, 0.0); WIDTH];
        match *self {
            Self::Tip { codes, table, depth } => {
                message = V::look_up(cpu, &table[place.category * depth..][..depth], &codes[place.block]);
            }
            Self::Inner { partial, matrices } => {
                let below = &partial[place.cell * (WIDTH + 1)..][..WIDTH];
                let matrix = &matrices[place.category * Self::MATRIX_STRIDE..][..WIDTH * WIDTH];
                for tile in 0..WIDTH / Self::TILE {
                    let top = tile * Self::TILE;
                    let mut sums = [V::constant(cpu, 0.0); 5];
                    for row in 0..Self::TILE {
                        sums[row] = V::load(cpu, &below[0]).mul(V::splat(cpu, matrix[top + row]));
                    }
                    for column in 1..WIDTH {
                        let entry = V::load(cpu, &below[column]);
                        for row in 0..Self::TILE {
                            sums[row] = entry.mul_add(V::splat(cpu, matrix[column * WIDTH + top + row]), sums[row]);
                        }
                    }
                    #[allow(
                        clippy::manual_memcpy,
                        reason = "a call to copy would take the sums out of their registers"
                    )]
                    for row in 0..Self::TILE {
                        message[top + row] = sums[row];
                    }
                }
            }
            Self::Ready { partial } => {
                let below = &partial[place.cell * (WIDTH + 1)..][..WIDTH];
                for state in 0..WIDTH {
                    message[state] = V::load(cpu, &below[state]);
                }
            }
        }
        message
    }

    /// This message times another.
    #[inline(always)]
    pub(super) fn times(&self, cpu: V::Proof, other: &Self, place: Place) -> [V; WIDTH] {
        let (mut product, other) = (self.message(cpu, place), other.message(cpu, place));
        for state in 0..WIDTH {
            product[state] = product[state].mul(other[state]);
        }
        product
    }
}

impl Root<'_> {
    /// What invariable sites add to a block's likelihoods, and the least scale that this allows.
    #[inline(always)]
    pub(super) fn start<V: Lanes>(&self, cpu: V::Proof, block: usize) -> (V, V) {
        match self.invariant.get(block) {
            Some([chance, least_scale]) => (V::load(cpu, chance), V::load(cpu, least_scale)),
            None => (V::constant(cpu, 0.0), V::constant(cpu, Self::NO_LEAST_SCALE)),
        }
    }
}

#[inline(always)]
pub(super) fn weighted_sum<V: Lanes, const WIDTH: usize>(entries: &[V; WIDTH], shares: &[V::Real]) -> V {
    let cpu = entries[0].proof();
    let mut sum = entries[0].mul(V::splat(cpu, shares[0]));
    for state in 1..WIDTH {
        sum = entries[state].mul_add(V::splat(cpu, shares[state]), sum);
    }
    sum
}

/// Keeps a likelihood positive where rounding or underflow would not.
#[inline(always)]
pub(super) fn positive<V: Lanes>(likelihood: V) -> V {
    likelihood.max(V::constant(likelihood.proof(), V::Real::LEAST_CHANCE * V::Real::LEAST_CHANCE * 1e-6))
}

struct Blend<'a> {
    table: &'a mut [Line],
    terms: &'a [Line],
    decays: &'a [Line],
    length: f64,
    factors: &'a mut [Line],
}

impl Kernel for Blend<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes, const WIDTH: usize>(self, cpu: V::Proof, categories: usize) {
        let lines = self.terms.len() / WIDTH;
        let length = V::constant(cpu, self.length);
        for line in 0..self.decays.len() {
            self.factors[line] = V::load(cpu, &self.decays[line]).mul(length).exp_m1().line();
        }
        let changes: &[V::Real] = bytemuck::cast_slice(self.factors);
        for category in 0..categories {
            let mut factors = [V::constant(cpu, 0.0); WIDTH];
            for term in 1..WIDTH {
                factors[term] = V::splat(cpu, changes[category * (WIDTH - 1) + term - 1]);
            }
            for line in 0..lines {
                let mut change = V::constant(cpu, 0.0);
                for term in 1..WIDTH {
                    change = V::load(cpu, &self.terms[term * lines + line]).mul_add(factors[term], change);
                }
                let chance = V::load(cpu, &self.terms[line]).add(change);
                self.table[category * lines + line] = chance.max(V::constant(cpu, V::Real::LEAST_CHANCE)).line();
            }
        }
    }
}

struct Combine<'a> {
    partial: &'a mut [Line],
    sides: [Side<'a>; 2],
}

impl Kernel for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes, const WIDTH: usize>(self, cpu: V::Proof, categories: usize) {
        let first = Reader::<V, WIDTH>::new(self.sides[0], categories);
        let second = Reader::<V, WIDTH>::new(self.sides[1], categories);
        for block in 0..self.partial.len() / (categories * (WIDTH + 1)) {
            for category in 0..categories {
                let place = Place::new(block, category, categories);
                let product = first.times(cpu, &second, place);
                let mut largest = product[0];
                for state in 1..WIDTH {
                    largest = largest.max(product[state]);
                }
                let exponent = largest.exponent();
                let factor = exponent.halvings();
                let cell = &mut self.partial[place.cell * (WIDTH + 1)..][..WIDTH + 1];
                for state in 0..WIDTH {
                    cell[state] = product[state].mul(factor).line();
                }
                cell[WIDTH] = first.scale(cpu, place).add(second.scale(cpu, place)).add(exponent).line();
            }
        }
    }
}

struct Score<'a> {
    sides: [Side<'a>; 2],
    ready: Option<&'a [Line]>,
    root: Root<'a>,
    each: &'a mut [Line],
}

impl Score<'_> {
    #[inline(always)]
    fn scale<V: Lanes, const WIDTH: usize>(&self, cpu: V::Proof, readers: &[Reader<V, WIDTH>; 2], place: Place) -> V {
        let scale = readers[0].scale(cpu, place).add(readers[1].scale(cpu, place));
        match self.ready {
            Some(partial) => scale.add(Reader::<V, WIDTH>::new(Side::Ready { partial }, 1).scale(cpu, place)),
            None => scale,
        }
    }
}

impl Kernel for Score<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Lanes, const WIDTH: usize>(self, cpu: V::Proof, categories: usize) -> f64 {
        let readers = [Reader::<V, WIDTH>::new(self.sides[0], categories), Reader::new(self.sides[1], categories)];
        let shares = &bytemuck::cast_slice(self.root.shares).as_chunks::<WIDTH>().0[..categories];
        let mut total = Logarithm::<V>::zero(cpu);
        for block in 0..self.root.weights.len() {
            let (mut likelihood, mut top) = self.root.start::<V>(cpu, block);
            for category in 0..categories {
                top = top.max(self.scale(cpu, &readers, Place::new(block, category, categories)));
            }
            for category in 0..categories {
                let place = Place::new(block, category, categories);
                let mut product = readers[0].times(cpu, &readers[1], place);
                if let Some(partial) = self.ready {
                    let third = Reader::<V, WIDTH>::new(Side::Ready { partial }, 1).message(cpu, place);
                    for state in 0..WIDTH {
                        product[state] = product[state].mul(third[state]);
                    }
                }
                let weight = self.scale(cpu, &readers, place).sub(top).weight_of_scale();
                likelihood = weighted_sum(&product, &shares[category]).mul_add(weight, likelihood);
            }
            let mut logarithm = positive(likelihood).logarithm();
            logarithm.twos = logarithm.twos.add(top);
            total.add_weighted(logarithm, V::load(cpu, &self.root.weights[block]));
            if let Some(line) = self.each.get_mut(block) {
                *line = logarithm.twos.mul_add(V::constant(cpu, LN_2), logarithm.rest).line();
            }
        }
        total.sum()
    }
}
