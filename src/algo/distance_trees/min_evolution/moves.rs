//! The change in balanced length of every move of a subtree, each in constant time (Hordijk and Gascuel 2005).

use rayon::prelude::*;

use super::averages::Averages;
use crate::algo::trees::{PreorderTree, Regraft};
use crate::context::Context;
use crate::error::Result;

/// A branch with a direction: twice its place, plus one if it is walked upwards.
type Heading = usize;

/// What lies ahead at the end of a branch.
#[derive(Clone, Copy, Default)]
struct Crossing {
    /// Zeros at a leaf.
    ways: [u32; 2],
    /// The average distance between the two subtrees ahead.
    between: f64,
    /// That from all behind to each of them.
    behind: [f64; 2],
}

/// The subtree beyond the branch `moved` leaves the node `joint` for the branch `target`, all by their places.
#[derive(Clone, Copy)]
pub(super) struct Gain {
    pub(super) gain: f64,
    moved: usize,
    joint: usize,
    target: usize,
}

/// A subtree on its way, just before it crosses the end of a branch.
#[derive(Clone, Copy)]
struct Traveller {
    heading: Heading,
    crossed: usize,
    gain: f64,
    /// Its average distance to all behind it.
    to_behind: f64,
    /// What it weighed in the table's averages over all behind.
    weight: f64,
}

/// All moves across at most `reach` nodes.
pub(super) struct Moves<'a> {
    preorder: &'a PreorderTree,
    averages: &'a Averages,
    reach: usize,
    joints: Vec<usize>,
    crossings: Vec<Crossing>,
}

fn ways_from(preorder: &PreorderTree, joint: usize) -> [Heading; 3] {
    [2 * joint + 1, 2 * (joint + 1), 2 * preorder.ends[joint + 1]]
}

/// Of the three ways from a joint: that to the subtree, that to what it leaves behind, and the one that it goes.
const DIRECTIONS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

impl<'a> Moves<'a> {
    pub(super) fn new(preorder: &'a PreorderTree, averages: &'a Averages, reach: usize) -> Self {
        let joints: Vec<usize> = (1..preorder.len()).filter(|&node| !preorder.is_leaf(node)).collect();
        let mut crossings = vec![Crossing::default(); 2 * preorder.len()];
        for ways in joints.iter().map(|&joint| ways_from(preorder, joint)) {
            let [a, b, c] = ways.map(|way| way / 2);
            let opposite = [averages.get(b, c), averages.get(a, c), averages.get(a, b)];
            for [from, left, right] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
                crossings[ways[from] ^ 1] = Crossing {
                    ways: [ways[left] as u32, ways[right] as u32],
                    between: opposite[from],
                    behind: [opposite[right], opposite[left]],
                };
            }
        }
        Self { preorder, averages, reach, joints, crossings }
    }

    /// For each subtree and direction, the best move, if it gains more than `negligible`. The best of all comes first.
    pub(super) fn gains(&self, negligible: f64, cx: &Context) -> Result<Vec<Gain>> {
        const JOINTS_AT_ONCE: usize = 128;
        let search = |joints: &[usize]| {
            let mut found = Vec::new();
            let mut pending = Vec::new();
            for &joint in joints {
                cx.check()?;
                for direction in DIRECTIONS {
                    let mut best = None;
                    let mut most = negligible;
                    self.travel(joint, direction, &mut pending, |offer| {
                        if offer.gain > most {
                            most = offer.gain;
                            best = Some(offer);
                        }
                    });
                    found.extend(best);
                }
            }
            Ok(found)
        };
        let mut found = if self.joints.len() <= JOINTS_AT_ONCE {
            search(&self.joints)?
        } else {
            self.joints.par_chunks(JOINTS_AT_ONCE).map(search).collect::<Result<Vec<_>>>()?.concat()
        };
        found.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        Ok(found)
    }

    /// Every move, the best first. Several may give one tree.
    pub(super) fn all(&self) -> Vec<Gain> {
        let mut found = Vec::new();
        for (&joint, direction) in self.joints.iter().flat_map(|joint| DIRECTIONS.map(|direction| (joint, direction))) {
            self.travel(joint, direction, &mut Vec::new(), |offer| found.push(offer));
        }
        found.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        found
    }

    /// Shows `visit` each move of one subtree in one direction. `pending` is room to work in.
    #[inline]
    fn travel(&self, joint: usize, direction: [usize; 3], pending: &mut Vec<Traveller>, mut visit: impl FnMut(Gain)) {
        let ways = ways_from(self.preorder, joint);
        let [moved, left, ahead] = direction.map(|way| ways[way]);
        let moved = moved / 2;
        let to_behind = self.averages.get(moved, left / 2);
        let [own, left] = [self.averages.row(moved), self.averages.row(left / 2)];
        pending.push(Traveller { heading: ahead, crossed: 0, gain: 0.0, to_behind, weight: 0.5 });
        while let Some(Traveller { heading, crossed, gain, to_behind, weight }) = pending.pop() {
            let Crossing { ways, between, behind } = self.crossings[heading];
            if ways[0] == 0 {
                continue;
            }
            // Each crossing is an interchange: the subtree goes with one way and passes the other.
            for (taken, passed) in [(0, 1), (1, 0)] {
                let heading = ways[taken] as usize;
                let aside = ways[passed] as usize / 2;
                let rest_to_aside = behind[passed] + weight * (left[aside] - own[aside]);
                let gain = gain + 0.25 * ((to_behind + between) - (own[heading / 2] + rest_to_aside));
                visit(Gain { gain, moved, joint, target: heading / 2 });
                if crossed + 1 < self.reach {
                    let to_behind = 0.5 * (to_behind + own[aside]);
                    let weight = if weight > 1e-30 { 0.5 * weight } else { 0.0 };
                    pending.push(Traveller { heading, crossed: crossed + 1, gain, to_behind, weight });
                }
            }
        }
    }
}

/// Of the moves in order, those whose paths touch no earlier one's. They can all be made together.
pub(super) fn independent(preorder: &PreorderTree, gains: &[Gain]) -> Vec<Regraft> {
    let mut is_touched = vec![false; preorder.len()];
    let mut chosen = Vec::new();
    let mut touched = Vec::new();
    for &Gain { moved, joint, target, .. } in gains {
        touched.clear();
        touched.extend(preorder.children(joint).into_iter().chain([preorder.parents[joint], preorder.parents[target]]));
        let mut a = joint;
        let mut b = target;
        while a != b {
            touched.push(a.max(b));
            (a, b) = (preorder.parents[a.max(b)], a.min(b));
        }
        touched.push(a);
        if touched.iter().all(|&node| !is_touched[node]) {
            touched.iter().for_each(|&node| is_touched[node] = true);
            let moved = if moved == joint { preorder.parents[joint] } else { moved };
            let [moved, joint, near, far] =
                [moved, joint, target, preorder.parents[target]].map(|node| preorder.ids[node]);
            chosen.push(Regraft { moved, joint, target: [near, far] });
        }
    }
    chosen
}
