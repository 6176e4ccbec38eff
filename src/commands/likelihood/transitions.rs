//! The chances of change along a branch.

use super::citations;
use super::models::models_given;
use crate::algo::substitution::transition_table;
use crate::commands::papers;
use crate::data::LARGEST_NUMBER;
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let amount = Type::Between(0.0, LARGEST_NUMBER);
    let summary = "Gives the probability of each change of state along a branch.";
    let transition = Command::new("transition", Family::Likelihood, summary, |call| {
        let model = models_given("model", call)?.unwrap_or(Value::NOTHING);
        table(call, model.as_str().unwrap_or_default(), call.get("length")?, call.optional("states")?)
    })
    .param(Param::new("model", Type::Text, "as for `likelihood`, with its values in braces"))
    .param(Param::new("length", amount, "the length of the branch, in substitutions per site"))
    .param(Param::new("states", Type::Count(2), "the number of states of MK; 4 unless given").optional())
    .details(
        "The result is the table P(t), with the state at the start of the branch in its rows. With +I or +G it is the \
         mean over the rates of the sites. Values left open get typical ones, with a note.",
    )
    .example(r#"transition("K80{4}", 0.3)"#)
    .method("Transition probabilities were computed under {model}, for a branch of length {length}")
    .traced();
    let pam = Command::new("pam", Family::Likelihood, "Gives the PAM probabilities of amino acid changes.", |call| {
        table(call, "Dayhoff", call.get::<f64>("x")? / 100.0, None)
    })
    .param(Param::new("x", amount, "the number of accepted changes in 100 sites"))
    .details(
        "The result is transition(\"Dayhoff\", x / 100), with the original amino acid in its rows. These are \
         probabilities, and not the log-odds scores that go by the same name.",
    )
    .example(r#"pam(250)["W", "W"]"#)
    .method("The PAM{x} probabilities were computed")
    .cite(&papers::DAYHOFF_1978)
    .traced();
    vec![citations::with_matrices(transition), pam]
}

fn table(call: &Call, model: &str, length: f64, states: Option<usize>) -> Result<Value> {
    let (table, model) = transition_table(&model.parse()?, length, states, &call.cx)?;
    Ok(Value::from(table).with("model", model.to_string()))
}
