//! The tree that fits an additive matrix exactly, by insertion (Waterman et al. 1977) or by trimming.

use std::sync::Arc;

use super::conditions::Condition;
use super::growing::Growing;
use super::trace;
use crate::context::{Context, Part, Step};
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::named::named_enum;
use crate::words::rounded;

named_enum! {
    /// How [`additive`] finds the tree.
    #[derive(Default)]
    pub enum AdditiveMethod {
        /// Adds the taxa in order, each where three distances say that it branches off.
        #[default]
        Insert = "insert",
        /// Shortens all leaf branches until a taxon lies between two others, and sets that one aside.
        Trim = "trim",
    }
}

/// How [`additive`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AdditiveOptions {
    /// Both methods give the same tree.
    pub method: AdditiveMethod,
    /// As for [`is_additive`](super::is_additive).
    pub tolerance: Option<f64>,
}

/// A taxon whose branch leaves the path between two others.
#[derive(Clone, Copy)]
struct Limb {
    taxon: usize,
    path: [usize; 2],
    length: f64,
}

impl Limb {
    fn new(distances: &Distances, taxon: usize, path: [usize; 2]) -> Self {
        Self { taxon, path, length: shared_way(distances, taxon, path[0], path[1]) }
    }

    /// The shortest way from a taxon to a path between `from` and one of `others`; ties go to the first.
    fn shortest(distances: &Distances, taxon: usize, from: usize, others: impl Iterator<Item = usize>) -> Option<Self> {
        others.map(|to| Self::new(distances, taxon, [from, to])).min_by(|a, b| a.length.total_cmp(&b.length))
    }
}

/// How far the paths from one taxon to two others run together.
fn shared_way(distances: &Distances, from: usize, a: usize, b: usize) -> f64 {
    (distances.get(from, a) + distances.get(from, b) - distances.get(a, b)) / 2.0
}

/// The unrooted tree whose path lengths are the distances. It has no inner branch of length zero.
///
/// Fails, naming the taxa at fault, unless [`is_additive`](super::is_additive) holds.
pub fn additive(distances: &Distances, options: &AdditiveOptions, cx: &Context) -> Result<Tree> {
    let tolerance = Condition::Additive.require(distances, options.tolerance, cx)?;
    let ([base, first], limbs) = match options.method {
        _ if distances.len() == 1 => ([0, 0], Vec::new()),
        AdditiveMethod::Insert => ([0, 1], limbs_in_order(distances, cx)?),
        AdditiveMethod::Trim => limbs_by_trimming(distances, cx)?,
    };
    let mut growing = Growing::from_base(distances.taxa(), base, (first, distances.get(base, first)), tolerance / 2.0);
    for limb in &limbs {
        let ends = limb.path.into_iter().filter(|&end| end != base);
        let forks = ends.map(|end| (end, shared_way(distances, base, limb.taxon, end)));
        let (beside, fork) = forks.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((first, 0.0));
        growing.attach((limb.taxon, distances.get(base, limb.taxon)), beside, fork);
    }
    let tree = growing.finish();
    if cx.is_recording() && distances.len() > 1 {
        let order: Arc<[usize]> = [base, first].into_iter().chain(limbs.iter().map(|limb| limb.taxon)).collect();
        if options.method == AdditiveMethod::Trim {
            record_trimming(distances, &limbs, &order, cx);
        }
        record_growth(distances, &Arc::new(tree.clone()), &limbs, &order, cx);
    }
    Ok(tree)
}

fn limbs_in_order(distances: &Distances, cx: &Context) -> Result<Vec<Limb>> {
    let limbs = (2..distances.len()).filter_map(|taxon| Limb::shortest(distances, taxon, 0, 1..taxon));
    limbs.map(|limb| cx.check().map(|()| limb)).collect()
}

