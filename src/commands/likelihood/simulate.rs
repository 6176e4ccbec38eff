//! Simulation under the models of likelihood.

use std::sync::Arc;

use crate::algo::substitution;
use crate::data::{Alphabet, Tree};
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Seeding, Type, Value};

pub(super) fn command() -> Command {
    Command::new("simulate", Family::Data, "Evolves an alignment down a tree.", simulate)
        .param(Param::new("t", Type::Tree, "with lengths in substitutions per site"))
        .param(Param::new("sites", Type::Count(1), "the number of columns").or(1000))
        .param(Param::new("model", Type::Text, "as for `likelihood`, with its values in braces").or("JC"))
        .param(Param::new("states", Type::Count(2), "the number of states of MK; 4 unless given").optional())
        .seeded(Seeding::Fresh)
        .details(
            "The model decides the alphabet. Values left open get typical ones, with a note; `.model` has them all. \
             Sites evolve independently, and there are no gaps.",
        )
        .example(r#"simulate(newick("((a:0.1,b:0.2):0.05,c:0.1,d:0.3);"), sites=40, model="K80{4}+G4{0.5}")"#)
        .method("{sites} sites were simulated under {model}")
}

fn simulate(call: &Call) -> Result<Value> {
    let tree = call.get::<Arc<Tree>>("t")?;
    let spec = call.get::<String>("model")?.parse()?;
    let (alignment, model) =
        substitution::simulate(&tree, call.get("sites")?, &spec, call.optional("states")?, &call.cx)?;
    if alignment.alphabet() == Alphabet::Standard {
        call.resolve("states", model.frequencies.len());
    }
    Ok(Value::from(alignment).with("model", model.to_string()))
}
