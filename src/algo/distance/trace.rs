//! A step for each pair of a distance matrix.

use std::sync::Arc;

use super::correction::Correction;
use super::packed::{Counts, Detail};
use super::{Model, Options, pair_triangle};
use crate::context::{Cell, Context, Grid, Part, Step};
use crate::data::{Alignment, Distances, Tree};
use crate::error::Result;
use crate::words::{counted, rounded};

/// The pairs of so many taxa get a step.
const MOST_TAXA: usize = 30;

/// `working(earlier, later)` gives a step whose text follows the two names and leads up to "= the distance".
pub(crate) fn record_pairs(distances: &Distances, cx: &Context, working: impl Fn(usize, usize) -> Step) {
    if !cx.is_recording() {
        return;
    }
    let count = distances.len().min(MOST_TAXA);
    let shown = Arc::new(distances.select_taxa(&(0..count).collect::<Vec<_>>()));
    for place in 0..Distances::pairs(count) {
        let [i, j] = Distances::pair_at(place);
        let mut step = working(i, j).number("distance", distances.get(i, j));
        let [first, second] = [i, j].map(|taxon| distances.taxa().name(taxon));
        step.text = format!("{first} and {second} {} = {}.", step.text, rounded(distances.get(i, j)));
        let shown = shown.clone();
        cx.record(|| step.showing(move || vec![filled_up_to(shown.clone(), place)]));
    }
    if distances.len() > count {
        cx.record(|| {
            Step::new(format!(
                "The pairs of the other {} taxa are worked out in the same way.",
                distances.len() - count
            ))
        });
    }
}

fn filled_up_to(distances: Arc<Distances>, place: usize) -> Part {
    let [column, row] = Distances::pair_at(place);
    let names: Vec<String> = distances.taxa().iter().take(row + 1).map(str::to_owned).collect();
    let cell = move |row: usize, column: usize| {
        if column < row && Distances::index(row, column) <= place {
            Cell::Number(distances.get(row, column))
        } else {
            Cell::Empty
        }
    };
    Part::Table(Grid::new("Distances so far", names.clone(), names[..row].to_vec(), cell).marking([(row, column)]))
}

pub(crate) fn record_paths(tree: &Tree, distances: &Distances, cx: &Context) {
    const MOST_TERMS: usize = 12;
    record_pairs(distances, cx, |i, j| {
        let way_up = |from: usize, to: usize| {
            let nodes = std::iter::successors(Some(tree.leaf(from)), |&node| tree.parent(node));
            nodes.take_while(|&node| !tree.taxa_below(node).contains(&to)).collect::<Vec<_>>()
        };
        let path: Vec<_> = way_up(i, j).into_iter().chain(way_up(j, i).into_iter().rev()).collect();
        let terms = path.iter().take(MOST_TERMS).map(|&node| tree.length(node).map_or("no length".to_owned(), rounded));
        let sum = terms.chain((path.len() > MOST_TERMS).then(|| "...".to_owned())).collect::<Vec<_>>().join(" + ");
        Step::new(format!("are {} apart: {sum}", counted(path.len(), "branch", "branches")))
    });
}

/// `compared` has the sites that were used.
pub(super) fn record_counts(
    compared: &Alignment,
    model: Model,
    options: &Options,
    correction: Option<&Correction>,
    distances: &Distances,
    cx: &Context,
) -> Result<()> {
    let rule = match model {
        Model::Hamming => "counts the sites at which two rows differ",
        Model::P => "is the share p of the sites at which two rows differ",
        Model::Pam | Model::Jtt | Model::Wag | Model::Lg => {
            "is the time that makes the pairs of amino acids in two rows most likely"
        }
        _ => "corrects the share p of the sites at which two rows differ for the changes that later ones hide",
    };
    let rates =
        options.gamma.map(|shape| format!(", with gamma rates of shape {}", rounded(shape))).unwrap_or_default();
    cx.record(|| {
        Step::new(format!("The {model} distance {rule}{rates}. A site counts only if both rows have a state there."))
    });
    let first = compared.select_taxa(&(0..distances.len().min(MOST_TAXA)).collect::<Vec<_>>());
    let detail = correction.map_or(Detail::Differences, Correction::detail);
    let tally = |count: fn(Counts) -> f64| pair_triangle(&first, detail, count, cx);
    let sites = tally(|counts| counts.compared)?;
    let differences = tally(|counts| counts.differences)?;
    let transversions = tally(|counts| counts.transversions)?;
    let purine_transitions = tally(|counts| counts.purine_transitions)?;
    record_pairs(distances, cx, |i, j| {
        let at = Distances::index(i, j);
        let counts = Counts {
            compared: sites[at],
            differences: differences[at],
            transversions: transversions[at],
            purine_transitions: purine_transitions[at],
        };
        pair_step(counts, model, correction)
    });
    Ok(())
}

fn pair_step(counts: Counts, model: Model, correction: Option<&Correction>) -> Step {
    let Counts { compared, differences, transversions, purine_transitions } = counts;
    if compared == 0.0 {
        return Step::new("share no site, so the distance is a filling").number("sites", 0.0);
    }
    let p = differences / compared;
    let transitions = differences - transversions;
    let kinds = match correction.map(Correction::detail) {
        Some(Detail::Transversions) => format!(" (transitions {transitions}, transversions {transversions})"),
        Some(Detail::BothTransitions) => {
            format!(
                " (A-G {purine_transitions}, C-T {}, transversions {transversions})",
                transitions - purine_transitions
            )
        }
        _ => String::new(),
    };
    let result = match (correction, model) {
        (Some(correction), _) if correction.distance(counts).is_nan() => {
            "that is saturated, so the distance is a filling".to_owned()
        }
        (Some(correction), _) => format!("the distance is {}", correction.arithmetic(counts)),
        (None, Model::Hamming) => "the distance is that count".to_owned(),
        (None, Model::P) => "the distance is p".to_owned(),
        (None, _) => "the distance is the likeliest time".to_owned(),
    };
    let sites = counted(compared as usize, "site", "sites");
    Step::new(format!("differ at {differences} of {sites}{kinds}, so p = {}; {result}", rounded(p)))
        .number("sites", compared)
        .number("differences", differences)
        .number("p", p)
}
