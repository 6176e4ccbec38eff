//! The steps of a hierarchical clustering, each derived from the input when it is viewed.

use std::cell::RefCell;
use std::sync::Arc;

use super::linkage::Parents;
use super::{Link, Linkage};
use crate::algo::agglomeration::{MergeLog, Stage};
use crate::context::{Context, Part, Step};
use crate::words::rounded;

/// The most new distances whose arithmetic a step spells out.
const MOST_UPDATES_SHOWN: usize = 30;

struct Replay {
    log: MergeLog,
    linkage: Linkage,
    names: Vec<[String; 2]>,
}

pub(super) fn record(log: MergeLog, linkage: Linkage, links: &[Link], cx: &Context) {
    let replay = Arc::new(Replay { names: log.merged_names(), log, linkage });
    for (step, link) in links.iter().enumerate() {
        cx.record(|| {
            let [first, second] = &replay.names[step];
            let node = replay.log.node_name(step);
            let distance = rounded(link.distance);
            let height = rounded(link.distance / 2.0);
            let lengths = replay.log.merges[step].lengths;
            let replay = replay.clone();
            Step::new(format!(
                "{first} and {second} are closest, at {distance}: merge them into {node} at height {height}."
            ))
            .number("distance", link.distance)
            .number("height", link.distance / 2.0)
            .number("first_length", lengths[0])
            .number("second_length", lengths[1])
            .showing(move || replay.parts(step))
        });
    }
}

impl Replay {
    /// The matrix before a merge, and the size of the cluster in each slot.
    fn before(&self, step: usize) -> (Stage, Vec<f64>) {
        let counted = RefCell::new((0, vec![1.0; self.log.distances.len()]));
        let count_up_to = |step: usize| {
            let (done, sizes) = &mut *counted.borrow_mut();
            self.log.merges[*done..step].iter().for_each(|merge| sizes[merge.first] += sizes[merge.second]);
            *done = step;
        };
        let stage = self.log.stage(step, |step, other, [a, b], distance| {
            count_up_to(step);
            let merge = self.log.merges[step];
            let sizes = &counted.borrow().1;
            let parents = Parents { sizes: [sizes[merge.first], sizes[merge.second]], distance };
            self.linkage.update(parents, a, b, sizes[other])
        });
        count_up_to(step);
        (stage, counted.into_inner().1)
    }

    fn parts(&self, step: usize) -> Vec<Part> {
        let (stage, sizes) = self.before(step);
        let merge = self.log.merges[step];
        let node = self.log.node_name(step);
        let (first, second) = stage.rows_of(&merge);
        let parents = Parents { sizes: [sizes[merge.first], sizes[merge.second]], distance: stage.get(first, second) };
        let height = parents.distance / 2.0;
        let mut lines = vec![format!("height({node}) = {} / 2 = {}", rounded(parents.distance), rounded(height))];
        for (name, length) in self.names[step].iter().zip(merge.lengths) {
            let [height, below, length] = [height, height - length, length].map(rounded);
            lines.push(format!("branch to {name} = {height} - {below} = {length}"));
        }
        let mut others = (0..stage.clusters.len()).filter(|&row| row != first && row != second);
        for other in others.by_ref().take(MOST_UPDATES_SHOWN) {
            let a = stage.get(first, other);
            let b = stage.get(second, other);
            let size = sizes[stage.clusters[other]];
            let sum = self.linkage.arithmetic(parents, a, b, size);
            let result = self.linkage.update(parents, a, b, size);
            lines.push(format!("d({node}, {}) = {sum} = {}", stage.names[other], rounded(result)));
        }
        if let more @ 1.. = others.count() {
            lines.push(format!("and likewise for {more} more"));
        }
        let arithmetic = Part::Text { title: "Height, branches and new distances".to_owned(), lines };
        vec![Arc::new(stage).matrix(Some((first, second))), arithmetic, self.log.forest(step + 1)]
    }
}
