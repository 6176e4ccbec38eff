//! Rows that have one name.

use std::collections::{HashMap, HashSet};

use crate::context::Context;
use crate::data::Name;
use crate::words::counted;

/// Gives the second row of a name the ending `_2`, and so on, passing by names that are taken.
pub(super) fn number_repeats(names: &mut [Name], cx: &Context) {
    let mut taken: HashSet<Name> = names.iter().cloned().collect();
    let mut last_numbers = HashMap::<Name, usize>::new();
    let mut renamed = Vec::new();
    for name in names.iter_mut().filter(|name| !name.is_empty()) {
        let number = last_numbers.entry(name.clone()).or_default();
        *number += 1;
        if *number == 1 {
            continue;
        }
        while !taken.insert(format!("{name}_{number}").into()) {
            *number += 1;
        }
        *name = format!("{name}_{number}").into();
        renamed.push(name.clone());
    }
    if let Some(first) = renamed.first() {
        cx.note(format!("numbered {}, first `{first}`", counted(renamed.len(), "repeated name", "repeated names")));
    }
}
