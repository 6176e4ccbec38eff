//! Taxa are matched by name. `_` matches a space only where nothing else does, with a note.

use std::collections::HashMap;

use super::Context;
use crate::data::Taxa;
use crate::error::{Error, Result, bail};
use crate::words::listed;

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
