//! What happens to an alignment on its way into a method, so that no method can overlook it.

use super::param::{Param, Role};
use crate::context::{Context, memory};
use crate::data::{Alignment, listed_sites};
use crate::error::{Error, Result, bail};
use crate::session::value::{Data, Value};
use crate::words::{counted, listed};

/// The arguments that the command must see in place of those given.
pub(super) fn prepared(
    command: &str,
    params: &[Param],
    arguments: &[(&'static str, Value)],
    cx: &Context,
) -> Result<Vec<(&'static str, Value)>> {
    let declared = || {
        let param = |name: &str| params.iter().find(|param| param.name == name);
        arguments.iter().filter_map(move |(name, value)| Some((param(name)?, value)))
    };
    let mut replaced = Vec::new();
    for (param, value) in declared() {
        let Data::Alignment(given) = value.data() else { continue };
        let included = if param.abilities.keeps_excluded { None } else { given.without_excluded() };
        let seen = included.as_ref().unwrap_or(given);
        if seen.is_mixed() && !param.abilities.takes_mixed {
            return Err(refusal_of_mixed(command, seen));
        }
        let must_expand = seen.stored_differences().is_some() && !param.abilities.takes_differences;
        if must_expand {
            require_cells(command, seen)?;
        }
        let Some(included) = included else {
            // The rows of a copy are freed when the command ends.
            replaced
                .extend(must_expand.then(|| (param.name, Value::from(Alignment::clone(given)).with_fields_of(value))));
            continue;
        };
        if included.sites() == 0 {
            return Err(Error::invalid("every site of the alignment is excluded")
                .with_hint("`load(path, assumptions=false)` excludes none"));
        }
        let excluded: Vec<usize> = given.assumptions().excluded().collect();
        let count = counted(excluded.len(), "excluded site", "excluded sites");
        cx.note(format!("left out {count}: {}", listed_sites(&excluded)));
        for (param, list) in declared().filter(|(param, _)| param.role == Role::PerSite) {
            replaced.push((param.name, of_included_sites(param, list, given)?));
        }
        replaced.push((param.name, Value::from(included).with_fields_of(value)));
    }
    Ok(replaced)
}

/// Fails unless there is room to spell out rows that are held as differences.
pub(super) fn require_cells(command: &str, alignment: &Alignment) -> Result<()> {
    let taxa = alignment.taxa().len();
    let job = format_args!("spelling out {taxa} rows of {} sites for {command}", alignment.sites());
    memory::require(taxa as u128 * alignment.sites() as u128, job)
}

fn of_included_sites(param: &Param, list: &Value, alignment: &Alignment) -> Result<Value> {
    let items = list.as_list().unwrap_or(std::slice::from_ref(list));
    if items.len() != alignment.sites() {
        let sites = alignment.sites();
        bail!("`{}` has {} items, but there are {sites} sites with the excluded ones", param.name, items.len());
    }
    let included = (0..items.len()).filter(|&site| !alignment.assumptions().is_excluded(site));
    Ok(Value::list(included.map(|site| items[site].clone())))
}

fn refusal_of_mixed(command: &str, alignment: &Alignment) -> Error {
    let parts = alignment.alphabet_parts();
    let alphabets = listed(parts.iter().map(|part| &part.name));
    Error::invalid(format!("{command} cannot take mixed characters, and these are {alphabets}"))
        .with_hint(format!("`sites(aln, \"{}\")` takes those of one alphabet", parts[0].name))
}
