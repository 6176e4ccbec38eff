//! The graph of a threshold, its components, and the test for being a clique graph.

use fixedbitset::FixedBitSet;

use crate::context::{Context, memory};
use crate::data::{Distances, Graph, Verdict, Witness};
use crate::error::{Result, bail};
use crate::words::counted;

/// The graph with an edge wherever a distance is below `theta`.
pub fn distance_graph(distances: &Distances, theta: f64, cx: &Context) -> Result<Graph> {
    if theta.is_nan() || theta < 0.0 {
        bail!("`theta` must be at least 0");
    }
    let count = distances.len();
    memory::require((count as u128).pow(2) / 8, format_args!("a graph of {count} vertices"))?;
    let progress = cx.progress("finding edges", Distances::pairs(count) as u64);
    let mut neighbors = vec![FixedBitSet::with_capacity(count); count];
    for i in 0..count {
        let (earlier, rest) = neighbors.split_at_mut(i);
        for (word, cells) in rest[0].as_mut_slice().iter_mut().zip(distances.row(i).chunks(usize::BITS as usize)) {
            *word = cells.iter().enumerate().fold(0, |word, (bit, &cell)| word | usize::from(cell < theta) << bit);
        }
        rest[0].ones().for_each(|j| earlier[j].insert(i));
        progress.advance(i as u64)?;
    }
    Ok(Graph::from_neighbors(distances.taxa().clone(), neighbors))
}

/// The vertices of each connected component, ascending.
pub(super) fn components(graph: &Graph) -> Vec<Vec<usize>> {
    let mut unseen = FixedBitSet::with_capacity(graph.taxa().len());
    unseen.insert_range(..);
    let mut components = Vec::new();
    while let Some(first) = unseen.minimum() {
        let mut members = vec![first];
        let mut visited = 0;
        unseen.remove(first);
        while let Some(&vertex) = members.get(visited) {
            members.extend((graph.neighbors(vertex) & &unseen).ones());
            unseen.difference_with(graph.neighbors(vertex));
            visited += 1;
        }
        members.sort_unstable();
        components.push(members);
    }
    components
}

/// Whether each connected component is complete. If not, the witness is a path of three vertices
/// whose ends are not joined.
pub fn is_clique_graph(graph: &Graph) -> Verdict {
    let components = components(graph);
    for members in &components {
        let Some(&first) = members.iter().find(|&&vertex| graph.neighbors(vertex).count_ones(..) + 1 < members.len())
        else {
            continue;
        };
        // Some vertex of the component is no neighbour of `first`, so one is exactly two edges away.
        let path_through = |middle: usize| {
            let mut beyond = graph.neighbors(middle).clone();
            beyond.difference_with(graph.neighbors(first));
            beyond.ones().find(|&last| last != first).map(|last| [first, middle, last])
        };
        if let Some(path) = graph.neighbors(first).ones().find_map(path_through) {
            let [a, b, c] = path.map(|vertex| graph.taxa().name(vertex).to_owned());
            let reason = format!("`{b}` is joined to both `{a}` and `{c}`, but they are not joined to each other.");
            return Verdict::no(Witness::Taxa(vec![a, b, c]), reason);
        }
    }
    Verdict::yes(format!("The graph is {}.", counted(components.len(), "clique", "separate cliques")))
}
