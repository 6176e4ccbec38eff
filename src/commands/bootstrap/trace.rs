//! The replicates of a bootstrap, as steps. The tally of each branch follows from `support`.

use std::sync::Arc;

use crate::context::{Context, Part, Sketch, Step};
use crate::data::Tree;
use crate::error::Result;
use crate::session::Resampling;
use crate::words::counted;

const MOST_REPLICATES: usize = 100;
const MOST_COLUMNS: usize = 400;
const COLUMNS_IN_A_LINE: usize = 16;

/// `tally` gives the tree with its supports among some replicates.
pub(super) fn record_replicates(
    plan: &Resampling,
    trees: &[Arc<Tree>],
    tally: impl Fn(&[Arc<Tree>]) -> Result<Tree> + Send + Sync + 'static,
    cx: &Context,
) {
    if !cx.is_recording() {
        return;
    }
    let shown: Arc<[Arc<Tree>]> = trees.iter().take(MOST_REPLICATES).cloned().collect();
    let tally = Arc::new(tally);
    for number in 0..shown.len() {
        let (columns, width) = plan.drawn_columns(number, cx);
        let left_out = width - columns.chunk_by(|a, b| a == b).count();
        let text = format!(
            "Replicate {} draws the columns {}, which leaves out {left_out} of the {}, and builds its tree from those.",
            number + 1,
            numbers(&columns, COLUMNS_IN_A_LINE).join(" "),
            width
        );
        let lines: Vec<String> =
            numbers(&columns, MOST_COLUMNS).chunks(COLUMNS_IN_A_LINE).map(|line| line.join(" ")).collect();
        let (shown, tally) = (shown.clone(), tally.clone());
        let parts = move || {
            let drawn = |title: String, tree: Arc<Tree>| Part::Trees { title, trees: vec![Sketch::new(tree)] };
            let mut parts = Vec::new();
            if lines.len() > 1 {
                parts.push(Part::Text { title: "The columns drawn".to_owned(), lines: lines.clone() });
            }
            parts.push(drawn("The replicate's tree".to_owned(), shown[number].clone()));
            let title = format!("Supports after {}", counted(number + 1, "replicate", "replicates"));
            parts.extend(tally(&shown[..=number]).map(|tree| drawn(title, tree.into())));
            parts
        };
        cx.record(|| {
            Step::new(text).number("replicate", (number + 1) as f64).number("left_out", left_out as f64).showing(parts)
        });
    }
    if trees.len() > shown.len() {
        cx.record(|| Step::new(format!("Replicates {} to {} are made in the same way.", shown.len() + 1, trees.len())));
    }
}

/// The first columns, counted from 1.
fn numbers(columns: &[usize], most: usize) -> Vec<String> {
    let first = columns.iter().take(most).map(|column| (column + 1).to_string());
    first.chain((columns.len() > most).then(|| "...".to_owned())).collect()
}
