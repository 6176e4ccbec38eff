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

/// For each subtree and direction, the best move across at most `reach` nodes, if it gains more than
/// `negligible`. The best of all comes first.
pub(super) fn gains(
    preorder: &PreorderTree,
    averages: &Averages,
    reach: usize,
    negligible: f64,
    cx: &Context,
) -> Result<Vec<Gain>> {
    const JOINTS_AT_ONCE: usize = 128;
    let ways_from = |joint: usize| -> [Heading; 3] { [2 * joint + 1, 2 * (joint + 1), 2 * preorder.ends[joint + 1]] };
    let joints: Vec<usize> = (1..preorder.len()).filter(|&node| !preorder.is_leaf(node)).collect();
    let mut crossings = vec![Crossing::default(); 2 * preorder.len()];
    for ways in joints.iter().map(|&joint| ways_from(joint)) {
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
    let search = |joints: &[usize]| {
        let mut found = Vec::new();
        let mut pending = Vec::new();
        for (joint, ways) in joints.iter().map(|&joint| (joint, ways_from(joint))) {
            cx.check()?;
            for [moved, left, ahead] in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
                let (moved, left) = (ways[moved] / 2, ways[left] / 2);
                let to_behind = averages.get(moved, left);
                pending.push(Traveller { heading: ways[ahead], crossed: 0, gain: 0.0, to_behind, weight: 0.5 });
                let (gain, target) = travel(&mut pending, &crossings, [averages.row(moved), averages.row(left)], reach);
                found.extend((gain > negligible).then_some(Gain { gain, moved, joint, target }));
            }
        }
        Ok(found)
    };
    let mut found = if joints.len() <= JOINTS_AT_ONCE {
        search(&joints)?
    } else {
        joints.par_chunks(JOINTS_AT_ONCE).map(search).collect::<Result<Vec<_>>>()?.concat()
    };
    found.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    Ok(found)
}

/// The best gain and its branch. The rows are those of the subtree and of the one that it left behind.
#[inline]
fn travel(
    pending: &mut Vec<Traveller>,
    crossings: &[Crossing],
    [own, left]: [&[f64]; 2],
    reach: usize,
) -> (f64, usize) {
    let mut best = (0.0, 0);
    while let Some(Traveller { heading, crossed, gain, to_behind, weight }) = pending.pop() {
        let Crossing { ways, between, behind } = crossings[heading];
        if ways[0] == 0 {
            continue;
        }
        // Each crossing is an interchange: the subtree goes with one way and passes the other.
        for (taken, passed) in [(0, 1), (1, 0)] {
            let heading = ways[taken] as usize;
            let aside = ways[passed] as usize / 2;
            let rest_to_aside = behind[passed] + weight * (left[aside] - own[aside]);
            let gain = gain + 0.25 * ((to_behind + between) - (own[heading / 2] + rest_to_aside));
            if gain > best.0 {
                best = (gain, heading / 2);
            }
            if crossed + 1 < reach {
                let to_behind = 0.5 * (to_behind + own[aside]);
                let weight = if weight > 1e-30 { 0.5 * weight } else { 0.0 };
                pending.push(Traveller { heading, crossed: crossed + 1, gain, to_behind, weight });
            }
        }
    }
    best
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
