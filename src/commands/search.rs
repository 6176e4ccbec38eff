//! What the commands of all searches share.

use crate::algo::budget::{Ending, SearchEnd};
use crate::session::{Call, Param, Type, Value};

const SECONDS: &str = "seconds";
const ROUNDS: &str = "rounds";

pub(super) fn seconds_param() -> Param {
    let summary = "stop after about this long, with the best tree so far";
    Param::new(SECONDS, Type::Between(0.0, f64::INFINITY), summary).optional()
}

pub(super) fn rounds_param() -> Param {
    Param::new(ROUNDS, Type::Count(0), "stop after this many rounds; the result's .rounds counts them").optional()
}

/// Adds how the search ended to its tree, and makes the recipe replay to that tree on any machine.
pub(super) fn with_end(call: &Call, tree: Value, end: SearchEnd) -> Value {
    call.unpin(SECONDS);
    if end.ended_in_set_up {
        call.pin(SECONDS, 0_usize);
    } else if matches!(end.ending, Ending::Time | Ending::Interrupted) {
        call.pin(ROUNDS, end.rounds);
    }
    let tree = tree.with(ROUNDS, end.rounds);
    if call.cx.is_cancelled() { tree.with(Call::INTERRUPTED, true) } else { tree }
}

/// Marks a tree that was found from the mutations of near-identical rows, and its recipe.
pub(super) fn with_engine(call: &Call, tree: Value, is_sparse: bool) -> Value {
    if !is_sparse {
        return tree;
    }
    call.resolve(Call::ENGINE, Call::SPARSE);
    tree.with(Call::ENGINE, Call::SPARSE)
}
