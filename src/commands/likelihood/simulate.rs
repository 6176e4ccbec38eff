//! Simulation under the models of likelihood.

use std::sync::Arc;

use rand::Rng as _;

use super::models::{MODELS, group_of, group_record, models_given};
use crate::algo::editing::concat_named;
use crate::algo::likelihood::Group;
use crate::algo::substitution::{self, Spec, Stretch};
use crate::data::{Alphabet, Part, Tree};
use crate::error::{Result, bail};
use crate::session::{Call, Command, Family, FromValue, Param, Seeding, Type, Value};

pub(super) fn command() -> Command {
    Command::new("simulate", Family::Data, "Evolves an alignment down a tree.", simulate)
        .param(Param::new("t", Type::Tree, "with lengths in substitutions per site"))
        .param(Param::new("sites", Type::Count(1), "the number of columns, or of those of each part").or(1000))
        .param(Param::new("model", MODELS, "as for `likelihood`, with its values in braces; a list gives parts").or("JC"))
        .param(Param::new("states", Type::Count(2), "the number of states of MK; 4 unless given").optional())
        .seeded(Seeding::Fresh)
        .details(
            "The model decides the alphabet. Values left open get typical ones, with a note; `.model` has them all. \
             Sites evolve independently, and there are no gaps. With +ASC, only sites that vary are kept. The `.model` of a \
             partitioned tree gives each part its rate and, unless `sites` is given, its size.",
        )
        .example(r#"simulate(newick("((a:0.1,b:0.2):0.05,c:0.1,d:0.3);"), sites=40, model="K80{4}+G4{0.5}")"#)
        .method("{sites} sites were simulated under {model}")
}

fn simulate(call: &Call) -> Result<Value> {
    let tree = call.get::<Arc<Tree>>("t")?;
    let models = models_given("model", call)?.unwrap_or(Value::NOTHING);
    if let Some(items) = models.as_list() {
        return in_parts(&tree, items, call);
    }
    let spec = String::from_value(&models).unwrap_or_default().parse()?;
    let stretch = Stretch { spec, sites: call.get("sites")?, speed: 1.0, states: call.optional("states")? };
    let (alignment, model) = substitution::simulate(&tree, &stretch, &call.cx)?;
    if alignment.alphabet() == Alphabet::Standard {
        call.resolve("states", model.frequencies.len());
    }
    Ok(Value::from(alignment).with("model", model.to_string()))
}

/// A partitioned alignment, with a part for each model.
fn in_parts(tree: &Tree, models: &[Value], call: &Call) -> Result<Value> {
    if models.is_empty() {
        bail!("the list of models is empty");
    }
    let mut pieces = Vec::new();
    let mut parts: Vec<Part> = Vec::new();
    let mut records = Vec::new();
    for (item, number) in models.iter().zip(1_u64..) {
        let plain = item.as_str().map(|model| Group {
            parts: vec![format!("part{number}")],
            model: model.to_owned(),
            rate: None,
        });
        let group = plain.map_or_else(|| group_of(item), Ok)?;
        let own_size = item
            .attached()
            .get("sites")
            .and_then(usize::from_value)
            .filter(|&sites| sites > 0 && !call.is_given("sites"));
        let spec: Spec = group.model.parse()?;
        let states = call.optional("states")?.filter(|_| spec.matrix.alphabet() == Alphabet::Standard);
        let stretch = Stretch {
            spec,
            sites: own_size.map_or_else(|| call.get("sites"), Ok)?,
            speed: group.rate.unwrap_or(1.0),
            states,
        };
        let (piece, model) =
            substitution::simulate(tree, &stretch, &call.cx.with_seed(call.cx.random(number).random()))?;
        let first = parts.iter().map(|part| part.sites.len()).sum::<usize>();
        let name = group.parts.join("+");
        parts.push(Part::new(&name, (first..first + piece.sites()).collect()));
        records.push(group_record(&Group { parts: vec![name], model: model.to_string(), rate: Some(model.speed) }));
        pieces.push(piece);
    }
    let names: Vec<String> = parts.iter().map(|part| part.name.clone()).collect();
    let alignment = concat_named(&pieces.iter().collect::<Vec<_>>(), &names, &call.cx)?.with_parts(parts)?;
    Ok(Value::from(alignment).with("model", Value::list(records)))
}
