//! A methods paragraph, from a value's recipe and the commands' declarations.

use std::sync::Arc;

use super::recipe::Recipe;
use super::script::versions;
use crate::context::Context;
use crate::error::Result;
use crate::session::declaration::{Call, Citation, Command, Need, Type};
use crate::session::value::{Data, Kind, Value, literal};
use crate::words::{listed, rounded};

/// A longer list, such as the models of hundreds of parts, belongs in a table.
const MOST_ITEMS: usize = 20;

/// The paragraph, then the papers that it names.
pub(crate) fn cite(value: &Value, cx: &Context) -> Result<String> {
    let mut sentences = Vec::new();
    let mut references = Vec::new();
    let ancestry = Recipe::of(value).ancestry(|_, _| true);
    for recipe in &ancestry {
        if recipe.is_formula() {
            let subject = if recipe.kind == Kind::Table { "values" } else { "distances" };
            let sentence =
                format!("The {subject} were transformed by a formula, which the script of the analysis gives.");
            sentences.extend((!sentences.contains(&sentence)).then_some(sentence));
        }
        let Some(command) = recipe.command() else { continue };
        let method = Method { recipe, command, cx };
        let other = command.other_methods.iter().copied().find(|(param, _)| recipe.argument(param).is_some());
        let Some(template) = other.map(|(_, sentence)| sentence).or(command.method) else { continue };
        let Some(sentence) = method.filled(template)? else { continue };
        let mut papers = Vec::new();
        for citation in &command.citations {
            if method.calls_for(citation)? && !papers.contains(&citation.paper.short) {
                papers.push(citation.paper.short);
                references.push(citation.paper.full);
            }
        }
        let asides: Vec<String> = [method.settings(template)?.join(", "), papers.join("; ")]
            .into_iter()
            .filter(|aside| !aside.is_empty())
            .collect();
        let sentence =
            if asides.is_empty() { format!("{sentence}.") } else { format!("{sentence} ({}).", asides.join("; ")) };
        if !sentences.contains(&sentence) {
            sentences.push(sentence);
        }
    }
    sentences.push(format!("The analysis was run with physh {}.", versions(&ancestry)));
    references.sort_unstable();
    references.dedup();
    let paragraph = sentences.join(" ");
    Ok(if references.is_empty() { paragraph } else { format!("{paragraph}\n\nReferences\n{}", references.join("\n")) })
}

struct Method<'a> {
    recipe: &'a Arc<Recipe>,
    command: &'static Command,
    cx: &'a Context,
}

impl Method<'_> {
    fn recorded_default(&self, name: &str) -> Option<&Value> {
        self.recipe.invocation()?.defaults.iter().find(|(param, _)| *param == name).map(|(_, value)| value)
    }

    /// An argument, its default, or a field of the result.
    fn value(&self, name: &str) -> Result<Option<Value>> {
        Ok(match (self.recipe.argument(name), self.command.find_param(name).map(|param| &param.need)) {
            (Some(argument), _) => Some(argument.result(self.cx)?),
            (None, Some(Need::Default(default))) => Some(self.recorded_default(name).unwrap_or(default).clone()),
            (None, None) if Call::FINDINGS.contains(&name) => self.recorded_default(name).cloned(),
            (None, _) => self.recipe.result(self.cx)?.field(name).ok(),
        })
    }

    /// The same, as a sentence has it.
    fn word(&self, name: &str) -> Result<Option<String>> {
        Ok(self.value(name)?.as_ref().and_then(in_words))
    }

    /// `None` where the sentence does not apply, as `dist`'s does not to a tree.
    fn filled(&self, template: &str) -> Result<Option<String>> {
        let mut pieces = template.split(['{', '}']);
        let mut sentence = pieces.next().unwrap_or_default().to_owned();
        while let Some(name) = pieces.next() {
            let Some(word) = self.word(name)? else { return Ok(None) };
            sentence += &(word + pieces.next().unwrap_or_default());
        }
        Ok(Some(sentence))
    }

    fn calls_for(&self, citation: &Citation) -> Result<bool> {
        let is_sparse = self.recorded_default(Call::ENGINE).is_some();
        if citation.only_if_sparse.is_some_and(|wanted| wanted != is_sparse) {
            return Ok(false);
        }
        let Some((param, choices)) = citation.only_for else { return Ok(true) };
        if choices.is_empty() {
            return Ok(self.recipe.argument(param).is_some());
        }
        let value = self.value(param)?.unwrap_or(Value::NOTHING);
        let items = value.as_list().unwrap_or(std::slice::from_ref(&value));
        let words: Vec<String> =
            items.iter().filter_map(|item| in_words(item.attached().get(param).unwrap_or(item))).collect();
        let mut parts = words.iter().flat_map(|word| word.split('+')).filter_map(|part| part.split('{').next());
        Ok(parts.any(|part| choices.iter().any(|choice| choice.eq_ignore_ascii_case(part))))
    }

    /// The small arguments that were given, and that the sentence does not mention.
    fn settings(&self, template: &str) -> Result<Vec<String>> {
        let is_small = |accepts| {
            matches!(
                accepts,
                Type::Bool
                    | Type::Number
                    | Type::Between(..)
                    | Type::Positive
                    | Type::Count(_)
                    | Type::Choice(_)
                    | Type::Text
            )
        };
        let unmentioned = self
            .command
            .params
            .iter()
            .filter(|param| is_small(param.accepts) && !template.contains(&format!("{{{}}}", param.name)));
        let given = unmentioned.filter(|param| self.recipe.argument(param.name).is_some());
        given.map(|param| Ok(format!("{} {}", param.name, self.word(param.name)?.unwrap_or_default()))).collect()
    }
}

fn in_words(value: &Value) -> Option<String> {
    Some(match value.data() {
        Data::Text(text) => without_long_braces(text),
        Data::Number(number) => rounded(*number),
        Data::Bool(_) => literal(value),
        Data::List(items) if items.first().is_some_and(|first| first.as_list().is_none()) => {
            let words: Vec<String> = items.iter().filter_map(in_words).collect();
            if words.len() <= MOST_ITEMS { words.join(", ") } else { listed(words) }
        }
        Data::Record => {
            let mut fields = value.attached().values().filter_map(in_words);
            format!("{} for ({})", fields.next()?, fields.next()?)
        }
        _ => return None,
    })
}

/// No paragraph can hold the 190 rates of a protein matrix.
fn without_long_braces(text: &str) -> String {
    const LONGEST: usize = 400;
    match text.split_once('{').and_then(|(before, rest)| Some((before, rest.split_once('}')?))) {
        Some((before, (inside, after))) if inside.len() > LONGEST => format!("{before}{{...}}{after}"),
        _ => text.to_owned(),
    }
}
