//! The names of characters and of their states.

use std::sync::Arc;

use super::picked;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SiteLabel {
    pub(crate) character: Option<String>,
    /// Each state's symbol with its name.
    pub(crate) states: Vec<(u8, String)>,
}

/// Empty where no site has a label.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SiteLabels(Vec<Arc<SiteLabel>>);

impl SiteLabels {
    /// One label for each site.
    pub(crate) fn new(labels: impl IntoIterator<Item = SiteLabel>) -> Self {
        Self::of_shared(labels.into_iter().map(Arc::new).collect())
    }

    fn of_shared(labels: Vec<Arc<SiteLabel>>) -> Self {
        let is_blank = labels.iter().all(|label| **label == SiteLabel::default());
        Self(if is_blank { Vec::new() } else { labels })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn of(&self, site: usize) -> Option<&SiteLabel> {
        self.0.get(site).map(|label| &**label)
    }

    pub(crate) fn character(&self, site: usize) -> Option<&str> {
        self.of(site)?.character.as_deref()
    }

    pub(crate) fn state(&self, site: usize, symbol: u8) -> Option<&str> {
        self.of(site)?.states.iter().find(|(own, _)| *own == symbol).map(|(_, name)| name.as_str())
    }

    pub(super) fn select(&self, sites: &[usize]) -> Self {
        Self::of_shared(picked(&self.0, sites))
    }
}
