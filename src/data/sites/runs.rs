//! Lists of sites as ranges, such as `3-600\3`.

use std::fmt;

use crate::words::listed;

/// Evenly spaced sites, counted from 0. It is shown counted from 1, as NEXUS and RAxML write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SiteRun {
    pub(crate) first: usize,
    pub(crate) last: usize,
    pub(crate) step: usize,
}

impl SiteRun {
    /// Stands for the last site, where its number is not known yet.
    pub(crate) const END: usize = usize::MAX;

    pub(crate) fn sites(self) -> impl Iterator<Item = usize> {
        (self.first..=self.last).step_by(self.step)
    }

    /// Runs that cover ascending sites. A step other than 1 is taken only where it saves writing.
    pub(crate) fn covering(sites: &[usize]) -> Vec<Self> {
        let mut runs = Vec::new();
        let mut rest = sites;
        while let [first, others @ ..] = rest {
            let step = others.first().map_or(1, |second| second - first);
            let even = 1 + rest.windows(2).take_while(|pair| pair[1] - pair[0] == step).count();
            let (length, step) = if step == 1 || even >= 4 { (even, step) } else { (1, 1) };
            runs.push(Self { first: *first, last: rest[length - 1], step });
            rest = &rest[length..];
        }
        runs
    }
}

impl fmt::Display for SiteRun {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = |site: usize| site.checked_add(1).map_or(".".to_owned(), |number| number.to_string());
        write!(formatter, "{}", number(self.first))?;
        if self.last > self.first {
            write!(formatter, "-{}", number(self.last))?;
        }
        if self.step > 1 && self.last > self.first {
            write!(formatter, "\\{}", self.step)?;
        }
        Ok(())
    }
}

/// The first few ranges of ascending sites, for a message.
pub(crate) fn listed_sites(sites: &[usize]) -> String {
    listed(SiteRun::covering(sites))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn sites_read_as_ranges() {
        assert_eq!(listed_sites(&[0, 1, 2, 4, 9, 12, 15, 18, 30]), "1-3, 5, 10-19\\3, 31");
    }

    proptest! {
        #[test]
        fn the_runs_hold_exactly_the_sites(sites in proptest::collection::btree_set(0..40_usize, 0..30)) {
            let sites: Vec<usize> = sites.into_iter().collect();
            let again: Vec<usize> = SiteRun::covering(&sites).into_iter().flat_map(SiteRun::sites).collect();
            prop_assert_eq!(again, sites);
        }
    }
}
