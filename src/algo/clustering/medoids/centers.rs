//! Centres, with each item's two nearest, from which all k swaps for one item are priced in O(n).

use super::Objective;
use crate::context::Context;
use crate::data::Distances;
use crate::error::Result;

/// A sum must fall by this share, which outweighs its rounding, to count as lower.
const LEAST_GAIN: f64 = 1e-11;

/// Of the distances from the items to their centres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cost {
    maximum: f64,
    sum: f64,
}

impl Cost {
    pub(super) fn of(self, objective: Objective) -> f64 {
        if objective == Objective::Sum { self.sum } else { self.maximum }
    }

    fn is_below(self, other: Self, objective: Objective) -> bool {
        if objective == Objective::Maximum && self.maximum != other.maximum {
            return self.maximum < other.maximum;
        }
        self.sum < other.sum * (1.0 - LEAST_GAIN)
    }
}

/// The slots of an item's nearest and next nearest centre, and its distances to them.
#[derive(Clone, Copy)]
struct Nearest {
    slots: [u32; 2],
    distances: [f64; 2],
}

impl Nearest {
    fn offer(&mut self, slot: usize, distance: f64) {
        if distance < self.distances[0] {
            *self = Self { slots: [slot as u32, self.slots[0]], distances: [distance, self.distances[0]] };
        } else if distance < self.distances[1] {
            (self.slots[1], self.distances[1]) = (slot as u32, distance);
        }
    }
}

pub(super) struct Centers<'a> {
    distances: &'a Distances,
    items: Vec<usize>,
    nearest: Vec<Nearest>,
}

impl<'a> Centers<'a> {
    pub(super) fn new(distances: &'a Distances, items: Vec<usize>, cx: &Context) -> Result<Self> {
        let mut centers = Self { distances, items, nearest: Vec::new() };
        let nearest = (0..distances.len()).map(|item| cx.check().map(|()| centers.find_nearest(item)));
        centers.nearest = nearest.collect::<Result<_>>()?;
        Ok(centers)
    }

    fn find_nearest(&self, item: usize) -> Nearest {
        let mut nearest = Nearest { slots: [0; 2], distances: [f64::INFINITY; 2] };
        self.items.iter().enumerate().for_each(|(slot, &center)| nearest.offer(slot, self.distances.get(item, center)));
        nearest
    }

    pub(super) fn cost(&self) -> Cost {
        let distances = self.nearest.iter().map(|nearest| nearest.distances[0]);
        Cost { maximum: distances.clone().fold(0.0, f64::max), sum: distances.sum() }
    }

    /// The slot in which `item`, whose distances are `row`, does most good, if that lowers the cost.
    pub(super) fn gainful_swap(&self, item: usize, row: &[f64], objective: Objective, now: Cost) -> Option<usize> {
        if self.items.contains(&item) {
            return None;
        }
        let costs = match objective {
            Objective::Sum => self.price::<false>(row),
            Objective::Maximum => self.price::<true>(row),
        };
        let best = (0..costs.len())
            .reduce(|best, slot| if costs[slot].is_below(costs[best], objective) { slot } else { best });
        best.filter(|&slot| costs[slot].is_below(now, objective))
    }

    /// The cost with a new centre in each slot: what it would be with that centre added, and then
    /// what the slot's own items lose by falling back on their next nearest.
    fn price<const MAXIMUM: bool>(&self, row: &[f64]) -> Vec<Cost> {
        let lesser = |a: f64, b: f64| if a < b { a } else { b };
        let greater = |a: f64, b: f64| if a > b { a } else { b };
        let mut added = Cost { maximum: 0.0, sum: 0.0 };
        let mut losses = vec![added; self.items.len()];
        for (nearest, &distance) in self.nearest.iter().zip(row) {
            let kept = lesser(nearest.distances[0], distance);
            let lost = lesser(nearest.distances[1], distance);
            let loss = &mut losses[nearest.slots[0] as usize];
            added.sum += kept;
            loss.sum += lost - kept;
            if MAXIMUM {
                (added.maximum, loss.maximum) = (greater(added.maximum, kept), greater(loss.maximum, lost));
            }
        }
        losses
            .iter()
            .map(|loss| Cost { maximum: greater(added.maximum, loss.maximum), sum: added.sum + loss.sum })
            .collect()
    }

    pub(super) fn swap(&mut self, slot: usize, item: usize, row: &[f64]) {
        self.items[slot] = item;
        for (other, &distance) in row.iter().enumerate() {
            if self.nearest[other].slots.contains(&(slot as u32)) {
                self.nearest[other] = self.find_nearest(other);
            } else {
                self.nearest[other].offer(slot, distance);
            }
        }
    }
}
