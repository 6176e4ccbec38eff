//! Choosing, renaming and joining taxa and sites.

mod taxa;

use std::sync::Arc;

use crate::algo::editing::{concat, trim};
use crate::context::memory;
use crate::data::Alignment;
use crate::error::{Error, Result};
use crate::session::{Call, Command, Data, Family, FromValue, Kind, Param, Type, Value};
use crate::words::exact;

pub(super) fn commands() -> Vec<Command> {
    [taxa::commands(), site_commands()].concat()
}

fn site_commands() -> Vec<Command> {
    vec![
        Command::new("sites", Family::Data, "Takes some sites of an alignment, or columns of a table.", sites)
            .param(Param::new("aln", Type::OneOf(&[Kind::Alignment, Kind::Table]), "the alignment or table"))
            .param(Param::new("positions", Type::Numbers, "counted from 1, in the order wanted; they may repeat"))
            .example(r#"example("apes") |> sites(1..30)"#),
        Command::new("trim", Family::Data, "Removes the sites with too many gaps.", trimmed)
            .param(Param::new("aln", Type::Alignment, "the alignment"))
            .param(
                Param::new(
                    "gaps",
                    Type::Between(0.0, 1.0),
                    "the largest share of gaps and unknown states that a site may have",
                )
                .or(0.5),
            )
            .details("The result has .removed, the number of sites taken out.")
            .example(r#"example("apes") |> trim(gaps=0)"#)
            .method("Sites at which the share of gaps exceeded {gaps} were removed"),
        Command::new("concat", Family::Data, "Joins alignments side by side.", joined)
            .param(
                Param::new(
                    "parts",
                    Type::OneOf(&[Kind::Alignment, Kind::List]),
                    "alignments of one alphabet, or lists of them",
                )
                .rest(),
            )
            .details(
                "Rows are matched by name, and a taxon that a part lacks gets gaps there. The result has .parts, the \
                 first and last site of each.",
            )
            .example("a = example(\"apes\")\nconcat(sites(a, 1..20), sites(a, 101..120))")
            .method("The alignments were concatenated"),
    ]
}

fn sites(call: &Call) -> Result<Value> {
    let positions = |count: usize, noun: &str| {
        let checked = |position: f64| match position.fract() == 0.0 && (1.0..=count as f64).contains(&position) {
            true => Ok(position as usize - 1),
            false => Err(Error::invalid(format!("there is no {noun} {}", exact(position)))
                .with_hint(format!("they run from 1 to {count}"))),
        };
        let positions = call.get::<Vec<f64>>("positions")?.into_iter().map(checked).collect::<Result<Vec<usize>>>()?;
        if positions.is_empty() { Err(Error::invalid(format!("no {noun} is chosen"))) } else { Ok(positions) }
    };
    match call.get::<Value>("aln")?.data() {
        Data::Table(table) => Ok(table.select_columns(&positions(table.columns().len(), "column")?).into()),
        _ => {
            let alignment: Arc<Alignment> = call.get("aln")?;
            let positions = positions(alignment.sites(), "site")?;
            memory::require(alignment.taxa().len() as u128 * positions.len() as u128, "this alignment")?;
            Ok(alignment.select_sites(&positions).into())
        }
    }
}

fn trimmed(call: &Call) -> Result<Value> {
    let alignment: Arc<Alignment> = call.get("aln")?;
    let trimmed = trim(&alignment, call.get("gaps")?)?;
    let removed = alignment.sites() - trimmed.sites();
    Ok(Value::from(trimmed).with("removed", removed))
}

fn joined(call: &Call) -> Result<Value> {
    let lists = call.all("parts").map(Vec::<Arc<Alignment>>::from_value).collect::<Option<Vec<_>>>();
    let parts = lists.ok_or_else(|| Error::invalid("a list given to concat may hold only alignments"))?.concat();
    let alignment = concat(&parts.iter().map(|part| &**part).collect::<Vec<_>>(), &call.cx)?;
    let ranges =
        parts.iter().scan(0, |end, part| Some(Value::list([std::mem::replace(end, *end + part.sites()) + 1, *end])));
    Ok(Value::from(alignment).with("parts", Value::list(ranges)))
}
