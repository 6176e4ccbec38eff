//! Finding the best of hundreds of models by fitting a few.
//!
//! The rates among sites are chosen first, under the most general matrix. Every other matrix then gets a glance, with
//! the values of that fit and nothing estimated, and only the most promising ones are fitted.

use super::judge::{Judge, ROUGH, Trial, best};
use crate::algo::substitution::{Model, RateMatrix, Spec};
use crate::context::try_in_parallel;
use crate::data::Alphabet;
use crate::error::Result;

const MOST_FREE_CATEGORIES: usize = 10;
/// The gap in BIC within which a glance, or other rates among sites, may still win once they are fitted.
const PROMISING: f64 = 14.0;
const MOST_MATRICES_FITTED: usize = 6;

/// Every model that was fitted. `known` is one that has been estimated for such sites.
pub(super) fn trials(judge: &Judge, known: Option<&Model>) -> Result<Vec<Trial>> {
    let alphabet = judge.sites.patterns.coding.alphabet();
    let general = match alphabet {
        Alphabet::Dna => "GTR+F",
        Alphabet::Protein => "LG",
        Alphabet::Binary => "CF+F",
        _ => "MK",
    };
    let mut trials = rates_among_sites(judge, general, known)?;
    let rates_of = |trial: &Trial| trial.name[general.len()..].to_owned();
    let leader = best(&trials).clone();
    let close: Vec<Trial> = trials.iter().filter(|trial| trial.bic < leader.bic + PROMISING).cloned().collect();

    let names: Vec<String> = matrices(alphabet).into_iter().filter(|name| name != general).collect();
    let rates = rates_of(&leader);
    // Equal frequencies shift all exchange rates, so such matrices take theirs from SYM.
    let fit_symmetric = || judge.fit_from(&format!("SYM{rates}"), leader.as_donor());
    let symmetric = (alphabet == Alphabet::Dna).then(fit_symmetric).transpose()?;
    let donor = |name: &str| symmetric.as_ref().filter(|_| !name.contains('+')).unwrap_or(&leader);
    let glance = |nth: usize| {
        Ok::<_, crate::Error>((nth, judge.glance(&format!("{}{rates}", names[nth]), donor(&names[nth]).as_donor())?))
    };
    let mut glances = try_in_parallel(names.len(), glance)?;
    glances.sort_by(|a, b| a.1.bic.total_cmp(&b.1.bic));
    let least = glances.first().map_or(leader.bic, |(_, first)| first.bic.min(leader.bic));
    glances.retain(|(_, glance)| glance.bic < least + PROMISING);
    glances.truncate(MOST_MATRICES_FITTED);
    let fit = |(nth, glance): &(usize, Trial)| match &symmetric {
        Some(symmetric) if symmetric.name == glance.name => Ok((*nth, symmetric.clone())),
        _ => judge.fit(glance.clone(), ROUGH).map(|trial| (*nth, trial)),
    };
    let mut others = try_in_parallel(glances.len(), |place| fit(&glances[place]))?;
    others.sort_by(|a, b| a.1.bic.total_cmp(&b.1.bic));

    // The two best matrices also get the other rates among sites that came close.
    let mut pairs = Vec::new();
    for (nth, own) in others.iter().take(2).filter(|(_, own)| own.bic < leader.bic + PROMISING / 2.0) {
        for other in close.iter().filter(|other| other.name != leader.name) {
            let model = Model { matrix: own.model.matrix, rates: own.model.rates.clone(), ..other.model.clone() };
            pairs.push((format!("{}{}", names[*nth], rates_of(other)), model, &other.tree));
        }
    }
    let cross = |nth: usize| judge.fit_from(&pairs[nth].0, Some((&pairs[nth].1, pairs[nth].2)));
    trials.extend(try_in_parallel(pairs.len(), cross)?);
    trials.extend(others.into_iter().map(|(_, trial)| trial));
    trials.extend(symmetric.filter(|symmetric| trials.iter().all(|trial| trial.name != symmetric.name)));
    Ok(trials)
}

/// Fits those of the names that have no trial yet, each from the one that is most like it.
pub(super) fn add(judge: &Judge, trials: &mut Vec<Trial>, mut names: Vec<String>) -> Result<()> {
    names.retain(|name| trials.iter().all(|trial| trial.name != *name));
    let added = try_in_parallel(names.len(), |nth| {
        let spec: Spec = names[nth].parse()?;
        let is_alike = |trial: &&Trial| {
            trial.subset.spec.variation == spec.variation && trial.subset.spec.invariant == spec.invariant
        };
        judge.fit_from(&names[nth], trials.iter().find(is_alike).unwrap_or(&trials[0]).as_donor())
    })?;
    trials.extend(added);
    Ok(())
}

/// Each with the frequencies that go with it.
fn matrices(alphabet: Alphabet) -> Vec<String> {
    let forms = |matrix: RateMatrix| match alphabet {
        _ if matrix == RateMatrix::Gtr20 => vec![],
        Alphabet::Dna if matrix.counts_frequencies() => vec![format!("{matrix}+F")],
        Alphabet::Protein | Alphabet::Binary => vec![matrix.to_string(), format!("{matrix}+F")],
        _ => vec![matrix.to_string()],
    };
    RateMatrix::of(alphabet).flat_map(forms).collect()
}

/// One matrix with each kind of rates. Free categories are added while they pay.
fn rates_among_sites(judge: &Judge, matrix: &str, known: Option<&Model>) -> Result<Vec<Trial>> {
    let patterns = &judge.sites.patterns;
    let first = judge.fit_from(&format!("{matrix}+G4"), known.map(|model| (model, &judge.tree)))?;
    let mut kinds = vec!["", "+I", "+I+G4", "+R2"];
    // Nobody scores a morphological character that is the same in all taxa.
    if patterns.constant_share() == 0.0 && matches!(patterns.coding.alphabet(), Alphabet::Binary | Alphabet::Standard) {
        kinds.splice(0..0, ["+ASC", "+G4+ASC"]);
    }
    let with_kind = |nth: usize| judge.fit_from(&format!("{matrix}{}", kinds[nth]), first.as_donor());
    let mut trials = try_in_parallel(kinds.len(), with_kind)?;
    let mut free = (2, trials[trials.len() - 1].clone());
    trials.insert(0, first);
    // Two categories that do no better than one rate leave nothing for a third.
    let mut before = trials.iter().find(|trial| trial.name == matrix).map_or(f64::INFINITY, |trial| trial.bic);
    while free.1.bic < before && free.0 < MOST_FREE_CATEGORIES {
        before = free.1.bic;
        let next = judge.fit_from(&format!("{matrix}+R{}", free.0 + 1), free.1.as_donor())?;
        trials.push(next.clone());
        if next.bic < before {
            free = (free.0 + 1, next);
        }
    }
    if free.1.bic < best(&trials).bic + PROMISING && patterns.constant_share() > 0.0 {
        let counts = Vec::from_iter(free.0.max(3) - 1..=free.0);
        let with_invariant = |nth: usize| judge.fit_from(&format!("{matrix}+I+R{}", counts[nth]), trials[0].as_donor());
        trials.extend(try_in_parallel(counts.len(), with_invariant)?);
    }
    Ok(trials)
}
