//! What is said about a file of trees, once for all of them.

use indexmap::IndexMap;

use crate::context::{Context, Severity};

#[derive(Clone, Debug)]
pub(in crate::formats) enum Remark {
    /// A label that holds a name and supports.
    Compound(String),
    /// A label with a support that is not available.
    MissingSupport(String),
    SupportAfterLength,
    Mark(String),
    Weight,
    /// The text before a tree on its line.
    Title(String),
    Wrapped {
        width: usize,
        is_sure: bool,
    },
}

#[derive(Debug, Default)]
pub(in crate::formats) struct Remarks(IndexMap<std::mem::Discriminant<Remark>, Remark>);

impl Remarks {
    /// The first of each kind counts.
    pub(in crate::formats) fn add(&mut self, remark: Remark) {
        self.0.entry(std::mem::discriminant(&remark)).or_insert(remark);
    }

    pub(in crate::formats) fn tell(self, cx: &Context) {
        for remark in self.0.into_values() {
            let severity = match remark {
                Remark::Weight | Remark::MissingSupport(_) | Remark::Wrapped { is_sure: false, .. } => {
                    Severity::Warning
                }
                _ => Severity::Note,
            };
            let text = match remark {
                Remark::Compound(label) => {
                    format!("labels such as `{label}` were read as supports, beside any name in them")
                }
                Remark::MissingSupport(label) => {
                    format!("in labels such as `{label}`, the supports from the missing one on were left out")
                }
                Remark::SupportAfterLength => "a second number after a length was read as the branch's support".into(),
                Remark::Mark(mark) => {
                    format!("marks such as `{mark}` were kept as the annotation `mark`, apart from the names")
                }
                Remark::Weight => "the weights of the trees, `[&W]`, were not applied, so each tree counts once".into(),
                Remark::Title(title) => format!("the text before a tree, such as `{title}`, was left out"),
                Remark::Wrapped { width, .. } => {
                    format!("lines of {width} characters were taken for wrapped, and joined to the next")
                }
            };
            cx.monitor().say(severity, text);
        }
    }
}
