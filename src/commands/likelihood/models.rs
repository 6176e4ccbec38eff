//! The arguments that say which model each site has, and the fields that say what was estimated.

use std::path::Path;

use crate::algo::likelihood::{BranchLinkage, Fit, Group, GroupFit, ModelScheme, default_model};
use crate::algo::substitution::{Spec, in_braces};
use crate::context::Context;
use crate::data::Alignment;
use crate::error::{Error, Result, bail};
use crate::formats::{expand_path, read_paml_matrix};
use crate::session::{Call, Command, FromValue, Kind, Param, Type, Value};
use crate::words::{counted, exact};

pub(super) const MODELS: Type = Type::OneOf(&[Kind::Text, Kind::List]);
/// The name of a matrix from a file, whose rates follow in braces.
pub(super) const OWN_MATRIX: &str = "GTR20";
const MOST_CONSTANT_SITES: f64 = 1e9;

pub(super) fn model_param() -> Param {
    Param::new("model", MODELS, "GTR+F+G4, LG+G4, CF or MK unless given; or a list, with one for each part").optional()
}

pub(super) fn with_scheme_params(command: Command) -> Command {
    command
        .param(Param::choice(
            "link",
            BranchLinkage::Proportional,
            "whether each part has a rate of its own, or the same lengths",
        ))
        .param(Param::new("constant", Type::Numbers, "how many sites of only A, C, G and T were left out").optional())
}

/// `link` and `constant`.
pub(super) fn scheme_of(call: &Call) -> Result<ModelScheme> {
    let constant = call.optional::<Vec<f64>>("constant")?.map(|counts| constant_counts(&counts)).transpose()?;
    Ok(ModelScheme { groups: Vec::new(), linkage: call.get("link")?, constant })
}

pub(super) fn constant_counts(counts: &[f64]) -> Result<[u32; 4]> {
    let Ok(counts) = <[f64; 4]>::try_from(counts) else {
        bail!("`constant` takes four counts, for A, C, G and T, not {}", counts.len());
    };
    match counts.iter().find(|&&count| count.fract() != 0.0 || !(0.0..=MOST_CONSTANT_SITES).contains(&count)) {
        Some(&bad) => bail!("`constant` takes whole numbers from 0 to a billion, not {}", exact(bad)),
        None => Ok(counts.map(|count| count as u32)),
    }
}

/// The one model of all parts, or else the groups in the scheme. A default, and a matrix from a file, are written into
/// the recipe.
pub(super) fn models_for(alignment: &Alignment, call: &Call) -> Result<(Option<String>, ModelScheme)> {
    let model = models_given("model", call)?.unwrap_or_else(|| {
        let default = default_for(alignment, &call.cx);
        call.pin("model", default.clone());
        default
    });
    let (model, groups) = split(&model, alignment)?;
    Ok((model, ModelScheme { groups, ..scheme_of(call)? }))
}

/// An argument with one model or several. The numbers of each PAML file take the place of its path, in the recipe too.
pub(super) fn models_given(param: &'static str, call: &Call) -> Result<Option<Value>> {
    let Some(given) = call.value(param) else { return Ok(None) };
    let Some(read) = with_files_read(given, &call.cx)? else { return Ok(Some(given.clone())) };
    call.pin(param, read.clone());
    Ok(Some(read))
}

fn default_for(alignment: &Alignment, cx: &Context) -> Value {
    let Some(parts) = alignment.parts() else { return Spec::default_for(alignment.alphabet()).into() };
    let models: Vec<String> = parts.iter().map(|part| default_model(alignment, part)).collect();
    let is_usual = |nth: usize| models[nth] == Spec::default_for(alignment.site_alphabet(parts[nth].sites[0]));
    if !(0..parts.len()).all(is_usual) {
        cx.note("the parts have the models that their partition file names; `.parts` shows them");
    }
    if models.iter().all(|model| *model == models[0]) { models[0].as_str().into() } else { Value::list(models) }
}

