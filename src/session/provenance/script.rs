//! The least script that rebuilds a value.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use indexmap::IndexSet;

use super::invocation::Invocation;
use super::recipe::{Operation, Recipe};
use crate::VERSION;
use crate::context::memory;
use crate::error::Result;
use crate::lang::ast::UnaryOp;
use crate::lang::quoted;
use crate::session::declaration::Need;
use crate::session::value::{Kind, Value, literal, record_code};

/// Deeper expressions are split into statements, well inside the parser's limits.
const DEEPEST_INLINED: usize = 12;

#[derive(Clone)]
struct Code {
    text: String,
    depth: usize,
    /// Whether it needs no brackets as an operand.
    is_atom: bool,
}

impl Code {
    fn operand(&self) -> String {
        if self.is_atom { self.text.clone() } else { format!("({})", self.text) }
    }
}

/// The versions of physh that made the calls among some recipes, as a sentence lists them.
pub(super) fn versions(recipes: &[Arc<Recipe>]) -> String {
    let versions: IndexSet<&str> = recipes.iter().filter_map(|recipe| Some(&*recipe.invocation()?.version)).collect();
    if versions.is_empty() { VERSION.to_owned() } else { Vec::from_iter(versions).join(" and ") }
}

/// Statements that rebuild `value`, the last of which prints it.
pub(crate) fn script(value: &Value) -> Result<String> {
    const BYTES_A_STEP: u128 = 600;
    let goal = Recipe::of(value);
    let order = goal.ancestry(|_, _| true);
    memory::require(BYTES_A_STEP * order.len() as u128, format_args!("a script of {} steps", order.len()))?;
    let mut uses: HashMap<usize, usize> = HashMap::new();
    order.iter().flat_map(|recipe| &recipe.inputs).for_each(|input| *uses.entry(input.id()).or_default() += 1);
    let mut lines = format!("# Made with physh {}.\n", versions(&order));
    let mut taken = Names::default();
    let mut codes = HashMap::<usize, Code>::new();
    for recipe in &order {
        let inputs: Vec<&Code> = recipe.inputs.iter().map(|input| &codes[&input.id()]).collect();
        let mut code = code_of(recipe, &inputs);
        let is_shared = uses.get(&recipe.id()).is_some_and(|&uses| uses > 1);
        if recipe.name.get().is_some() || is_shared || code.depth > DEEPEST_INLINED {
            let name = taken.fresh(recipe);
            lines += &format!("{name} = {}\n", code.text);
            code = Code { text: name, depth: 0, is_atom: true };
        }
        codes.insert(recipe.id(), code);
    }
    Ok(lines + &codes[&goal.id()].operand_unless_whole() + "\n")
}

impl Code {
    /// A variable called `ls` or `quit` needs brackets to be printed.
    fn operand_unless_whole(&self) -> String {
        if crate::lang::SESSION_WORDS.contains(&self.text.as_str()) {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }
}

#[derive(Default)]
struct Names {
    taken: HashSet<String>,
    suffixes: HashMap<String, usize>,
}

impl Names {
    fn fresh(&mut self, recipe: &Arc<Recipe>) -> String {
        let stem = recipe.name.get().cloned().unwrap_or_else(|| recipe.kind.to_string());
        let mut name = stem.clone();
        let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
        while !self.taken.insert(name.clone()) {
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        name
    }
}

fn code_of(recipe: &Recipe, inputs: &[&Code]) -> Code {
    let joined = |codes: &[&Code]| codes.iter().map(|code| code.text.as_str()).collect::<Vec<_>>().join(", ");
    let (text, is_atom) = match &recipe.operation {
        Operation::Literal => {
            let text = recipe.source.as_ref().map(literal).unwrap_or_default();
            let is_atom = !(text.starts_with('-') || recipe.kind == Kind::List && !text.starts_with('['));
            (text, is_atom)
        }
        Operation::Call(invocation) => (call(invocation, recipe, inputs), true),
        Operation::List => (format!("[{}]", joined(inputs)), true),
        Operation::Record(names) => {
            (record_code(names.iter().map(String::as_str).zip(inputs.iter().map(|code| code.text.clone()))), true)
        }
        Operation::SteppedRange => {
            (format!("{}..{} by {}", inputs[0].operand(), inputs[1].operand(), inputs[2].operand()), false)
        }
        Operation::Template => (template(recipe, inputs), true),
        Operation::Field(name) => (format!("{}.{name}", inputs[0].operand()), true),
        Operation::Index => (format!("{}[{}]", inputs[0].operand(), joined(&inputs[1..])), true),
        Operation::Unary(UnaryOp::Negate) => (format!("-{}", inputs[0].operand()), false),
        Operation::Unary(UnaryOp::Not) => (format!("not {}", inputs[0].operand()), false),
        Operation::Binary(operator) => (format!("{} {operator} {}", inputs[0].operand(), inputs[1].operand()), false),
    };
    Code { text, depth: 1 + inputs.iter().map(|code| code.depth).max().unwrap_or(0), is_atom }
}

/// Neighbouring texts are joined before they are quoted, since `$` and `{` mean something only together.
fn template(recipe: &Recipe, inputs: &[&Code]) -> String {
    let mut body = String::new();
    let mut text = String::new();
    let mut flush = |text: &mut String, filling: &str| {
        let literal = quoted(&std::mem::take(text));
        body.extend([&literal[1..literal.len() - 1], filling]);
    };
    for (input, code) in recipe.inputs.iter().zip(inputs) {
        match input.source.as_ref().and_then(Value::as_str).filter(|_| matches!(input.operation, Operation::Literal)) {
            Some(piece) => text += piece,
            None => flush(&mut text, &format!("${{{}}}", code.text)),
        }
    }
    flush(&mut text, "");
    format!("\"{body}\"")
}

fn call(invocation: &Invocation, recipe: &Recipe, inputs: &[&Code]) -> String {
    let Invocation { command, params, .. } = invocation;
    let arguments =
        params.iter().zip(&recipe.inputs).zip(inputs).enumerate().map(|(position, ((&name, input), code))| {
            let Some(param) = command.find_param(name) else { return code.text.clone() };
            let word = input.source.as_ref().and_then(|source| param.accepts.choice(source.as_str()?));
            let text = word.filter(|word| crate::lang::is_name(word)).unwrap_or(&code.text);
            let in_its_place = command.params.get(position).is_some_and(|declared| declared.name == name);
            match param.need {
                Need::Required if in_its_place => text.to_owned(),
                Need::Rest => text.to_owned(),
                _ => format!("{name}={text}"),
            }
        });
    let defaults = invocation.differing_defaults().map(|(name, value)| format!("{name}={}", literal(value)));
    format!("{}({})", command.name, arguments.chain(defaults).collect::<Vec<_>>().join(", "))
}