/// The last two taxa, and the limbs of the others from the last one trimmed away to the first.
fn limbs_by_trimming(distances: &Distances, cx: &Context) -> Result<([usize; 2], Vec<Limb>)> {
    let progress = cx.progress("trimming", distances.len() as u64);
    // In a tree, the path from any other taxon to some third one passes the foot of a taxon's limb.
    let measure = |taxon: usize, left: &[Limb]| {
        let mut others = left.iter().map(|limb| limb.taxon).filter(|&other| other != taxon);
        Limb::shortest(distances, taxon, others.next()?, others)
    };
    // A limb only grows as taxa go, so one is measured anew only when it seems the shortest.
    let unmeasured = |taxon| Limb { taxon, path: [taxon; 2], length: f64::NEG_INFINITY };
    let mut left: Vec<Limb> = (0..distances.len()).map(unmeasured).collect();
    let mut is_gone = vec![false; distances.len()];
    let mut limbs = Vec::new();
    while left.len() > 2 {
        cx.check()?;
        let place = (0..left.len()).min_by(|&a, &b| left[a].length.total_cmp(&left[b].length)).unwrap_or(0);
        let limb = left[place];
        if limb.path.iter().any(|&end| is_gone[end] || end == limb.taxon) {
            left[place] = measure(limb.taxon, &left).unwrap_or(limb);
        } else {
            progress.advance(1)?;
            is_gone[limb.taxon] = true;
            limbs.push(left.remove(place));
        }
    }
    limbs.reverse();
    Ok(([left[0].taxon, left[1].taxon], limbs))
}

fn record_trimming(distances: &Distances, limbs: &[Limb], order: &Arc<[usize]>, cx: &Context) {
    let mut trimmed = 0.0;
    for (place, &limb) in limbs.iter().enumerate().rev() {
        let delta = limb.length - std::mem::replace(&mut trimmed, limb.length);
        cx.record(|| {
            let ([i, k], j) = (limb.path, limb.taxon);
            let [first, middle, last] = [i, j, k].map(|taxon| distances.taxa().name(taxon));
            let [a, b, sum] = [(i, j), (j, k), (i, k)].map(|(x, y)| rounded(distances.get(x, y) - 2.0 * trimmed));
            let (distances, order) = (distances.clone(), order.clone());
            Step::new(format!(
                "Trimming each leaf by {} puts {middle} between {first} and {last} ({a} + {b} = {sum}); set it aside.",
                rounded(delta)
            ))
            .number("delta", delta)
            .showing(move || {
                let mut left = order[..place + 3].to_vec();
                left.sort_unstable();
                vec![trace::matrix(&distances, left, 2.0 * trimmed, &[i, j, k])]
            })
        });
    }
}

fn record_growth(distances: &Distances, tree: &Arc<Tree>, limbs: &[Limb], order: &Arc<[usize]>, cx: &Context) {
    let name = |taxon: usize| distances.taxa().name(taxon);
    let parts = |count: usize, marked: [usize; 3], lines: Vec<String>| {
        let (tree, distances, order) = (tree.clone(), distances.clone(), order.clone());
        move || {
            let mut parts =
                vec![trace::whole_matrix(&distances, &marked), trace::tree_so_far(&tree, &distances, &order[..count])];
            parts
                .extend((!lines.is_empty()).then(|| Part::Text { title: "Three points".into(), lines: lines.clone() }));
            parts
        }
    };
    cx.record(|| {
        let (a, b) = (order[0], order[1]);
        Step::new(format!(
            "{} and {} make a first branch of length {}.",
            name(a),
            name(b),
            rounded(distances.get(a, b))
        ))
        .number("length", distances.get(a, b))
        .showing(parts(2, [a, b, b], Vec::new()))
    });
    for (place, limb) in limbs.iter().enumerate() {
        cx.record(|| {
            let ([i, k], j) = (limb.path, limb.taxon);
            let along = shared_way(distances, i, j, k);
            let [first, new, last] = [i, j, k].map(name);
            let [ij, ik, jk] = [(i, j), (i, k), (j, k)].map(|(x, y)| rounded(distances.get(x, y)));
            let at = rounded(along);
            let length = rounded(limb.length);
            let lines = vec![
                format!("from {first}: ({ij} + {ik} - {jk}) / 2 = {at}"),
                format!("from {new}: ({ij} + {jk} - {ik}) / 2 = {length}"),
            ];
            Step::new(format!("{new} joins the path from {first} to {last} at {at}, on a branch of length {length}."))
                .number("along", along)
                .number("length", limb.length)
                .showing(parts(place + 3, [i, j, k], lines))
        });
    }
}
