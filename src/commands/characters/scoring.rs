//! The parameters that say how changes are counted.

use std::sync::Arc;

use super::alignment_param;
use crate::algo::parsimony::{Costs, Gaps, Scoring};
use crate::commands::papers;
use crate::data::Alignment;
use crate::error::{Error, Result, bail};
use crate::named::Named;
use crate::session::{Call, Command, Data, Family, FromValue, Kind, Param, Purpose, Recipe, Type, Value};
use crate::words::exact;

const ALIGNMENT: &str = "aln";

/// The alignment, whose sites keep their numbers where some are excluded.
pub(super) fn characters_param() -> Param {
    alignment_param().keeping_excluded().taking_mixed()
}

pub(super) fn weights_param() -> Param {
    Param::new("weights", Type::Numbers, "one for each site; the file's, or 1, unless given").optional().per_site()
}

pub(super) fn costs_param() -> Param {
    let kinds = Type::OneOf(&[Kind::Table, Kind::Distances]);
    Param::new("costs", kinds, "named by state, with the parent's state in rows").serving(Purpose::StepCosts).optional()
}

pub(super) fn ordered_param() -> Param {
    Param::new("ordered", Type::Numbers, "the sites whose states are ordered; the file's unless given").optional()
}

/// Adds `ordered=` and `implied=`.
pub(super) fn for_morphology(command: Command) -> Command {
    let implied = Param::new("implied", Type::Positive, "Goloboff's k: a site with h extra steps scores h / (h + k)");
    command.param(ordered_param()).param(implied.optional()).cite_for("ordered", &[], &papers::FARRIS_1970).cite_for(
        "implied",
        &[],
        &papers::GOLOBOFF_1993,
    )
}

/// For a command whose first parameter is a tree `t`, and which counts changes as the command that made it did.
pub(super) fn counting_as_before(command: Command) -> Command {
    let mut alignment = characters_param().optional();
    alignment.summary = "the characters; unless given, those that t came from, counted in the same way";
    let command = command.param(alignment).param(costs_param()).param(weights_param()).param(
        Param::new("gaps", Type::Choice(Gaps::NAMES), "a gap is an unknown state, or one of its own").optional(),
    );
    for_morphology(command)
}

/// Reads the arguments that `argument` finds by name.
fn read(argument: impl Fn(&str) -> Result<Option<Value>>) -> Result<Scoring> {
    let costs = match argument("costs")?.as_ref().map(Value::data) {
        Some(Data::Table(table)) => Some(Costs::from_table(table)?),
        Some(Data::Distances(distances)) => Some(Costs::from_distances(distances)?),
        _ => None,
    };
    let ordered: Option<Vec<f64>> = argument("ordered")?.as_ref().and_then(FromValue::from_value);
    Ok(Scoring {
        weights: argument("weights")?.as_ref().and_then(FromValue::from_value),
        costs,
        gaps: argument("gaps")?.as_ref().and_then(FromValue::from_value).unwrap_or_default(),
        ordered: ordered.map(|numbers| numbers.into_iter().map(ordered_site).collect()).transpose()?,
        implied: argument("implied")?.as_ref().and_then(Value::as_number),
        ..Scoring::default()
    })
}

fn ordered_site(number: f64) -> Result<usize> {
    if number < 1.0 || number.fract() != 0.0 {
        bail!("`ordered` has {} in it, but sites are whole numbers that count from 1", exact(number));
    }
    Ok(number as usize - 1)
}

fn given(call: &Call, name: &str) -> Option<Value> {
    call.all(name).next().cloned()
}

fn in_one_alphabet(alignment: Arc<Alignment>) -> Result<Arc<Alignment>> {
    if alignment.is_mixed() { alignment.as_standard().map(Arc::new) } else { Ok(alignment) }
}

/// The alignment of a call, and how its changes are to be counted.
pub(super) fn characters(call: &Call) -> Result<(Arc<Alignment>, Scoring)> {
    Ok((in_one_alphabet(call.get(ALIGNMENT)?)?, read(|name| Ok(given(call, name)))?))
}

/// The same for a command of [`counting_as_before`].
pub(super) fn characters_behind(call: &Call) -> Result<(Arc<Alignment>, Scoring)> {
    if call.is_given(ALIGNMENT) {
        return characters(call);
    }
    let tree: Value = call.get("t")?;
    let recipe = Recipe::of(&tree);
    let mut counters = Vec::new();
    for step in
        recipe.lineage().filter(|step| step.command().is_some_and(|command| command.family == Family::Characters))
    {
        counters.push(step);
        if step.argument(ALIGNMENT).is_some() {
            break;
        }
    }
    let earlier = |name: &str| {
        counters.iter().find_map(|step| step.argument(name)).map(|argument| argument.result(&call.cx)).transpose()
    };
    let alignment =
        earlier(ALIGNMENT)?.map_or_else(|| tree.upstream(Kind::Alignment, &call.cx), |found| Ok(Some(found)))?;
    let Some(alignment) = alignment.as_ref().and_then(FromValue::from_value) else {
        return Err(Error::invalid("this tree was not built from an alignment, so its characters are not known")
            .with_hint("give the alignment after the tree"));
    };
    Ok((
        in_one_alphabet(alignment)?,
        read(|name| given(call, name).map_or_else(|| earlier(name), |value| Ok(Some(value))))?,
    ))
}
