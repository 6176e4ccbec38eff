//! An alignment that is more than dense rows, to its record and back.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_bytes::ByteBuf;

use super::{names, restore_rows, store_rows};
use crate::data::{
    Alignment, Alphabet, Assumptions, CharacterType, Coding, Difference, DifferencesBuilder, Genome, Part, Ranges,
    Scheme, SiteFacts, SiteLabel, SiteLabels, StepMatrix, Taxa,
};
use crate::error::{Error, Result, bail};
use crate::named::Named;
use crate::session::store::record::alignment::{StoredAlignment, StoredCells, StoredPart, StoredSteps};

fn ranges(sites: impl IntoIterator<Item = usize>) -> String {
    Ranges::of(&Vec::from_iter(sites)).to_string()
}

fn store_parts(parts: &[Part]) -> Vec<StoredPart> {
    let stored = |part: &Part| StoredPart {
        name: part.name.clone(),
        sites: ranges(part.sites.clone()),
        model: part.model.clone(),
    };
    parts.iter().map(stored).collect()
}

fn restore_parts(parts: Vec<StoredPart>, count: usize) -> Result<Vec<Part>> {
    let restored = |StoredPart { name, sites, model }| match Ranges::parse(&sites)?.sites(count)? {
        sites if sites.is_empty() => bail!("the set `{name}` has no sites"),
        sites => Ok(Part { name, sites, model }),
    };
    parts.into_iter().map(restored).collect()
}

impl StoredCells {
    fn of(alignment: &Alignment) -> Self {
        let names = names(alignment.taxa());
        match alignment.stored_differences() {
            Some(differences) => {
                let row =
                    |row: &[Difference]| row.iter().map(|run| (run.start, run.end - run.start, run.cell)).collect();
                let reference = differences.reference().to_vec().into();
                Self::Differences { names, reference, rows: differences.rows().map(row).collect() }
            }
            None if alignment.is_mixed() => {
                let rows = alignment.texts().into_iter().map(ByteBuf::from).collect();
                Self::Mixed { names, rows, alphabets: store_parts(&alignment.alphabet_parts()) }
            }
            None => Self::Rows(store_rows(alignment.sequences())),
        }
    }

    fn restored(self) -> Result<Alignment> {
        match self {
            Self::Rows(rows) => restore_rows(rows)?.into_alignment(),
            Self::Mixed { names, rows, alphabets } => {
                let untyped = Alignment::new(Taxa::new(names)?, &rows, Some(Alphabet::Mixed))?;
                let mut of_site = untyped.facts().alphabets.clone();
                for part in restore_parts(alphabets, untyped.sites())? {
                    let alphabet = Alphabet::from_name(&part.name).filter(|&alphabet| alphabet != Alphabet::Mixed);
                    let alphabet =
                        alphabet.ok_or_else(|| Error::invalid(format!("there is no alphabet `{}`", part.name)))?;
                    part.sites.into_iter().for_each(|site| of_site[site] = alphabet);
                }
                untyped.with_alphabets(of_site)
            }
            Self::Differences { names, reference, rows } => {
                let dna = Coding::dna();
                let fits = |row: &Vec<(u32, u32, u8)>| {
                    let end = row.iter().try_fold(0, |end, &(start, length, cell)| {
                        start.checked_add(length).filter(|_| start >= end && dna.set(cell) != 0)
                    });
                    end.is_some_and(|end| end as usize <= reference.len())
                };
                let is_dna = reference.iter().all(|&cell| dna.set(cell) != 0);
                if rows.is_empty() || rows.len() != names.len() || !is_dna || !rows.iter().all(fits) {
                    bail!("some differences do not fit their names or their reference");
                }
                let builder = DifferencesBuilder::new(&reference);
                let run = |(start, length, cell)| Difference { start, end: start + length, cell };
                let rows = rows.into_iter().map(|row| builder.encode_runs(row.into_iter().map(run))).collect();
                Ok(Alignment::from_differences(Taxa::new(names)?, builder.with_rows(rows)))
            }
        }
    }
}

