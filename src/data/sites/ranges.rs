//! Lists of sites as files and users write them: `1-100, 103-.\3`.

use std::fmt;

use super::runs::SiteRun;
use crate::error::{Result, bail};

/// Ranges in any order, which may run to the last site without knowing its number.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ranges(pub(crate) Vec<SiteRun>);

impl Ranges {
    pub(crate) fn of(sites: &[usize]) -> Self {
        Self(SiteRun::covering(sites))
    }

    /// Ranges are parted by commas or spaces. A step follows `\` or `/`, and `.` is the last site.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let spaced = text.replace(',', " ").replace(['-', '–'], " - ").replace(['\\', '/'], " \\ ");
        let pieces: Vec<&str> = spaced.split_whitespace().collect();
        let site = |word: &str| match word.parse::<u32>() {
            _ if word == "." => Ok(SiteRun::END),
            Ok(0) => bail!("there is no site 0, since sites count from 1"),
            Ok(site) => Ok(site as usize - 1),
            Err(_) => bail!("`{word}` is neither a site nor an earlier set"),
        };
        let mut runs = Vec::new();
        let mut rest = &pieces[..];
        while !rest.is_empty() {
            let (first, last, step, after) = match rest {
                [first, "-", last, "\\", step, after @ ..] => (first, last, *step, after),
                [first, "-", last, after @ ..] => (first, last, "1", after),
                _ => (&rest[0], &rest[0], "1", &rest[1..]),
            };
            let Ok(step @ 1..) = step.parse() else { bail!("`{step}` is no step") };
            let run: Result<SiteRun> = site(first).and_then(|first| Ok(SiteRun { first, last: site(last)?, step }));
            match run? {
                run if run.last < run.first => bail!("the range from {first} to {last} runs backwards"),
                run => runs.push(run),
            }
            rest = after;
        }
        Ok(Self(runs))
    }

    /// The distinct sites in ascending order, in an alignment of `count` sites.
    pub(crate) fn sites(&self, count: usize) -> Result<Vec<usize>> {
        let known = |site: usize| match site {
            SiteRun::END if count > 0 => Ok(count - 1),
            _ if site < count => Ok(site),
            _ => bail!("there is no site {}, since the alignment has {count}", site.wrapping_add(1)),
        };
        let mut sites = Vec::new();
        for run in &self.0 {
            let (first, last): (Result<usize>, Result<usize>) = (known(run.first), known(run.last));
            sites.extend(SiteRun { first: first?, last: last?, step: run.step }.sites());
            // Ranges that repeat each other must not fill the memory.
            if sites.len() > 2 * count {
                sites.sort_unstable();
                sites.dedup();
            }
        }
        sites.sort_unstable();
        sites.dedup();
        Ok(sites)
    }

    pub(crate) fn joined(&self, separator: &str) -> String {
        self.0.iter().map(SiteRun::to_string).collect::<Vec<_>>().join(separator)
    }
}

impl fmt::Display for Ranges {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.joined(", "))
    }
}
