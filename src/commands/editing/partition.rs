//! `partition`: dividing the sites into parts, each with a model of its own.

use std::sync::Arc;

use crate::algo::editing::codon_parts;
use crate::algo::substitution::Spec;
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Part, Ranges};
use crate::error::{Error, Result, bail};
use crate::formats::{PartLine, Partitions};
use crate::session::{Call, Command, Family, FromValue, Kind, Param, Type, Value};
use crate::words::listed;

const CODONS: &str = "codons";

pub(super) fn command() -> Command {
    const SCHEME: Type = Type::Either(&Type::OneOf(&[Kind::List, Kind::Text]), &Type::Choice(&[CODONS]));
    Command::new("partition", Family::Data, "Divides the sites into parts, each with a model of its own.", partition)
        .param(Param::new("aln", Type::Alignment, "the alignment"))
        .param(
            Param::new("scheme", SCHEME, "a loaded partition file, the name of a CHARPARTITION, or codons").optional(),
        )
        .details(
            "Without a scheme, the parts are those of the alignment's file, or the alignments that `concat` joined. A \
             scheme may also be a list of records with a name and sites. Every site must be in exactly one part, and \
             parts may differ in alphabet. The result has .partitions, and only such an alignment gets a partitioned \
             analysis.",
        )
        .example(r#"example("apes") |> partition([record(name="a", sites=1..60), record(name="b", sites="61-.")])"#)
        .method("The sites were partitioned")
}

fn partition(call: &Call) -> Result<Value> {
    let alignment: Arc<Alignment> = call.get("aln")?;
    let parts = match call.value("scheme") {
        None => own_parts(&alignment, &call.cx)?,
        Some(scheme) => match scheme.as_str() {
            Some(name) => named_parts(&alignment, name, &call.cx)?,
            None => {
                let lines = partitions_of(scheme)?.0;
                let parts = lines.iter().map(|line| line.resolved(alignment.sites())).collect::<Result<_>>();
                parts.map_err(|error| error.with_hint("partition the alignment before you trim it"))?
            }
        },
    };
    let retyped = in_alphabets_of_models(&alignment, &parts, &call.cx)?;
    Ok(retyped.as_ref().unwrap_or(&alignment).with_parts(parts)?.into())
}

fn own_parts(alignment: &Alignment, cx: &Context) -> Result<Vec<Part>> {
    let facts = alignment.facts();
    match (alignment.parts(), &facts.schemes[..]) {
        (Some(parts), _) => Ok(parts.to_vec()),
        (None, [first, others @ ..]) => {
            if !others.is_empty() {
                let others = listed(others.iter().map(|scheme| format!("`{}`", scheme.name)));
                cx.note(format!("took the scheme `{}`; the alignment also has {others}", first.name));
            }
            Ok(first.parts.clone())
        }
        _ if !facts.sets.is_empty() => Ok(facts.sets.clone()),
        _ if alignment.is_mixed() => Ok(alignment.alphabet_parts()),
        _ => Err(Error::invalid("the alignment has no parts of its own")
            .with_hint("give a scheme, as in `partition(aln, load(\"genes.part\"))` or `partition(aln, codons)`")),
    }
}

fn named_parts(alignment: &Alignment, name: &str, cx: &Context) -> Result<Vec<Part>> {
    let schemes = &alignment.facts().schemes;
    let names = || schemes.iter().map(|scheme| scheme.name.as_str());
    match schemes.iter().find(|scheme| scheme.name.eq_ignore_ascii_case(name)) {
        Some(scheme) => Ok(scheme.parts.clone()),
        None if name.eq_ignore_ascii_case(CODONS) => codon_parts(alignment, cx),
        None => Err(Error::invalid(format!("the alignment has no scheme `{name}`"))
            .with_hint(if schemes.is_empty() || name.contains('.') {
                format!("a file is given as `load(\"{name}\")`")
            } else {
                format!("its schemes are {}", listed(names()))
            })
            .suggesting(name, names().chain([CODONS]))),
    }
}

/// The parts in a list of records, as `load` and `.partitions` give them.
pub(in crate::commands) fn partitions_of(list: &Value) -> Result<Partitions> {
    let line = |item: &Value| {
        let field = |name: &str| item.attached().get(name).filter(|_| item.kind() == Kind::Record);
        let (Some(name), Some(sites)) = (field("name").and_then(String::from_value), field("sites")) else {
            bail!("a part is a record with a `name` and `sites`");
        };
        let is_site = |site: &usize| (1..=u32::MAX as usize).contains(site);
        let ranges = match (sites.as_str(), Vec::<usize>::from_value(sites).filter(|sites| sites.iter().all(is_site))) {
            (Some(text), _) => Ranges::parse(text)?,
            (None, Some(sites)) => {
                let distinct: std::collections::BTreeSet<usize> = sites.iter().map(|site| site - 1).collect();
                Ranges::of(&Vec::from_iter(distinct))
            }
            (None, None) => bail!("`sites` is a list of positions from 1, or ranges such as \"1-100, 201-300\""),
        };
        Ok(PartLine { name, ranges, model: field("model").and_then(String::from_value) })
    };
    let items = list.as_list().unwrap_or_default().iter().zip(1..);
    let lines = items.map(|(item, number)| line(item).map_err(|error: Error| error.at(format_args!("part {number}"))));
    lines.collect::<Result<_>>().map(Partitions)
}

fn alphabet_of_model(model: &str) -> Option<Alphabet> {
    let matrix = model.split(['+', '{']).next()?.to_uppercase();
    let parsed = |name: &str| name.parse::<Spec>().ok().map(|spec| spec.matrix.alphabet());
    match matrix.as_str() {
        "DNA" | "DNAX" | "DNAF" => Some(Alphabet::Dna),
        "AA" | "PROT" | "AUTO" | "PROTGTR" => Some(Alphabet::Protein),
        "BIN" | "BINX" => Some(Alphabet::Binary),
        _ if matrix.starts_with("MULTI") || matrix == "MORPH" => Some(Alphabet::Standard),
        // RAxML marks the kind of frequencies with a last letter.
        _ => parsed(&matrix).or_else(|| parsed(matrix.strip_suffix(['F', 'X'])?)),
    }
}

/// FASTA and PHYLIP do not say which site is what, but the models of a partition file do.
fn in_alphabets_of_models(alignment: &Alignment, parts: &[Part], cx: &Context) -> Result<Option<Alignment>> {
    let named: Vec<(&Part, Alphabet)> =
        parts.iter().filter_map(|part| Some((part, alphabet_of_model(part.model.as_deref()?)?))).collect();
    if alignment.alphabet() == Alphabet::Dna || named.iter().all(|(_, alphabet)| *alphabet == named[0].1) {
        return Ok(None);
    }
    let old: Vec<Alphabet> = (0..alignment.sites()).map(|site| alignment.site_alphabet(site)).collect();
    let mut new = old.clone();
    for (part, alphabet) in named {
        part.sites.iter().for_each(|&site| new[site] = alphabet);
    }
    if new == old {
        return Ok(None);
    }
    let retyped = alignment.with_alphabets(new)?;
    cx.note("each part was read in the alphabet of its model");
    Ok(Some(retyped))
}