/// The models with the path of each PAML file replaced by its numbers, if they name any.
fn with_files_read(models: &Value, cx: &Context) -> Result<Option<Value>> {
    if let Some(items) = models.as_list() {
        let read: Vec<Option<Value>> = items.iter().map(|item| with_files_read(item, cx)).collect::<Result<_>>()?;
        let each = read.iter().zip(items).map(|(read, item)| read.as_ref().unwrap_or(item).clone());
        return Ok(read.iter().any(Option::is_some).then(|| Value::list(each)));
    }
    if let (Kind::Record, Some(model)) = (models.kind(), models.attached().get("model")) {
        let with_model = |read: Value| {
            let others = models.attached().iter().filter(|(name, _)| *name != "model");
            others.fold(Value::record().with("model", read), |record, (name, field)| record.with(name, field.clone()))
        };
        return Ok(with_files_read(model, cx)?.map(with_model));
    }
    let Some(text) = models.as_str().filter(|text| text.parse::<Spec>().is_err()) else { return Ok(None) };
    let ends = text.match_indices('+').map(|(end, _)| end).chain([text.len()]);
    let Some((path, rest)) =
        ends.rev().map(|end| text.split_at(end)).find(|(path, _)| Path::is_file(&expand_path(path)))
    else {
        return Ok(None);
    };
    let (rates, frequencies) = read_paml_matrix(path, cx)?;
    let has_frequencies = rest.to_ascii_uppercase().contains("+F");
    let own = if has_frequencies { String::new() } else { format!("+F{}", in_braces(&frequencies)) };
    Ok(Some(format!("{OWN_MATRIX}{}{own}{rest}", in_braces(&rates)).into()))
}

/// A string is for all parts. A list has a string for each part, or a record for each group of parts.
pub(super) fn split(models: &Value, alignment: &Alignment) -> Result<(Option<String>, Vec<Group>)> {
    let Some(items) = models.as_list() else { return Ok((String::from_value(models), Vec::new())) };
    let Some(names) = Vec::<String>::from_value(models) else {
        return Ok((None, items.iter().map(group_of).collect::<Result<_>>()?));
    };
    let parts = alignment.parts().unwrap_or_default();
    if let ([only], []) = (&names[..], parts) {
        return Ok((Some(only.clone()), Vec::new()));
    }
    if names.len() != parts.len() || parts.is_empty() {
        let has = if parts.is_empty() {
            "is not partitioned".to_owned()
        } else {
            format!("has {}", counted(parts.len(), "part", "parts"))
        };
        return Err(Error::invalid(format!(
            "`model` lists {}, but the alignment {has}",
            counted(names.len(), "model", "models")
        ))
        .with_hint(
            "one string is estimated anew for each part; `partition` makes the parts, and `best_model` compares models",
        ));
    }
    let own = |(part, model): (&crate::data::Part, String)| Group { parts: vec![part.name.clone()], model, rate: None };
    Ok((None, parts.iter().zip(names).map(own).collect()))
}

pub(super) fn group_of(record: &Value) -> Result<Group> {
    let field = |name: &str| record.attached().get(name);
    let (Some(model), Some(parts)) =
        (field("model").and_then(String::from_value), field("parts").and_then(Vec::from_value))
    else {
        return Err(Error::invalid("a list of models holds either strings, or records with `model` and `parts`")
            .with_hint(
                r#"as in [record(model="HKY+G4", parts=["pos1", "pos2"]), record(model="GTR+G4", parts="pos3")]"#,
            ));
    };
    match field("rate").map(Value::as_number) {
        None => Ok(Group { parts, model, rate: None }),
        Some(Some(rate)) if (1e-9..=1e9).contains(&rate) => Ok(Group { parts, model, rate: Some(rate) }),
        Some(_) => bail!("the `rate` of a part must be a number from 1e-9 to 1e9"),
    }
}

pub(super) fn group_record(group: &Group) -> Value {
    let record = Value::record().with("model", group.model.as_str()).with("parts", Value::list(group.parts.clone()));
    group.rate.into_iter().fold(record, |record, rate| record.with("rate", rate))
}

pub(super) fn fitted_tree(fit: Fit) -> Value {
    let (aic, bic) = (fit.aic(), fit.bic());
    let with_sites = |fitted: &GroupFit| group_record(&fitted.group).with("sites", fitted.sites);
    let model = if fit.groups.is_empty() { fit.model.into() } else { Value::list(fit.groups.iter().map(with_sites)) };
    let tree = Value::from(fit.tree)
        .with("loglik", fit.loglik)
        .with("model", model)
        .with("parameters", fit.parameters)
        .with("aic", aic)
        .with("bic", bic)
        .with("site_logliks", Value::list(fit.site_logliks));
    if fit.groups.is_empty() { tree } else { tree.with("parts", Value::list(fit.groups.iter().map(part_record))) }
}

fn part_record(GroupFit { group, sites, loglik }: &GroupFit) -> Value {
    Value::record()
        .with("name", group.parts.join("+"))
        .with("sites", *sites)
        .with("rate", group.rate.unwrap_or(1.0))
        .with("loglik", *loglik)
        .with("model", group.model.as_str())
}
