//! Finds the branches at which a subtree needs about the fewest mutations, given one history.

use super::criterion::Criterion;
use super::genomes::States;
use super::history::History;
use super::runs::Run;
use super::shape::HalfEdge;

const MOST_BRANCHES: usize = 12;

/// Which part of the tree is open to a subtree.
#[derive(Clone, Copy)]
pub(super) enum Region {
    Everywhere,
    /// All but a clade, which hangs from a haplotype.
    Outside {
        clade: HalfEdge,
        home: usize,
    },
    /// The descendants of a haplotype.
    Below(usize),
}

/// A branch, by how many mutations a subtree needs on it, and whether it only fits because its cells are unknown.
type Lead = (i32, bool, u32);

pub(super) struct Scout<'a> {
    history: &'a History,
    /// The states that the subtree allows, with the reference's bit inverted, so that most entries are 0.
    allowed: Vec<u32>,
    /// The mutations needed at each haplotype on the way, less those at the top, and the least of that so far.
    distances: Vec<[i32; 2]>,
    leads: Vec<Lead>,
    /// How many mutations more than the fewest a branch may need.
    slack: i32,
    /// By how many a path may lead away from the subtree before it is given up.
    reach: i32,
}

impl<'a> Scout<'a> {
    pub(super) fn new(history: &'a History, columns: usize) -> Self {
        let mean_changes = (history.all_changes().len() / history.haplotypes.len()) as i32;
        let slack = 1 + mean_changes / 8;
        Self {
            history,
            allowed: vec![0; columns],
            distances: vec![[0; 2]; history.haplotypes.len()],
            leads: Vec::new(),
            slack,
            reach: slack + 5 + mean_changes / 2,
        }
    }

    /// The lower ends of the most promising branches, the best first.
    pub(super) fn branches<C: Criterion>(
        &mut self,
        subtree: &[Run<C::Cell>],
        region: Region,
    ) -> impl Iterator<Item = HalfEdge> {
        for run in subtree {
            self.allowed[run.columns()].fill(C::likely(run.cell).0 ^ States::default().0);
        }
        self.walk(region);
        subtree.iter().for_each(|run| self.allowed[run.columns()].fill(0));
        self.leads
            .iter()
            .take(MOST_BRANCHES)
            .map(|&(_, _, haplotype)| self.history.haplotypes[haplotype as usize].stem as usize)
    }

    /// How many branches shared the fewest mutations in the last search.
    pub(super) fn ties(&self) -> usize {
        self.leads.iter().take_while(|lead| lead.0 == self.leads[0].0).count()
    }

    /// How many of a haplotype's changes lead to a state that the subtree allows, and how many lead away from one.
    #[inline]
    fn compare(&self, haplotype: usize) -> (i32, i32) {
        let mut toward = 0;
        let mut away = 0;
        for change in self.history.changes(haplotype) {
            let allowed = States(self.allowed[change.column as usize] ^ States::default().0);
            let [before, after] = [change.from, change.to].map(|state| allowed.has(state));
            toward += i32::from(after & !before);
            away += i32::from(before & !after);
        }
        (toward, away)
    }

    fn walk(&mut self, region: Region) {
        let haplotypes = &self.history.haplotypes;
        let (top, home) = match region {
            Region::Everywhere => (0, 0),
            Region::Outside { home, .. } => (0, home),
            Region::Below(top) => (top, top),
        };
        let mut fewest = 0;
        let mut ancestor = home;
        while ancestor != top {
            let (toward, away) = self.compare(ancestor);
            fewest += away - toward;
            ancestor = haplotypes[ancestor].parent as usize;
        }
        self.leads.clear();
        self.leads.extend((top == 0).then_some((0, false, 0)));
        self.distances[top] = [0; 2];
        let mut nth = top + 1;
        while nth < haplotypes[top].end as usize {
            let haplotype = &haplotypes[nth];
            let (toward, away) = self.compare(nth);
            let [above, least] = self.distances[haplotype.parent as usize];
            let on_branch = above - toward;
            let end = haplotype.end as usize;
            // A branch that only leads away is best at its upper end, which the branch above has too.
            if (toward > 0 || away == 0) && on_branch <= fewest + self.slack {
                if matches!(region, Region::Outside { clade, .. } if self.history.is_within(haplotype.stem as usize, clade))
                {
                    nth = end;
                    continue;
                }
                fewest = fewest.min(on_branch);
                self.leads.push((on_branch, toward == 0, nth as u32));
            }
            let distance = on_branch + away;
            self.distances[nth] = [distance, least.min(distance)];
            let is_hopeless = distance - haplotype.height as i32 > fewest + self.slack || distance > least + self.reach;
            nth = if is_hopeless && !(nth..end).contains(&home) { end } else { nth + 1 };
        }
        self.leads.retain(|&(mutations, ..)| mutations <= fewest + self.slack);
        self.leads.sort_unstable();
    }
}
