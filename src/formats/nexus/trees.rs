//! The TREES block.

use std::collections::HashMap;

use super::Block;
use super::document::token;
use crate::context::Context;
use crate::data::{Name, Tree};
use crate::error::Result;
use crate::formats::lexer::Lexer;
use crate::formats::newick::{Parser, Remarks, Wrapping, has_branch_marks};
use crate::formats::text::excerpt;

pub(super) fn is_tree(command: &str) -> bool {
    command == "tree" || command == "utree"
}

pub(super) fn read(blocks: &[&Block], cx: &Context) -> Result<Vec<Tree>> {
    let mut trees = Vec::new();
    let mut remarks = Remarks::default();
    for block in blocks {
        let mut names = block.command("translate").map(translation).transpose()?.unwrap_or_default();
        let is_translated = !names.is_empty();
        // The spelling of the TAXA block counts, so that trees and characters agree.
        for name in names.values_mut().filter(|name| name.parse::<usize>().is_err()) {
            *name = block.labels.find(name).unwrap_or(name).clone();
        }
        let by_token: HashMap<String, Name> = names.values().map(|name| (token(name), name.clone())).collect();
        for name in names.values().cloned().collect::<Vec<_>>() {
            names.entry(name.clone()).or_insert(name);
        }
        let mut leaf_name = |label: &str| {
            if let Some(name) = names.get(label) {
                return Some(name.clone());
            }
            let name = match block.labels.find(label).or_else(|| by_token.get(&token(label)).filter(|_| is_translated))
            {
                Some(name) => name.clone(),
                None if is_translated && label.parse::<usize>().is_ok() => return None,
                None => label.into(),
            };
            names.insert(label.into(), name.clone());
            Some(name)
        };
        for command in block.commands.iter().filter(|command| is_tree(&command.name)) {
            let mut body = command.body;
            while !body.takes('=')? {
                body.word(b"=")?.ok_or_else(|| command.body.error("a tree needs `=` after its name"))?;
            }
            let has_glued_marks = has_branch_marks(body.rest());
            let mut parse = |text: &str, at: usize| {
                let mut parser = Parser { text, at, is_closed: true, has_glued_marks, remarks: &mut remarks, cx };
                let tree = parser.tree(&mut leaf_name)?;
                if parser.at < text.len() {
                    Err(command.body.error("this tree does not end with `;`"))
                } else {
                    Ok(tree)
                }
            };
            let error = match parse(body.text, body.at) {
                Ok(tree) => {
                    trees.push(tree);
                    continue;
                }
                Err(error) => error,
            };
            let line_start = body.text[..body.at].rfind('\n').map_or(0, |end| end + 1);
            let Some(wrapping) = Wrapping::of(&body.text[line_start..]) else { return Err(error) };
            trees.push(parse(&wrapping.joined, body.at - line_start).map_err(|_| error)?);
            remarks.add(wrapping.remark());
        }
    }
    remarks.tell(cx);
    Ok(trees)
}

fn translation(mut body: Lexer) -> Result<HashMap<Name, Name>> {
    let mut names = HashMap::new();
    while let Some(key) = body.word(b",")? {
        let name = body.label(b",")?.filter(|name| !name.is_empty());
        let mut name = name.ok_or_else(|| body.error(format!("`translate` gives no name for `{}`", excerpt(&key))))?;
        // Some programs leave a name with spaces unquoted.
        while body.has_more_in_line()? && !body.rest().starts_with(',') {
            name.to_mut().extend([" ", body.run(b",")]);
        }
        if names.insert(key.as_ref().into(), name.into()).is_some() {
            return Err(body.error(format!("`translate` has the key `{}` twice", excerpt(&key))));
        }
        body.takes(',')?;
    }
    Ok(names)
}
