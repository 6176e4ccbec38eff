use super::{Edge, Tree, TreeBuilder};

impl Tree {
    /// The tree on at least one of its taxa. Path lengths stay, and so does the order of the leaves.
    pub(crate) fn select_taxa(&self, positions: &[usize]) -> Self {
        let mut kept = vec![false; self.taxa.len()];
        positions.iter().for_each(|&taxon| kept[taxon] = true);
        let mut builder = TreeBuilder::new();
        // What is left of each subtree: its top in the builder, the edge above, and its leaf count.
        let mut left: Vec<Option<(usize, Edge, usize)>> = vec![None; self.nodes.len()];
        for node in self.nodes().rev() {
            if let Some(taxon) = self.taxon(node) {
                left[node] = kept[taxon].then(|| (builder.add_copy(self, node), self.edge(node), 1));
                continue;
            }
            let mut below: Vec<_> = self.children(node).filter_map(|child| left[child].take()).collect();
            let leaves = below.iter().map(|(_, _, leaves)| leaves).sum();
            if below.len() <= 1 {
                left[node] = below.pop().map(|(top, edge, _)| {
                    let supports = (leaves == 1).then(|| edge.supports.clone());
                    let merged = edge.merged(self.edge(node));
                    (top, Edge { supports: supports.unwrap_or(merged.supports), ..merged }, leaves)
                });
                continue;
            }
            let holds_all = leaves == positions.len();
            let top = if holds_all && !self.rooted && leaves > 2 && below.len() == 2 {
                // An unrooted tree has no node of degree two, so one inner child becomes the top.
                let (top, top_edge, _) = below.remove(usize::from(below[0].2 == 1));
                let (_, edge, other_leaves) = &mut below[0];
                let supports = (*other_leaves == 1).then(|| edge.supports.clone());
                *edge = std::mem::take(edge).merged(top_edge);
                edge.supports = supports.unwrap_or(std::mem::take(&mut edge.supports));
                top
            } else {
                builder.add_copy(self, node)
            };
            below.into_iter().for_each(|(child, edge, _)| builder.attach(top, child, edge));
            left[node] = Some((top, self.edge(node), leaves));
        }
        let (top, ..) = left[Self::ROOT].take().expect("at least one taxon is kept");
        builder.finish(top, self.rooted)
    }
}
