//! Blocks and their commands.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::context::Context;
use crate::data::Name;
use crate::error::Result;
use crate::formats::lexer::{Lexer, Settings, comment_length};
use crate::formats::text::{at_line, named_lines, unquote};

pub(super) struct Document<'a> {
    pub(super) blocks: Vec<Block<'a>>,
}

pub(super) struct Block<'a> {
    /// In lower case.
    pub(super) name: String,
    pub(super) line: usize,
    pub(super) commands: Vec<Command<'a>>,
    /// The latest `taxlabels` up to the end of this block.
    pub(super) labels: Rc<Labels>,
}

pub(super) struct Command<'a> {
    /// In lower case.
    pub(super) name: String,
    /// What follows the name, without the `;`.
    pub(super) body: Lexer<'a>,
}

/// The declared taxa, which other blocks may refer to by number.
#[derive(Default)]
pub(super) struct Labels {
    pub(super) names: Vec<Name>,
    known: HashSet<Name>,
    /// The position of the one name with each token.
    by_token: HashMap<String, Option<usize>>,
}

/// What NEXUS compares of a name: letter case does not count, and an underscore is a space.
pub(super) fn token(name: &str) -> String {
    name.to_lowercase().replace('_', " ")
}

impl Labels {
    fn of(body: Lexer, promised: Option<usize>) -> Result<Self> {
        let mut names = Vec::new();
        let mut rest = body;
        while let Some(name) = rest.label(b"")? {
            names.push(Name::from(name));
        }
        if promised.is_some_and(|promised| promised != names.len()) {
            // Some files have only a comment between two names.
            names = body.words(b"").map(|word| word.map(|(name, _)| Name::from(name))).collect::<Result<_>>()?;
        }
        // Any other count would give each later number the wrong name.
        if let Some(promised) = promised.filter(|&promised| promised != names.len()) {
            let error = body.error(format!("the block promises {promised} taxa, but `taxlabels` has {}", names.len()));
            return Err(error.with_hint("a name with a space goes in single quotes"));
        }
        let mut by_token = HashMap::new();
        for (position, name) in names.iter().enumerate() {
            by_token.entry(token(name)).and_modify(|one| *one = None).or_insert(Some(position));
        }
        Ok(Self { known: names.iter().cloned().collect(), by_token, names })
    }

    /// The taxon that a word names, or else numbers.
    pub(super) fn find(&self, word: &str) -> Option<&Name> {
        let by_token = || self.by_token.get(&token(word)).copied().flatten();
        let by_number = || word.parse::<usize>().ok()?.checked_sub(1);
        self.known.get(word).or_else(|| self.names.get(by_number().or_else(by_token)?))
    }
}

impl<'a> Document<'a> {
    pub(super) fn of(text: &'a str, cx: &Context) -> Result<Self> {
        let mut lexer = Lexer::new(text);
        let mut blocks = Vec::<Block>::new();
        let mut labels = Rc::default();
        let mut is_open = false;
        let mut strays = Vec::new();
        while lexer.has_more()? {
            cx.check()?;
            // Text from a word processor may have a no-break space after the name.
            let word = { lexer }.run(b";=*");
            let name = lexer.advance(word.find(char::is_whitespace).unwrap_or(word.len())).to_ascii_lowercase();
            // Outside a block, all but `begin` is passed by: `#NEXUS`, and text that lacks its brackets.
            if name == ";" || !is_open && name != "begin" {
                if name != ";" && !name.starts_with("#nexus") && strays.last() != Some(&lexer.line) {
                    strays.push(lexer.line);
                }
                continue;
            }
            let mut body = command_body(&mut lexer)?;
            match (name.as_str(), blocks.last_mut()) {
                ("begin", _) => {
                    let name = body.word(b"")?.unwrap_or_default().to_ascii_lowercase();
                    blocks.push(Block { name, line: body.line, commands: Vec::new(), labels: Rc::clone(&labels) });
                    is_open = true;
                }
                ("end" | "endblock", _) | (_, None) => is_open = false,
                ("taxlabels", Some(block)) => {
                    labels = Rc::new(Labels::of(body, block.settings("dimensions")?.count("ntax")?)?);
                    block.labels = Rc::clone(&labels);
                }
                (_, Some(block)) => block.commands.push(Command { name, body }),
            }
        }
        if let Some(block) = blocks.last().filter(|_| is_open) {
            cx.warn(format!("the block on line {} has no `end;`, so the file may be cut short", block.line));
        }
        if !strays.is_empty() && !blocks.is_empty() {
            cx.warn(format!("the text outside all blocks, on {}, was left out", named_lines(&strays)));
        }
        Ok(Self { blocks })
    }
}

/// Passes the rest of a command and its `;`.
fn command_body<'a>(lexer: &mut Lexer<'a>) -> Result<Lexer<'a>> {
    let start = *lexer;
    let rest = lexer.rest();
    let mut length = 0;
    while let Some(skipped) =
        rest.as_bytes()[length..].iter().position(|byte| matches!(byte, b';' | b'[' | b'\'' | b'"'))
    {
        length += skipped;
        let starts_word = rest[..length].ends_with(|c: char| c.is_whitespace() || "(),=]".contains(c));
        length += match rest.as_bytes()[length] {
            b';' => {
                lexer.advance(length + 1);
                return Ok(Lexer { text: &start.text[..start.at + length], ..start });
            }
            b'[' => comment_length(&rest[length..])
                .ok_or_else(|| at_line(start.line + rest[..length].matches('\n').count(), "a `[` is never closed"))?,
            // An apostrophe inside a word is a letter.
            _ => starts_word.then(|| unquote(&rest[length..])).flatten().map_or(1, |(_, length)| length),
        };
    }
    lexer.advance(rest.len());
    Ok(start)
}

impl<'a> Block<'a> {
    pub(super) fn command(&self, name: &str) -> Option<Lexer<'a>> {
        self.commands.iter().find(|command| command.name == name).map(|command| command.body)
    }

    pub(super) fn matrix(&self) -> Result<Lexer<'a>> {
        self.command("matrix").ok_or_else(|| {
            at_line(self.line, "this block has no `matrix`")
                .with_hint("see whether the command before it ends with `;`")
        })
    }

    /// The settings of all commands with this name.
    pub(super) fn settings(&self, name: &str) -> Result<Settings> {
        let mut settings = Settings::default();
        for command in self.commands.iter().filter(|command| command.name == name) {
            settings.0.extend(command.body.settings()?);
        }
        Ok(settings)
    }
}
