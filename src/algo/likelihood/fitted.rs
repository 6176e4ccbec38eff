//! A tree together with the data and the estimates that it came from.

use std::sync::Arc;

use super::fitter::Fitter;
use super::scheme::ModelScheme;
use crate::context::{Context, memory};
use crate::data::{Alignment, Tree};
use crate::error::Result;

/// What the supports by likelihood start from.
pub(crate) struct Fitted {
    pub(crate) tree: Arc<Tree>,
    /// With exactly the tree's taxa.
    pub(crate) alignment: Alignment,
    /// With every value, here or in the scheme's groups.
    pub(crate) model: Option<String>,
    pub(crate) scheme: ModelScheme,
    pub(crate) constraint: Option<Arc<Tree>>,
}

impl Fitted {
    /// The user has heard what there is to say of the alignment.
    pub(super) fn fitter(&self, cx: &Context) -> Result<Fitter> {
        if self.alignment.stored_differences().is_some() {
            let taxa = self.alignment.taxa().len();
            let sites = self.alignment.sites();
            memory::require(taxa as u128 * sites as u128, format_args!("spelling out {taxa} rows of {sites} sites"))?;
        }
        Fitter::new(&self.alignment, self.model.as_deref(), &self.scheme, &cx.quiet())
    }
}
