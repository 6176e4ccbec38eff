//! Which model each site of an alignment gets.

use rustc_hash::FxHashMap;

use super::patterns::Patterns;
use super::subset::{Sites, Subset};
use crate::algo::screening;
use crate::algo::substitution::Spec;
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Part, listed_sites};
use crate::error::{Error, Result, bail};
use crate::named::named_enum;
use crate::words::{counted, listed};

named_enum! {
    /// How the parts of an alignment share the lengths of a tree.
    #[derive(Default)]
    pub(crate) enum BranchLinkage {
        /// Each part has a rate of its own, by which all lengths are multiplied.
        #[default]
        Proportional = "proportional",
        Equal = "equal",
    }
}

/// Parts that share a model.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    pub(crate) parts: Vec<String>,
    pub(crate) model: String,
    /// Estimated unless given.
    pub(crate) rate: Option<f64>,
}

/// What a study says beyond one model.
#[derive(Clone, Debug, Default)]
pub(crate) struct ModelScheme {
    /// If there are none, each part is a group.
    pub(crate) groups: Vec<Group>,
    pub(crate) linkage: BranchLinkage,
    /// How many sites of only A, C, G and T were left out.
    pub(crate) constant: Option<[u32; 4]>,
}

/// The model of a part for which the user names none: that of its partition file, or the usual one.
pub(crate) fn default_model(alignment: &Alignment, part: &Part) -> String {
    let usual = Spec::default_for(alignment.site_alphabet(part.sites[0]));
    let only_says_alphabet =
        |name: &&str| ["DNA", "AA", "PROT", "AUTO", "BIN", "MULTI"].iter().any(|it| it.eq_ignore_ascii_case(name));
    match part.model.as_deref().filter(|name| !only_says_alphabet(name)) {
        None => usual.to_owned(),
        Some(name) if name.eq_ignore_ascii_case("DNAX") => "GTR+FO+G4".to_owned(),
        // RAxML's files name only a protein's matrix, and leave the rates to its command line.
        Some(name) if is_bare_protein_matrix(name) => format!("{name}+G4"),
        Some(name) => name.to_owned(),
    }
}

fn is_bare_protein_matrix(name: &str) -> bool {
    let is_bare = |spec: Spec| spec.variation.is_none() && spec.matrix.alphabet() == Alphabet::Protein;
    !name.contains('+') && name.parse().is_ok_and(is_bare)
}

/// The sites of some parts together. They must be of one alphabet.
pub(super) fn sites_of(alignment: &Alignment, parts: &[&Part], cx: &Context) -> Result<Sites> {
    let alphabet = |part: &Part| alignment.site_alphabet(part.sites[0]);
    if let Some(other) = parts.iter().find(|part| alphabet(part) != alphabet(parts[0])) {
        bail!(
            "`{}` is {} and `{}` is {}, so they cannot share a model",
            parts[0].name,
            alphabet(parts[0]),
            other.name,
            alphabet(other)
        );
    }
    let mut positions: Vec<usize> = parts.iter().flat_map(|part| part.sites.iter().copied()).collect();
    positions.sort_unstable();
    let patterns = Patterns::new(&alignment.part(&Part::new("", positions.clone())), cx)?;
    Sites::new(parts.iter().map(|part| part.name.clone()).collect(), positions.into(), patterns, cx)
}

/// All sites together, whatever their parts.
pub(super) fn all_sites(alignment: &Alignment, constant: Option<[u32; 4]>, cx: &Context) -> Result<Sites> {
    if alignment.is_mixed() {
        return Err(Error::invalid("the alignment has characters of several kinds, which cannot share a model")
            .with_hint("`partition(aln)` gives each part its own"));
    }
    let mut patterns = Patterns::new(alignment, cx)?;
    if let Some(counts) = constant {
        if alignment.alphabet() != Alphabet::Dna {
            bail!("`constant` counts sites of A, C, G and T, but these characters are {}", alignment.alphabet());
        }
        patterns.add_constant(&counts);
    }
    Sites::new(Vec::new(), (0..alignment.sites()).collect(), patterns, cx)
}

/// Says what is wrong with an alignment before any work on it.
pub(in crate::algo) fn screen(alignment: &Alignment, cx: &Context) -> Result<()> {
    if alignment.sites() == 0 {
        bail!("the alignment has no sites");
    }
    if let Some(site) = cx.traced_site().filter(|&site| position_of(alignment, site).is_none()) {
        let hint = format!(
            "sites run from 1 to {}, less any that are excluded",
            alignment.original_site(alignment.sites() - 1) + 1
        );
        return Err(Error::invalid(format!("there is no site {}", site + 1)).with_hint(hint));
    }
    screening::warn_of_empty_rows(alignment, cx);
    if !alignment.is_mixed() {
        alignment.partition_hint().into_iter().for_each(|hint| cx.note(hint));
    }
    Ok(())
}

