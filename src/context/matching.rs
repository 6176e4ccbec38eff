//! Taxa are matched by name. `_` matches a space only where nothing else does, with a note.

use std::collections::HashMap;

use super::Context;
use crate::data::{NodeId, Taxa, Tree};
use crate::error::{Error, Result, bail};
use crate::words::listed;

/// Inner nodes in preorder, each with its row.
type InnerRows = Vec<(NodeId, usize)>;

impl Context {
    /// The position of each name in `taxa`, where it has one. No two different names share one.
    pub(crate) fn match_names<'a>(&self, names: impl IntoIterator<Item = &'a str>, taxa: &Taxa) -> Vec<Option<usize>> {
        let names: Vec<&str> = names.into_iter().collect();
        let mut found: Vec<Option<usize>> = names.iter().map(|name| taxa.position(name)).collect();
        if found.iter().all(Option::is_some) {
            return found;
        }
        let mut taken = vec![false; taxa.len()];
        found.iter().flatten().for_each(|&position| taken[position] = true);
        let mut by_spaced_name: HashMap<String, Option<usize>> = HashMap::new();
        for position in (0..taxa.len()).filter(|&position| !taken[position]) {
            let entry = by_spaced_name.entry(taxa.name(position).replace('_', " "));
            entry.and_modify(|only| *only = None).or_insert(Some(position));
        }
        let mut loose = Vec::new();
        for (name, found) in names.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
            *found = by_spaced_name.remove(&name.replace('_', " ")).flatten();
            loose.extend(found.map(|position| (name, taxa.name(position))));
        }
        if let Some((asked, taken)) = loose.first() {
            let others =
                if loose.len() > 1 { format!(", and likewise for {} more", loose.len() - 1) } else { String::new() };
            self.note(format!("took `{asked}` for `{taken}`, reading `_` as a space{others}"));
        }
        found
    }

    /// The position of each name in `taxa`, or an error naming those that `owner` ("the tree") lacks.
    pub(crate) fn find_taxa<'a>(
        &self,
        names: impl IntoIterator<Item = &'a str>,
        taxa: &Taxa,
        owner: &str,
    ) -> Result<Vec<usize>> {
        let names: Vec<&str> = names.into_iter().collect();
        let found = self.match_names(names.iter().copied(), taxa);
        let absent: Vec<&str> =
            names.iter().zip(&found).filter(|(_, at)| at.is_none()).map(|(name, _)| *name).collect();
        match absent[..] {
            [] => Ok(found.into_iter().flatten().collect()),
            [name] => Err(taxa.unknown(name, owner)),
            _ => bail!("{owner} lacks the taxa {}", listed(absent.iter().map(|name| format!("`{name}`")))),
        }
    }

    /// Warns of two words that are taken for different `things` and may be meant as one.
    pub(crate) fn warn_of_case_twins<'a>(&self, words: impl IntoIterator<Item = &'a str>, things: &str) {
        let mut spellings = HashMap::new();
        let twin =
            |word: &'a str| Some((spellings.insert(word.to_lowercase(), word).filter(|&other| other != word)?, word));
        if let Some((a, b)) = words.into_iter().find_map(twin) {
            self.warn(format!("`{a}` and `{b}` count as two {things}, though they differ only in letter case"));
        }
    }

    /// Fails on a name that none of several values has. `nobody` reads like "no tree of the list".
    pub(crate) fn require_in_some<'a>(
        &self,
        names: &[String],
        all: impl Iterator<Item = &'a Taxa> + Clone,
        nobody: &str,
    ) -> Result<()> {
        let quiet = self.quiet();
        let mut absent: Vec<&str> = names.iter().map(String::as_str).collect();
        for taxa in all.clone() {
            let mut found = quiet.match_names(absent.iter().copied(), taxa).into_iter();
            absent.retain(|_| found.next().flatten().is_none());
        }
        match absent.first().filter(|_| all.clone().next().is_some()) {
            Some(name) => {
                Err(Error::invalid(format!("{nobody} has a taxon `{name}`")).suggesting(name, all.flat_map(Taxa::iter)))
            }
            None => Ok(()),
        }
    }

    /// The row of each leaf of a tree, and of each inner node whose label names one of the other rows.
    /// Fails unless all leaves have a row and all rows are used.
    pub(crate) fn pair_nodes(&self, tree: &Tree, rows: &Taxa) -> Result<(Vec<usize>, InnerRows)> {
        let labelled = tree.nodes().filter(|&node| !tree.is_leaf(node) && rows.len() > tree.taxa().len());
        let labelled = labelled
            .filter_map(|node| Some((node, tree.name(node).filter(|name| tree.taxa().position(name).is_none())?)));
        let (nodes, labels): (Vec<NodeId>, Vec<&str>) = labelled.unzip();
        let found = nodes.into_iter().zip(self.match_names(labels, rows));
        let inner: Vec<(NodeId, usize)> = found.filter_map(|(node, row)| Some((node, row?))).collect();
        let mut is_inner = vec![false; rows.len()];
        for &(_, row) in &inner {
            if std::mem::replace(&mut is_inner[row], true) {
                bail!("several inner nodes of the tree are called `{}`, as a row of the alignment is", rows.name(row));
            }
        }
        let others: Vec<usize> = (0..rows.len()).filter(|&row| !is_inner[row]).collect();
        let names = if inner.is_empty() { rows.clone() } else { rows.select(&others) };
        let leaves = self.pair_taxa((tree.taxa(), "the tree"), (&names, "the alignment"))?;
        Ok((leaves.into_iter().map(|position| others[position]).collect(), inner))
    }

    /// For two values that must have the same taxa: the position in `second` of each taxon of
    /// `first`. Each comes with its description, such as "the tree".
    pub(crate) fn pair_taxa(&self, first: (&Taxa, &str), second: (&Taxa, &str)) -> Result<Vec<usize>> {
        if first.0 == second.0 {
            return Ok((0..first.0.len()).collect());
        }
        let found = self.match_names(first.0.iter(), second.0);
        let mut unmatched = vec![true; second.0.len()];
        found.iter().flatten().for_each(|&position| unmatched[position] = false);
        let only_in = |(taxa, owner): (&Taxa, &str), alone: Vec<bool>| {
            let names = taxa.iter().zip(alone).filter(|(_, alone)| *alone).map(|(name, _)| format!("`{name}`"));
            Some(listed(names)).filter(|names| !names.is_empty()).map(|names| format!("only {owner} has {names}"))
        };
        let differences = [only_in(first, found.iter().map(Option::is_none).collect()), only_in(second, unmatched)];
        let differences: Vec<String> = differences.into_iter().flatten().collect();
        if differences.is_empty() {
            return Ok(found.into_iter().flatten().collect());
        }
        Err(Error::invalid(format!("the taxa differ: {}", differences.join("; ")))
            .with_hint("`keep(x, y.names)` narrows a value to the taxa of another, and `rename` changes names"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_underscore_matches_a_space_only_where_nothing_else_does() {
        let context = Context::new(1);
        let taxa = Taxa::new(["a b", "a_b", "c d"]).unwrap();
        assert_eq!(context.find_taxa(["a_b"], &taxa, "it").unwrap(), [1]);
        assert!(context.monitor().take_messages().is_empty());
        assert_eq!(context.find_taxa(["c_d"], &taxa, "it").unwrap(), [2]);
        assert!(context.monitor().take_messages()[0].text.contains("`c d`"));
    }

    #[test]
    fn both_sides_of_a_difference_are_named() {
        let a = Taxa::new(["x", "y"]).unwrap();
        let b = Taxa::new(["y", "z"]).unwrap();
        let error = Context::new(1).pair_taxa((&a, "the tree"), (&b, "the table")).unwrap_err();
        assert_eq!(error.to_string(), "the taxa differ: only the tree has `x`; only the table has `z`");
    }
}
