//! The ultrafast bootstrap as a task's files hold it.

use std::sync::Arc;

use crate::algo::likelihood::{Fitted, Group, ModelScheme, ultrafast_replicates};
use crate::context::{Context, Severity};
use crate::data::{Alignment, Tree};
use crate::error::Result;
use crate::session::{FromValue, Value};

pub(super) fn packed(fitted: &Fitted) -> Value {
    let group = |group: &Group| {
        Value::record()
            .with("parts", Value::list(group.parts.clone()))
            .with("model", group.model.as_str())
            .with("rate", or_nothing(group.rate))
    };
    Value::record()
        .with("tree", fitted.tree.clone())
        .with("alignment", fitted.alignment.clone())
        .with("model", or_nothing(fitted.model.clone()))
        .with("groups", Value::list(fitted.scheme.groups.iter().map(group)))
        .with("constant", or_nothing(fitted.scheme.constant.map(|counts| Value::list(counts.map(f64::from)))))
        .with("constraint", or_nothing(fitted.constraint.clone()))
}

fn or_nothing(value: Option<impl Into<Value>>) -> Value {
    value.map_or(Value::NOTHING, Into::into)
}

fn optional<T: FromValue>(record: &Value, name: &str) -> Result<Option<T>> {
    Ok(T::from_value(&record.field(name)?))
}

fn unpacked(packed: &Value) -> Result<Fitted> {
    let group = |group: &Value| {
        Ok(Group { parts: group.part("parts")?, model: group.part("model")?, rate: optional(group, "rate")? })
    };
    let groups = packed.part::<Vec<Value>>("groups")?.iter().map(group).collect::<Result<_>>()?;
    let constant = optional::<Vec<f64>>(packed, "constant")?.and_then(|counts| <[f64; 4]>::try_from(counts).ok());
    let constant = constant.map(|counts| counts.map(|count| count as u32));
    Ok(Fitted {
        tree: packed.part("tree")?,
        alignment: Arc::<Alignment>::unwrap_or_clone(packed.part("alignment")?),
        model: optional(packed, "model")?,
        scheme: ModelScheme { groups, constant, ..ModelScheme::default() },
        constraint: optional(packed, "constraint")?,
    })
}

/// What a task does. It gives the replicates together with the warnings.
pub(super) fn run(packed: &Value, replicates: usize, cx: &Context) -> Result<Value> {
    let trees = ultrafast_replicates(&unpacked(packed)?, replicates, cx)?;
    let warnings = cx.monitor().take_messages().into_iter().filter(|message| message.severity == Severity::Warning);
    let warnings = Value::list(warnings.map(|warning| warning.text));
    Ok(Value::record().with("trees", Value::list(trees)).with("warnings", warnings))
}

/// The replicates in a task's result. Its warnings are passed on.
pub(super) fn received(result: &Value, cx: &Context) -> Result<Vec<Arc<Tree>>> {
    for warning in result.part::<Vec<String>>("warnings")? {
        cx.warn(warning);
    }
    result.part("trees")
}
