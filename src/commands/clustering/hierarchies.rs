//! UPGMA and its kin.

use std::sync::Arc;

use crate::algo::clustering::{self, HclustOptions, Linkage};
use crate::data::Distances;
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Type, Value};

const SOKAL: &str = "Sokal and Michener 1958";
const SOKAL_IN_FULL: &str = "Sokal RR, Michener CD (1958). A statistical method for evaluating systematic \
    relationships. University of Kansas Science Bulletin 38:1409-1438.";

pub(super) fn commands() -> Vec<Command> {
    let merging = |name, summary, run| {
        Command::new(name, Family::DistanceTrees, summary, run)
            .param(Param::new("d", Type::Distances, "the distances"))
            .traced()
    };
    vec![
        merging("upgma", "Builds a rooted clock tree by average linkage.", |call| merge(call, Linkage::Average))
            .details(
                "Merges the closest clusters; two clusters are as far apart as their members are on average. A \
                 node's height is half its merge distance. Of equally close pairs, the first in the lower triangle \
                 is merged. It assumes equal rates in all lineages; `nj` does not.",
            )
            .example(r#"upgma(distances(["a", "b", "c", "d"], [[8], [8, 2], [14, 14, 14]]))"#)
            .method("A tree was built by UPGMA")
            .cite(SOKAL, SOKAL_IN_FULL),
        merging("wpgma", "Builds a rooted clock tree by weighted linkage.", |call| merge(call, Linkage::Weighted))
            .details("As `upgma`, but the two halves of a merged cluster count equally, whatever their sizes.")
            .example(r#"wpgma(distances(["a", "b", "c", "d"], [[8], [8, 2], [20, 14, 14]]))"#)
            .method("A tree was built by WPGMA")
            .cite(SOKAL, SOKAL_IN_FULL),
        merging("hclust", "Clusters hierarchically, with any linkage.", |call| merge(call, call.get("linkage")?))
            .param(Param::choice("linkage", Linkage::Average, "how far a merged cluster is from the others"))
            .details(
                "average is `upgma` and weighted is `wpgma`; single and complete take the nearest and the farthest \
                 members. ward takes Euclidean distances, not their squares, as in SciPy. separation puts A+B at \
                 (d(A,C) + d(B,C) - d(A,B)) / 2 from C, and can give negative branches. A node's height is half \
                 its merge distance. Of equally close pairs, the first in the lower triangle is merged. `cut` \
                 turns the tree into clusters.",
            )
            .example(r#"hclust(distances(["a", "b", "c", "d"], [[8], [6, 2], [20, 14, 14]]), linkage=complete)"#)
            .method("The items were clustered hierarchically with {linkage} linkage")
            .cite_for("linkage", &["average", "weighted"], SOKAL, SOKAL_IN_FULL)
            .cite_for(
                "linkage",
                &["single"],
                "Sneath 1957",
                "Sneath PHA (1957). The application of computers to taxonomy. Journal of General Microbiology \
                 17:201-226.",
            )
            .cite_for(
                "linkage",
                &["complete", "separation"],
                "Lance and Williams 1967",
                "Lance GN, Williams WT (1967). A general theory of classificatory sorting strategies. 1. \
                 Hierarchical systems. The Computer Journal 9:373-380.",
            )
            .cite_for(
                "linkage",
                &["ward"],
                "Ward 1963",
                "Ward JH (1963). Hierarchical grouping to optimize an objective function. Journal of the American \
                 Statistical Association 58:236-244.",
            ),
    ]
}

fn merge(call: &Call, linkage: Linkage) -> Result<Value> {
    Ok(clustering::hclust(&*call.get::<Arc<Distances>>("d")?, &HclustOptions { linkage }, &call.cx)?.into())
}