/// Where the site that the user counts stands among those that are not excluded.
pub(super) fn position_of(alignment: &Alignment, site: usize) -> Option<usize> {
    (0..alignment.sites()).find(|&position| alignment.original_site(position) == site)
}

/// `model` is for whatever the scheme does not name.
pub(super) fn subsets(
    alignment: &Alignment,
    model: Option<&str>,
    scheme: &ModelScheme,
    cx: &Context,
) -> Result<Vec<Subset>> {
    let Some(parts) = alignment.parts() else {
        if !scheme.groups.is_empty() {
            return Err(Error::invalid("`model` names parts, but the alignment is not partitioned")
                .with_hint("`partition(aln)` divides it"));
        }
        let sites = all_sites(alignment, scheme.constant, cx)?;
        let subset = Subset::new(sites, model.unwrap_or(Spec::default_for(alignment.alphabet())), None, cx)?;
        check(alignment, &subset, cx)?;
        if !subset.spec.is_ascertained && scheme.constant.is_none() {
            screening::warn_if_no_site_is_constant(alignment, cx);
        }
        return Ok(vec![subset]);
    };
    if scheme.constant.is_some() {
        bail!("`constant` does not say which part its sites belong to, so it needs an alignment without parts");
    }
    model.map(str::parse::<Spec>).transpose()?;
    let own_group = |part: &Part| {
        let model = model.map_or_else(|| default_model(alignment, part), str::to_owned);
        Group { parts: vec![part.name.clone()], model, rate: None }
    };
    let groups = if scheme.groups.is_empty() { parts.iter().map(own_group).collect() } else { scheme.groups.clone() };
    let subset = |(group, members): (&Group, Vec<&Part>)| {
        let subset = Subset::new(sites_of(alignment, &members, cx)?, &group.model, group.rate, cx)?;
        check(alignment, &subset, cx).map(|()| subset)
    };
    let named = |pair: (&Group, Vec<&Part>)| {
        let place = format!("the part {}", listed(pair.0.parts.iter().map(|name| format!("`{name}`"))));
        subset(pair).map_err(|error| error.at(place))
    };
    groups.iter().zip(members(&groups, parts)?).map(named).collect()
}

/// Fails unless each part is in exactly one group.
fn members<'a>(groups: &[Group], parts: &'a [Part]) -> Result<Vec<Vec<&'a Part>>> {
    let mut left: FxHashMap<&str, &Part> = parts.iter().map(|part| (part.name.as_str(), part)).collect();
    let names = || parts.iter().map(|part| part.name.as_str());
    let mut take = |name: &String| match left.remove(name.as_str()) {
        Some(part) => Ok(part),
        None if names().any(|known| known == name) => bail!("`model` names the part `{name}` twice"),
        None => Err(Error::invalid(format!("`model` names the part `{name}`, which the alignment lacks"))
            .suggesting(name, names())),
    };
    let members: Vec<Vec<&Part>> =
        groups.iter().map(|group| group.parts.iter().map(&mut take).collect()).collect::<Result<_>>()?;
    if members.iter().any(Vec::is_empty) {
        bail!("one record of `model` names no part");
    }
    if !left.is_empty() {
        let forgotten = names().filter(|name| left.contains_key(name)).map(|name| format!("`{name}`"));
        bail!("`model` gives no model to {}", listed(forgotten));
    }
    Ok(members)
}

pub(super) fn check(alignment: &Alignment, subset: &Subset, cx: &Context) -> Result<()> {
    subset.spec.warn_of_ignored_parts(cx);
    let Sites { patterns, positions, .. } = &subset.sites;
    if !subset.spec.is_ascertained || patterns.constant_share() == 0.0 {
        return Ok(());
    }
    let constant =
        positions.iter().zip(&patterns.of_site).filter(|&(_, &pattern)| patterns.shared[pattern as usize] != 0);
    let constant: Vec<usize> = constant.map(|(&position, _)| alignment.original_site(position)).collect();
    if constant.is_empty() {
        bail!("+ASC is for when the constant sites are unknown, so it does not go with `constant`");
    }
    let count = counted(constant.len(), "site is", "sites are");
    Err(Error::invalid(format!(
        "+ASC is for data in which every site varies, but {count} constant: {}",
        listed_sites(&constant)
    ))
    .with_hint("`trim(aln, gaps=1, variable=true)` leaves them out"))
}