impl StoredAlignment {
    pub(super) fn of(alignment: &Alignment) -> Self {
        let SiteFacts { sets, schemes, parts, assumptions, labels, genome, .. } = alignment.facts();
        let mut ordered = Vec::new();
        let mut matrices = IndexMap::<*const StepMatrix, (&StepMatrix, Vec<usize>)>::new();
        for (site, kind) in assumptions.typed() {
            match kind {
                CharacterType::Steps(matrix) => {
                    matrices.entry(Arc::as_ptr(matrix)).or_insert((matrix, Vec::new())).1.push(site)
                }
                _ => ordered.push(site),
            }
        }
        let steps = |(matrix, sites): (&StepMatrix, Vec<usize>)| {
            let StepMatrix { name, states, costs } = matrix.clone();
            StoredSteps { name, states, costs, sites: ranges(sites) }
        };
        let labels = (0..alignment.sites()).map_while(|site| labels.of(site).cloned());
        let contigs = genome.iter().flat_map(|genome| genome.contigs.iter());
        Self {
            cells: StoredCells::of(alignment),
            sets: store_parts(sets),
            schemes: schemes.iter().map(|scheme| (scheme.name.clone(), store_parts(&scheme.parts))).collect(),
            parts: parts.as_deref().map(store_parts),
            ordered: ranges(ordered),
            step_matrices: matrices.into_values().map(steps).collect(),
            weights: assumptions.weighted().collect(),
            excluded: ranges(assumptions.excluded()),
            labels: labels.map(|label| (label.character, label.states)).collect(),
            contigs: contigs.map(|contig| (contig.name.clone(), contig.length)).collect(),
            places: genome.as_ref().map(|genome| genome.places.clone()).unwrap_or_default(),
        }
    }

    pub(super) fn restored(self) -> Result<Alignment> {
        let alignment = self.cells.restored()?;
        let count = alignment.sites();
        let length = self.contigs.iter().try_fold(0_usize, |sum, (_, length)| sum.checked_add(*length));
        let has_places = self.places.len() == count && self.places.iter().all(|&place| Some(place) < length);
        let is_whole = self.places.is_empty() && (self.contigs.is_empty() || length == Some(count));
        if !has_places && !is_whole || ![0, count].contains(&self.labels.len()) {
            bail!("the labels or the positions of an alignment do not fit its sites");
        }
        let scheme = |(name, parts)| Ok(Scheme { name, parts: restore_parts(parts, count)? });
        let facts = SiteFacts {
            sets: restore_parts(self.sets, count)?,
            schemes: self.schemes.into_iter().map(scheme).collect::<Result<_>>()?,
            assumptions: assumptions(&self.ordered, self.step_matrices, &self.weights, &self.excluded, count)?,
            labels: SiteLabels::new(self.labels.into_iter().map(|(character, states)| SiteLabel { character, states })),
            genome: (!self.contigs.is_empty()).then(|| Genome::new(self.contigs, self.places)),
            ..alignment.facts().clone()
        };
        let alignment = alignment.with_facts(facts);
        match self.parts {
            Some(parts) => alignment.with_parts(restore_parts(parts, count)?),
            None => Ok(alignment),
        }
    }
}

fn assumptions(
    ordered: &str,
    matrices: Vec<StoredSteps>,
    weighted: &[(usize, f64)],
    excluded: &str,
    count: usize,
) -> Result<Assumptions> {
    if ordered.is_empty() && matrices.is_empty() && weighted.is_empty() && excluded.is_empty() {
        return Ok(Assumptions::default());
    }
    let members = |ranges: &str| Ranges::parse(ranges)?.sites(count);
    let mut types = vec![CharacterType::Unordered; count];
    members(ordered)?.into_iter().for_each(|site| types[site] = CharacterType::Ordered);
    for StoredSteps { name, states, costs, sites } in matrices {
        if costs.len() != states.len().pow(2) || !costs.iter().all(|&cost| cost >= 0.0) {
            bail!("the step matrix `{name}` has the wrong numbers");
        }
        let kind = CharacterType::Steps(Arc::new(StepMatrix { name, states, costs }));
        members(&sites)?.into_iter().for_each(|site| types[site] = kind.clone());
    }
    let mut weights = vec![1.0; count];
    for &(site, weight) in weighted {
        match weights.get_mut(site) {
            Some(own) if weight >= 0.0 && weight.is_finite() => *own = weight,
            _ => bail!("a weight is no number, or belongs to no site"),
        }
    }
    let mut is_excluded = vec![false; count];
    members(excluded)?.into_iter().for_each(|site| is_excluded[site] = true);
    Ok(Assumptions::new(types, weights, is_excluded))
}
