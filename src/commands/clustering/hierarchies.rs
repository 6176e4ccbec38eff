//! UPGMA and its kin, and the cutting of their trees.

use std::sync::Arc;

use crate::algo::clustering::{self, Cut, HclustOptions, Linkage};
use crate::commands::papers;
use crate::data::{Distances, Tree};
use crate::error::{Error, Result, bail};
use crate::session::{Call, Command, Family, Param, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let merging = |name, summary, run| {
        Command::new(name, Family::DistanceTrees, summary, run)
            .param(Param::new("d", Type::Distances, "the distances").resampled())
            .traced()
    };
    vec![
        merging("upgma", "Builds a rooted clock tree by average linkage.", |call| merge(call, Linkage::Average))
            .details(
                "Merges the closest clusters; two clusters are as far apart as their members are on average. A node's \
                 height is half its merge distance. Of equally close pairs, the first in the lower triangle is \
                 merged. It assumes equal rates in all lineages; `nj` does not.",
            )
            .example(r#"upgma(distances(["a", "b", "c", "d"], [[8], [8, 2], [14, 14, 14]]))"#)
            .method("A tree was built by UPGMA")
            .cite(&papers::SOKAL_MICHENER_1958),
        merging("wpgma", "Builds a rooted clock tree by weighted linkage.", |call| merge(call, Linkage::Weighted))
            .details("As `upgma`, but the two halves of a merged cluster count equally, whatever their sizes.")
            .example(r#"wpgma(distances(["a", "b", "c", "d"], [[8], [8, 2], [20, 14, 14]]))"#)
            .method("A tree was built by WPGMA")
            .cite(&papers::SOKAL_MICHENER_1958),
        merging("hclust", "Clusters hierarchically, with any linkage.", |call| merge(call, call.get("linkage")?))
            .param(Param::choice("linkage", Linkage::Average, "how far a merged cluster is from the others"))
            .details(
                "average is `upgma` and weighted is `wpgma`; single and complete take the nearest and the farthest \
                 members. ward takes Euclidean distances, not their squares, as in SciPy. separation puts A+B at \
                 (d(A,C) + d(B,C) - d(A,B)) / 2 from C, and can give negative branches. A node's height is half its \
                 merge distance. Of equally close pairs, the first in the lower triangle is merged. `cut` turns the \
                 tree into clusters.",
            )
            .example(r#"hclust(distances(["a", "b", "c", "d"], [[8], [6, 2], [20, 14, 14]]), linkage=complete)"#)
            .method("The items were clustered hierarchically with {linkage} linkage")
            .cite_for("linkage", &["average", "weighted"], &papers::SOKAL_MICHENER_1958)
            .cite_for("linkage", &["single"], &papers::SNEATH_1957)
            .cite_for("linkage", &["complete", "separation"], &papers::LANCE_WILLIAMS_1967)
            .cite_for("linkage", &["ward"], &papers::WARD_1963),
        Command::new("cut", Family::Clustering, "Cuts a rooted tree into clusters.", cut)
            .param(Param::new("t", Type::Tree, "a rooted tree with lengths, as from `hclust`"))
            .param(Param::new("k", Type::Count(1), "the number of clusters").optional())
            .param(
                Param::new("distance", Type::Between(0.0, f64::INFINITY), "the greatest merge distance that is kept")
                    .optional(),
            )
            .details(
                "Give one of `k` and `distance`. A clade's merge distance is its longest path between two leaves: \
                 twice its height in a clock tree. The greatest merges are undone first, and of equal ones the first \
                 in the tree, so there are always exactly k clusters.",
            )
            .example(r#"example("genes") |> dist(model=pearson) |> hclust |> cut(k=5)"#)
            .method("The tree was cut into clusters")
            .traced(),
    ]
}

fn cut(call: &Call) -> Result<Value> {
    let at = match (call.optional("k")?, call.optional("distance")?) {
        (Some(k), None) => Cut::Count(k),
        (None, Some(distance)) => Cut::Distance(distance),
        (Some(_), Some(_)) => bail!("cut takes `k` or `distance`, not both"),
        (None, None) => return Err(Error::invalid("cut needs `k` or `distance`").with_hint("for example, cut(t, k=3)")),
    };
    Ok(clustering::cut(&*call.get::<Arc<Tree>>("t")?, at, &call.cx)?.into())
}

fn merge(call: &Call, linkage: Linkage) -> Result<Value> {
    Ok(clustering::hclust(&*call.get::<Arc<Distances>>("d")?, &HclustOptions { linkage }, &call.cx)?.into())
}
