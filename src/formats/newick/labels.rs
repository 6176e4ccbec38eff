//! The label of an inner node: a name, supports, or both, as each program writes them.

use super::annotations::{LABEL, PLAIN_NAME, SUPPORTS};
use super::remarks::{Remark, Remarks};
use crate::data::{Notes, TreeBuilder};
use crate::formats::number;
use crate::formats::text::{excerpt, is_count};

/// The numbers of `95` or `95/100`. IQ-TREE leaves the first out where a test was not run: `/100`.
pub(super) fn numbers(text: &str) -> Option<Vec<f64>> {
    let parts = text.split('/').filter(|part| !part.is_empty());
    parts
        .map(|part| number::parse(part.trim_end_matches('%')))
        .collect::<Option<_>>()
        .filter(|numbers: &Vec<f64>| !numbers.is_empty())
}

/// A label that could hold supports beside other text.
struct Compound {
    name: String,
    supports: Vec<f64>,
    annotations: Vec<(String, String)>,
    lacks_a_support: bool,
    /// Whether no name would look like this.
    is_unmistakable: bool,
}

impl Compound {
    fn of(label: &str) -> Option<Self> {
        Self::of_pairs(label).or_else(|| Self::of_parts(label))
    }

    /// ASTRAL's `[q1=0.9;pp1=0.99]`.
    fn of_pairs(label: &str) -> Option<Self> {
        let pair =
            |piece: &str| piece.split_once('=').map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned()));
        let inside = label.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(label);
        let annotations: Vec<(String, String)> =
            inside.split([';', ',']).filter(|piece| !piece.is_empty()).map(pair).collect::<Option<_>>()?;
        let first_quartet = || numbers(&annotations.iter().find(|(key, _)| key == "q1")?.1);
        let supports = annotated_supports(&annotations).or_else(first_quartet)?;
        Some(Self { name: String::new(), supports, annotations, lacks_a_support: false, is_unmistakable: true })
    }

    /// IQ-TREE's `Node4/80.5/68` and `100/NA`, and GTDB's `35.0:g__Beta`.
    fn of_parts(label: &str) -> Option<Self> {
        let is_value = |part: &&str| number::parse(part).is_some() || number::is_missing(part);
        let parts = || label.split(['/', '|', ':']);
        let length = |parts: &mut dyn Iterator<Item = &str>| {
            parts.take_while(is_value).map(|part| part.len() + 1).sum::<usize>()
        };
        let (values, name) = match label.split_once([':', ' ']).filter(|(values, _)| numbers(values).is_some()) {
            Some(divided) => divided,
            None => match (length(&mut parts()), length(&mut parts().rev())) {
                (leading, _) if leading > label.len() => (label, ""),
                (0, 0) => return None,
                (leading, 0) => (&label[..leading - 1], &label[leading..]),
                (_, trailing) => (&label[label.len() + 1 - trailing..], &label[..label.len() - trailing]),
            },
        };
        let given = || values.split(['/', '|', ':']).filter(|part| !part.is_empty());
        let supports: Vec<f64> = given().map_while(number::parse).collect();
        let is_numbered = name.strip_prefix("Node").is_some_and(is_count);
        let is_unmistakable = name.is_empty() || is_numbered || name.contains("__");
        // A larger number is a year, as in the name of a strain.
        let are_supports =
            is_unmistakable || !supports.is_empty() && supports.iter().all(|support| (0.0..=100.0).contains(support));
        let has_values = given().any(|part| number::parse(part).is_some()) || is_numbered;
        (are_supports && has_values).then(|| Self {
            name: name.trim().to_owned(),
            lacks_a_support: supports.len() < given().count(),
            supports,
            annotations: Vec::new(),
            is_unmistakable,
        })
    }
}

/// Whether a name would be read back as something else.
pub(super) fn could_hold_supports(name: &str) -> bool {
    numbers(name).is_none() && Compound::of(name).is_some()
}

fn annotated_supports(annotations: &[(String, String)]) -> Option<Vec<f64>> {
    let under = |wanted: &str| annotations.iter().find(|(key, _)| key.eq_ignore_ascii_case(wanted));
    SUPPORTS.iter().find_map(|key| numbers(&under(key)?.1))
}

/// The labels of one tree. Whether `Primates/95` holds a support shows only by the others.
#[derive(Default)]
pub(in crate::formats) struct InnerLabels {
    compounds: Vec<(usize, Compound)>,
    with_supports: usize,
    names: usize,
}

impl InnerLabels {
    /// Gives the node its name, and returns the supports that are sure. `comment` is the one after the length.
    pub(in crate::formats) fn read(
        &mut self,
        node: usize,
        label: &str,
        comment: Option<&str>,
        is_root: bool,
        notes: &mut Notes,
    ) -> Vec<f64> {
        let mut take = |wanted: &str| {
            let position = notes.annotations.iter().position(|(key, _)| key == wanted)?;
            Some(notes.annotations.remove(position).1)
        };
        // FigTree moves a label into an annotation, whatever it holds.
        let moved = label.is_empty().then(|| take(LABEL)).flatten();
        let label = moved.as_deref().unwrap_or(label);
        let own = numbers(label);
        let name = if own.is_some() { take(LABEL) } else { label.is_empty().then(|| take(PLAIN_NAME)).flatten() };
        notes.label = name.map(Into::into);
        if let Some(supports) = own {
            self.with_supports += 1;
            return supports;
        }
        if !label.is_empty() {
            notes.label = Some(label.into());
            match Compound::of(label) {
                Some(compound) => self.compounds.push((node, compound)),
                None => self.names += usize::from(!is_root),
            }
        }
        comment
            .and_then(numbers)
            .or_else(|| annotated_supports(&notes.annotations))
            .filter(|_| !is_root)
            .unwrap_or_default()
    }

    /// Once all nodes have their branches.
    pub(in crate::formats) fn settle(self, builder: &mut TreeBuilder, remarks: &mut Remarks) {
        let is_custom = self.compounds.len() + self.with_supports > self.names;
        for (node, compound) in self.compounds {
            if !compound.is_unmistakable && (!is_custom || !builder.edge_mut(node).supports.is_empty()) {
                continue;
            }
            builder.edge_mut(node).supports = compound.supports;
            let notes = builder.notes_mut(node);
            let name = (!compound.name.is_empty()).then(|| compound.name.into());
            let label = excerpt(&std::mem::replace(&mut notes.label, name).unwrap_or_default()).into_owned();
            notes.annotations.extend(compound.annotations);
            remarks.add(if compound.lacks_a_support { Remark::MissingSupport(label) } else { Remark::Compound(label) });
        }
    }
}
