//! Clusters as corrupted cliques, and the quality of any clustering.

use std::sync::Arc;

use crate::algo::clustering::{self, PccOptions};
use crate::commands::papers;
use crate::context::memory;
use crate::data::{Clustering, Distances, Graph, Taxa};
use crate::error::{Result, bail};
use crate::session::{Call, Command, Family, FromValue, Kind, Param, Seeding, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let command = |name, summary, run| Command::new(name, Family::Clustering, summary, run);
    let d = || Param::new("d", Type::Distances, "the distances");
    let g = || Param::new("g", Type::Graph, "a graph, as from `graph`");
    vec![
        command(
            "graph",
            "Joins the items that are closer than a threshold, or makes a graph of given edges.",
            make_graph,
        )
        .param(
            Param::new(
                "d",
                Type::Either(&Type::Distances, &Type::Names),
                "the distances, or the names of the vertices",
            )
            .alias("names"),
        )
        .param(
            Param::new(
                "theta",
                Type::Either(&Type::Between(0.0, f64::INFINITY), &Type::OneOf(&[Kind::List])),
                "an edge needs a distance strictly below this; after names, the edges, each a list of two names",
            )
            .alias("edges"),
        )
        .details("The second form is graph(names, edges), as in graph([\"a\", \"b\", \"c\"], [[\"a\", \"b\"]]).")
        .example(r#"example("textbook") |> graph(18)"#)
        .method("Items closer than {theta} were joined in a graph"),
        command("cliques", "Lists the maximal cliques of a graph.", cliques)
            .param(g())
            .param(Param::new("largest", Type::Bool, "whether to list only the cliques of the greatest size").or(false))
            .details(
                "In a clique each two vertices are joined, and it is maximal if no other vertex is joined to all of \
                 it. The result is a list of lists of names, the largest first. There can be exponentially many.",
            )
            .example(r#"cliques(graph(["a", "b", "c", "d"], [["a", "b"], ["a", "c"], ["b", "c"], ["c", "d"]]))"#)
            .method("The maximal cliques of the graph were listed")
            .cite(&papers::BRON_KERBOSCH_1973)
            .traced(),
        command("is_clique_graph", "Tests whether a graph consists of separate cliques.", |call| {
            Ok(clustering::is_clique_graph(&*graph(call)?).into())
        })
        .param(g())
        .details("The witness is a path of three vertices whose ends are not joined.")
        .example(r#"example("textbook") |> graph(18) |> is_clique_graph"#),
        command(
            "corrupted_cliques",
            "Edits a graph into separate cliques, with the fewest changes.",
            corrupted_cliques,
        )
        .param(g())
        .seeded(Seeding::Steady)
        .details(
            "The result has .edits (edges added and removed) and .optimal (whether no fewer will do). A connected \
             component of up to 12 vertices is always solved exactly, and one of up to 64 unless the search grows too \
             long. The others get the best that annealing finds, with a note unless a lower bound proves it.",
        )
        .example(r#"example("genes") |> dist(model=pearson) |> graph(0.4) |> corrupted_cliques"#)
        .method("The graph was edited into disjoint cliques with {edits} changes")
        .cite(&papers::BEN_DOR_1999)
        .traced(),
        command("pcc", "Finds k corrupted cliques by parallel classification with cores.", pcc)
            .param(g())
            .param(Param::new("k", Type::Count(1), "the number of clusters"))
            .param(Param::new("core", Type::Count(1), "how many vertices are partitioned in every way").optional())
            .param(
                Param::new("restarts", Type::Count(1), "the number of cores drawn").or(PccOptions::default().restarts),
            )
            .seeded(Seeding::Steady)
            .details(
                "Each partition of a random core is extended to a larger sample and then to all: a vertex joins the \
                 cluster with the greatest share of its neighbours. The one with the fewest .edits is kept. The \
                 default core is the largest with at most 10000 partitions, and smaller on a large graph.",
            )
            .example(r#"example("genes") |> dist(model=pearson) |> graph(0.2) |> pcc(5)"#)
            .method("The graph was partitioned into {k} clusters by PCC, with cores of {core} vertices")
            .cite(&papers::BEN_DOR_1999)
            .traced(),
        command("cast", "Grows clusters whose members are close to them on average.", |call| {
            let found = clustering::cast(&*distances(call)?, call.get("theta")?, &call.cx)?;
            Ok(Value::from(found.clustering).with("edits", found.edits))
        })
        .param(d())
        .param(Param::new("theta", Type::Positive, "an item is close to a cluster at a mean distance below this"))
        .details(
            "A cluster opens on the item with most neighbours left. The nearest close item joins and the farthest \
             distant member leaves, until there is neither; a member's mean includes its own 0. Ties go to the first \
             item. .edits counts the changes to graph(d, theta).",
        )
        .example(r#"example("genes") |> dist(model=pearson) |> cast(0.2)"#)
        .method("The items were clustered by CAST with a threshold of {theta}")
        .cite(&papers::BEN_DOR_1999)
        .traced(),
        command("quality", "Measures how tight and how far apart clusters are.", quality)
            .param(Param::new("c", Type::Clustering, "the clustering"))
            .param(d())
            .details(
                ".homogeneity is the mean distance within clusters, and .separation that between them. .silhouette \
                 runs from -1 to 1, and higher is better; an item that is alone counts as 0. A measure that has no \
                 pair to be taken from is nothing.",
            )
            .example(r#"x = example("genes"); quality(kmeans(x, 5), dist(x))"#)
            .method("The clusters were assessed by their mean silhouette width")
            .cite(&papers::ROUSSEEUW_1987),
    ]
}

fn distances(call: &Call) -> Result<Arc<Distances>> {
    call.get("d")
}

fn graph(call: &Call) -> Result<Arc<Graph>> {
    call.get("g")
}

fn make_graph(call: &Call) -> Result<Value> {
    let (names, edges) = match (call.get::<Value>("d")?.kind(), call.get::<Value>("theta")?.kind()) {
        (Kind::Distances, Kind::Number) => {
            return Ok(clustering::distance_graph(&*distances(call)?, call.get("theta")?, &call.cx)?.into());
        }
        (Kind::Distances, _) => bail!("after distances, graph takes a threshold, not a list"),
        (_, Kind::Number) => bail!("after names, graph takes a list of edges; a threshold goes with distances"),
        _ => (Taxa::new(call.get::<Vec<String>>("d")?)?, call.get::<Vec<Value>>("theta")?),
    };
    if names.is_empty() {
        bail!("a graph needs at least one vertex");
    }
    memory::require((names.len() as u128).pow(2) / 8, format_args!("a graph of {} vertices", names.len()))?;
    let ends = |edge: &Value| match Vec::<String>::from_value(edge).as_deref() {
        Some([a, b]) => call.cx.find_taxa([a.as_str(), b], &names, "the graph").map(|ends| (ends[0], ends[1])),
        _ => bail!("an edge is a list of two names, such as [\"a\", \"b\"]"),
    };
    let edges = edges
        .iter()
        .zip(1_usize..)
        .map(|(edge, number)| ends(edge).map_err(|error| error.at(format_args!("edge {number}"))));
    Ok(Graph::new(names.clone(), edges.collect::<Result<Vec<_>>>()?)?.into())
}

fn cliques(call: &Call) -> Result<Value> {
    let graph = graph(call)?;
    let found = clustering::maximal_cliques(&graph, call.get("largest")?, &call.cx)?;
    Ok(Value::list(found.iter().map(|members| Value::from(&graph.taxa().select(members)))))
}

fn corrupted_cliques(call: &Call) -> Result<Value> {
    let found = clustering::corrupted_cliques(&*graph(call)?, &call.cx)?;
    Ok(Value::from(found.clustering).with("edits", found.edits).with("optimal", found.is_optimal))
}

fn pcc(call: &Call) -> Result<Value> {
    let graph = graph(call)?;
    let k = call.get("k")?;
    let options = PccOptions { core: call.optional("core")?, restarts: call.get("restarts")? };
    let found = clustering::pcc(&graph, k, &options, &call.cx)?;
    call.pin("core", options.core.unwrap_or_else(|| clustering::default_core(graph.taxa().len(), k)));
    Ok(Value::from(found.clustering).with("edits", found.edits))
}

fn quality(call: &Call) -> Result<Value> {
    let found = clustering::quality(&*call.get::<Arc<Clustering>>("c")?, &*distances(call)?, &call.cx)?;
    if found.separation.is_none() {
        call.cx.note("a single cluster has no separation and no silhouette");
    } else if found.homogeneity.is_none() {
        call.cx.note("every item is alone, so there is no homogeneity");
    }
    let measures =
        [("homogeneity", found.homogeneity), ("separation", found.separation), ("silhouette", found.silhouette)];
    Ok(measures.into_iter().fold(Value::record(), |record, (name, measure)| {
        record.with(name, measure.map_or(Value::NOTHING, Value::from))
    }))
}
