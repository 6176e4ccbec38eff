//! Writing version 2 of the JSON that Nextstrain's Auspice shows.

use std::io::Write;
use std::time::{SystemTime, UNIX_EPOCH};

use indexmap::IndexMap;
use serde_json::{Map, Value as Json, json};

use crate::context::Context;
use crate::data::{NodeId, Notes, Tree};
use crate::error::Result;
use crate::formats::entries::is_code;
use crate::formats::{number, write_failed};

pub(in crate::formats) fn write(out: &mut dyn Write, tree: &Tree, cx: &Context) -> Result<()> {
    let mut tree = tree.clone();
    tree.name_inner_nodes();
    let number_at = |node, key| tree.annotation(node, key).and_then(number::parse);
    // A tree that was read from such a file has its dates under Auspice's own key.
    let date_key =
        [Notes::DATE, "num_date"].into_iter().find(|key| tree.nodes().all(|node| number_at(node, key).is_some()));
    let is_used = |key: &str| {
        date_key == Some(Notes::DATE) && Notes::OF_TIME_TREES.contains(&key)
            || key == "div"
            || key.starts_with("num_date") && key != "num_date_given"
    };
    let traits = |node: NodeId| {
        let all = tree.notes(node).into_iter().flat_map(|notes| &notes.annotations);
        all.filter(|(key, _)| !is_used(key))
    };
    let mut is_numeric = IndexMap::<&str, bool>::new();
    for (key, value) in tree.nodes().flat_map(traits) {
        *is_numeric.entry(key).or_insert(true) &= number::parse(value).is_some() && !is_code(value);
    }
    let depths = tree.depths();
    let attributes = |node: NodeId| {
        let mut attributes = Map::new();
        attributes.insert(
            "div".into(),
            number_at(node, Notes::DIVERGENCE).filter(|_| date_key == Some(Notes::DATE)).unwrap_or(depths[node]).into(),
        );
        if let Some(key) = date_key {
            let mut date = json!({ "value": number_at(node, key) });
            if let Some(ends) = number_at(node, Notes::EARLIEST).zip(number_at(node, Notes::LATEST)) {
                date["confidence"] = json!(ends);
            }
            attributes.insert("num_date".into(), date);
        }
        if let Some(support) = tree.supports(node).last() {
            attributes.insert("support".into(), json!({ "value": support }));
        }
        for (key, value) in traits(node) {
            let typed = if is_numeric[key.as_str()] { json!(number::parse(value)) } else { json!(value) };
            // Auspice takes these two as bare text.
            let is_bare = key == "accession" || key == "url";
            attributes.insert(key.clone(), if is_bare { json!(value) } else { json!({ "value": typed }) });
        }
        Json::Object(attributes)
    };
    write!(out, "{{\"version\":\"v2\",\"meta\":{},\"tree\":", meta(&is_numeric, date_key.is_some()))
        .map_err(write_failed)?;
    // Trees nest too deeply for a writer that recurses.
    for node in tree.nodes() {
        cx.check()?;
        let mut text = format!("{{\"name\":{},\"node_attrs\":{}", json!(tree.name(node)), attributes(node));
        if tree.is_leaf(node) {
            let above = std::iter::successors(tree.parent(node), |&node| tree.parent(node));
            let closed = above.take_while(|&above| tree.subtree(above).end == node + 1).count();
            text += &format!("}}{}{}", "]}".repeat(closed), if node + 1 < tree.nodes().end { "," } else { "}" });
        } else {
            text += ",\"children\":[";
        }
        writeln!(out, "{text}").map_err(write_failed)?;
    }
    Ok(())
}

fn meta(is_numeric: &IndexMap<&str, bool>, is_dated: bool) -> Json {
    let traits = || is_numeric.iter().filter(|(key, _)| !["accession", "url", "none"].contains(key));
    let coloring = |(key, &is_numeric): (&&str, &bool)| json!({ "key": key, "title": key, "type": if is_numeric { "continuous" } else { "categorical" } });
    let by_date = is_dated.then(|| json!({ "key": "num_date", "title": "Date", "type": "continuous" }));
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let today = time::UtcDateTime::from_unix_timestamp(seconds as i64).unwrap_or(time::UtcDateTime::UNIX_EPOCH).date();
    let mut meta = json!({ "updated": today.to_string(), "panels": ["tree"] });
    let colorings: Vec<Json> = by_date.into_iter().chain(traits().map(coloring)).collect();
    if !colorings.is_empty() {
        meta["colorings"] = colorings.into();
        meta["filters"] = traits().filter(|(_, is_numeric)| !**is_numeric).map(|(key, _)| *key).collect();
    }
    meta
}
