//! The kinds of work that go to Slurm, each as a batch of units.

use std::collections::HashMap;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use super::client::Request;
use super::collector::{Batch, Collected, collect};
use super::task::{Unit, Work};
use super::ultrafast::{packed, received};
use crate::algo::likelihood::Fitted;
use crate::context::Context;
use crate::data::Tree;
use crate::error::{Error, Result};
use crate::session::store::values_to_bytes;
use crate::session::{Registry, Replicate, Resampling, ShippedMap, Value};

/// The first `count` replicates: those that earlier tries finished, and the rest from new tasks.
pub(crate) fn replicates(
    plan: &Resampling,
    count: usize,
    request: &Request,
    registry: &'static Registry,
    cx: &Context,
) -> Result<Vec<Replicate>> {
    let units = (0..count).map(|number| Unit { key: number.to_string(), input: number.into() }).collect();
    let batch = Batch { work: Work::Bootstrap, shared: plan.packed(), units };
    let Collected { results, shortfall } = collect(&batch, request, registry, cx)?;
    shortfall.map_or(Ok(()), Err)?;
    let unpacked = results.iter().map(|result| Replicate::unpacked(result.as_ref()?));
    unpacked.collect::<Option<_>>().ok_or_else(|| Error::invalid("the file of a replicate holds no tree"))
}

/// The replicates of an ultrafast bootstrap. They come from one search, and so are one unit.
pub(crate) fn ultrafast(
    fitted: &Fitted,
    count: usize,
    request: &Request,
    registry: &'static Registry,
    cx: &Context,
) -> Result<Vec<Arc<Tree>>> {
    let units = vec![Unit { key: count.to_string(), input: count.into() }];
    let batch = Batch { work: Work::Ultrafast, shared: packed(fitted), units };
    let Collected { mut results, shortfall } = collect(&batch, request, registry, cx)?;
    shortfall.map_or(Ok(()), Err)?;
    received(&results.remove(0).unwrap_or(Value::NOTHING), cx)
}

/// The result of each item of a `map`. An item that takes its task down with it counts as one that failed.
pub(crate) fn items(
    shared: Value,
    inputs: Vec<Value>,
    request: &Request,
    registry: &'static Registry,
    cx: &Context,
) -> Result<Vec<Value>> {
    // An item goes by its contents, so that its result is found again in a list that has changed.
    let mut repeats = HashMap::new();
    let mut unit = |input: Value| {
        let hash = xxh3_128(&values_to_bytes(input.field(ShippedMap::ITEM)?, cx)?);
        let repeat = repeats.entry(hash).and_modify(|count| *count += 1).or_insert(1_usize);
        Ok(Unit { key: format!("{hash:032x}-{repeat}"), input })
    };
    let batch = Batch { work: Work::Map, shared, units: inputs.into_iter().map(&mut unit).collect::<Result<_>>()? };
    match collect(&batch, request, registry, cx)? {
        Collected { results, shortfall: Some(error) } if results.iter().all(Option::is_none) => Err(error),
        Collected { results, shortfall } => {
            let failure = || shortfall.as_ref().map_or(Value::NOTHING, ShippedMap::failure);
            Ok(results.into_iter().map(|result| result.unwrap_or_else(failure)).collect())
        }
    }
}
