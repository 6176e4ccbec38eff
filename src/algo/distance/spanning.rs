//! The minimum spanning tree of a distance matrix, by Prim's method.

use crate::context::{Context, Step};
use crate::data::Distances;
use crate::error::Result;
use crate::words::rounded;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    /// The taxon that was in the tree already.
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) length: f64,
}

/// The links in the order in which they join the tree, which grows from the first taxon. Of equally near taxa the
/// first joins, and it is linked to the nearest one that joined first.
pub(crate) fn spanning_tree(distances: &Distances, cx: &Context) -> Result<Vec<Link>> {
    let mut waiting: Vec<Link> = (1..distances.len()).map(|to| Link { from: 0, to, length: f64::INFINITY }).collect();
    let progress = cx.progress("spanning", Distances::pairs(distances.len()) as u64);
    let mut links = Vec::with_capacity(waiting.len());
    let mut newest = 0;
    while !waiting.is_empty() {
        progress.advance(waiting.len() as u64)?;
        let mut nearest = 0;
        let mut least = f64::INFINITY;
        for (position, link) in waiting.iter_mut().enumerate() {
            let length = distances.get(newest, link.to);
            if length < link.length {
                *link = Link { from: newest, to: link.to, length };
            }
            if link.length < least {
                nearest = position;
                least = link.length;
            }
        }
        let link = waiting.remove(nearest);
        cx.record(|| {
            let [from, to] = [link.from, link.to].map(|taxon| distances.taxa().name(taxon));
            let text =
                format!("Of the taxa outside the tree, {to} is nearest to it: {} from {from}.", rounded(link.length));
            Step::new(text).number("distance", link.length)
        });
        newest = link.to;
        links.push(link);
    }
    Ok(links)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::Rng;

    use super::*;
    use crate::data::Taxa;
    use crate::testing::{any_random, cases, context};

    /// Joins the groups of each pair in turn, and gives the lengths of the pairs that joined two.
    fn joining(taxa: usize, pairs: impl Iterator<Item = Link>) -> Vec<f64> {
        let mut groups: Vec<usize> = (0..taxa).collect();
        let joins = |link: &Link| {
            let [kept, gone] = [groups[link.from], groups[link.to]];
            groups.iter_mut().filter(|group| **group == gone).for_each(|group| *group = kept);
            kept != gone
        };
        pairs.filter(joins).map(|link| link.length).collect()
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn the_tree_spans_and_is_as_short_as_kruskals(taxa in 1..20_usize, mut random in any_random()) {
            let distances = Distances::from_fn(Taxa::numbered("t", taxa), |_, _| f64::from(random.random_range(0..6)));
            let link = |[from, to]: [usize; 2]| Link { from, to, length: distances.get(from, to) };
            let mut pairs: Vec<Link> = (0..Distances::pairs(taxa)).map(Distances::pair_at).map(link).collect();
            pairs.sort_by(|a, b| a.length.total_cmp(&b.length));
            let links = spanning_tree(&distances, &context()).unwrap();
            prop_assert!(links.len() == taxa - 1 && links.iter().all(|own| *own == link([own.from, own.to])));
            let mut lengths = joining(taxa, links.into_iter());
            lengths.sort_by(f64::total_cmp);
            prop_assert_eq!(lengths, joining(taxa, pairs.into_iter()));
        }
    }
}
