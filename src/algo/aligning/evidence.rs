//! What the witnesses say of a group's columns. Two columns agree as far as both align with the same ones of theirs.

use super::pairing::Pairing;
use super::profile::Profile;

/// A link is dropped once it holds for less than this share of a group.
const FAINTEST: f32 = 0.005;

#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub(super) to: u32,
    /// The sum of the probabilities, each times its rows' weight.
    pub(super) amount: f32,
}

/// For each column of each witness in turn, its links to the columns of a group, ascending.
pub(super) struct Evidence {
    starts: Vec<u32>,
    links: Vec<Link>,
}

impl Evidence {
    /// Gathers the links from each of `sources` columns, and keeps their order.
    pub(super) fn new(sources: usize, given: impl Iterator<Item = (usize, Link)> + Clone) -> Self {
        let mut starts = vec![0; sources + 2];
        given.clone().for_each(|(source, _)| starts[source + 2] += 1);
        (2..starts.len()).for_each(|source| starts[source] += starts[source - 1]);
        let mut links = vec![Link::default(); starts[sources + 1] as usize];
        given.for_each(|(source, link)| {
            links[starts[source + 1] as usize] = link;
            starts[source + 1] += 1;
        });
        starts.pop();
        Self { starts, links }
    }

    fn sources(&self) -> usize {
        self.starts.len() - 1
    }

    fn from(&self, source: usize) -> &[Link] {
        &self.links[self.starts[source] as usize..self.starts[source + 1] as usize]
    }

    /// That of two groups which are aligned by `path`, and together have this weight.
    pub(super) fn merged(parts: [&Self; 2], path: &[Pairing], weight: f32) -> Self {
        let columns = [0, 1].map(|side| Pairing::columns(path, side).map(|column| column as u32).collect::<Vec<_>>());
        let mut starts = Vec::with_capacity(parts[0].starts.len());
        let mut links = Vec::with_capacity(parts[0].links.len() + parts[1].links.len());
        starts.push(0);
        for source in 0..parts[0].sources() {
            let mut left = parts.map(|part| part.from(source));
            while left.iter().any(|links| !links.is_empty()) {
                let next =
                    [0, 1].map(|side| left[side].first().map_or(u32::MAX, |link| columns[side][link.to as usize]));
                let to = next[0].min(next[1]);
                let mut amount = 0.0;
                for side in 0..2 {
                    if next[side] == to {
                        amount += left[side][0].amount;
                        left[side] = &left[side][1..];
                    }
                }
                if amount >= FAINTEST * weight {
                    links.push(Link { to, amount });
                }
            }
            starts.push(links.len() as u32);
        }
        Self { starts, links }
    }
}

/// The bonus for aligning each column of one group with each of another.
pub(super) struct Agreement<'a> {
    /// The first group's links, turned around to lead to the witnesses.
    outward: Evidence,
    inward: &'a Evidence,
}

impl<'a> Agreement<'a> {
    /// The bonus of two columns on which all witnesses agree, in half bits.
    pub(super) const GREATEST: f32 = 45.0;

    /// `weights` has each witness's share of the say, for each of its columns.
    pub(super) fn new(profiles: [&Profile; 2], [first, second]: [&'a Evidence; 2], weights: &[f32]) -> Self {
        let unit = 1.0 / (profiles[0].weight() * profiles[1].weight());
        let turned = weights.iter().enumerate().flat_map(|(source, weight)| {
            let turn =
                move |link: &Link| (link.to as usize, Link { to: source as u32, amount: link.amount * weight * unit });
            first.from(source).iter().map(turn)
        });
        Self { outward: Evidence::new(profiles[0].len(), turned), inward: second }
    }

    /// Writes the bonuses of a column of the first group, times `scale`.
    pub(super) fn write_row(&self, row: usize, scale: f32, bonuses: &mut [f32]) {
        bonuses.fill(0.0);
        for outward in self.outward.from(row) {
            for inward in self.inward.from(outward.to as usize) {
                bonuses[inward.to as usize] += outward.amount * inward.amount;
            }
        }
        for bonus in bonuses {
            *bonus *= scale * Self::GREATEST;
        }
    }
}
