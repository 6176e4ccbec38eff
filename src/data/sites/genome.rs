//! Where the sites lie in a reference genome.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Contig {
    pub(crate) name: String,
    /// Its sites, with the contigs laid end to end.
    pub(crate) start: usize,
    pub(crate) length: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Genome {
    /// At least one.
    pub(crate) contigs: Arc<[Contig]>,
    /// The place of each site among the contigs laid end to end; empty where the sites are all of those.
    pub(crate) places: Vec<usize>,
}

impl Genome {
    /// From the name and the length of each contig.
    pub(crate) fn new(contigs: impl IntoIterator<Item = (String, usize)>, places: Vec<usize>) -> Self {
        let mut end = 0;
        let laid = |(name, length): (String, usize)| {
            let start = end;
            end += length;
            Contig { name, start, length }
        };
        Self { contigs: contigs.into_iter().map(laid).collect(), places }
    }

    fn place(&self, site: usize) -> usize {
        self.places.get(site).copied().unwrap_or(site)
    }

    /// The contig of a site, and its position there counted from 1.
    pub(crate) fn locate(&self, site: usize) -> (&Contig, usize) {
        let place = self.place(site);
        let contig = &self.contigs[self.contigs.partition_point(|contig| contig.start <= place) - 1];
        (contig, place - contig.start + 1)
    }

    pub(super) fn select(&self, sites: &[usize]) -> Self {
        Self { contigs: self.contigs.clone(), places: sites.iter().map(|&site| self.place(site)).collect() }
    }
}
