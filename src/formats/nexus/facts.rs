//! All that a file says of the sites of one matrix.

use super::assumptions;
use super::document::{Block, Command, Document, token};
use super::sets::{Definition, Sets};
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Part, Scheme, SiteFacts, SiteLabel, SiteLabels};
use crate::error::{Error, Result, bail};
use crate::formats::ReadOptions;
use crate::formats::lexer::{Lexer, Settings};
use crate::formats::partitions::{PartLine, Partitions};
use crate::formats::symbols::USUAL_STATES;
use crate::formats::text::is_count;
use crate::words::listed;

/// The facts of all `sites` of a block, from which `alignment` was read.
pub(super) fn read(
    document: &Document,
    matrix: &Block,
    alignment: &Alignment,
    sites: usize,
    options: &ReadOptions,
    cx: &Context,
) -> Result<SiteFacts> {
    let commands = commands_on(document, matrix);
    let sets = Sets::read(&commands, Some(sites), cx);
    let resolved = |parts: &[PartLine]| parts.iter().map(|part| part.resolved(sites)).collect::<Result<Vec<Part>>>();
    let mut facts = SiteFacts { sets: resolved(&sets.named)?, ..SiteFacts::default() };
    facts.sets.retain(|set| !set.sites.is_empty());
    for (name, parts) in sets.partitions.iter().filter(|(_, parts)| !parts.is_empty()) {
        facts.schemes.push(Scheme { name: name.clone(), parts: resolved(parts)? });
    }
    let symbols = symbols(&matrix.settings("format")?, alignment);
    if options.assumptions != Some(false) {
        facts.assumptions = assumptions::read(&commands, &sets, sites, &symbols, cx);
    }
    let mut labels = Vec::new();
    for command in matrix.commands.iter().filter(|command| command.name.ends_with("labels")) {
        labels.resize(sites, SiteLabel::default());
        if let Err(cause) = read_labels(command, &symbols, &mut labels) {
            cx.warn(format!("{} was read only in part: {cause}", command.name.to_uppercase()));
        }
    }
    Ok(SiteFacts { labels: SiteLabels::new(labels), ..facts })
}

/// A file of nothing but sets: its partition, or else its sets.
pub(super) fn read_partitions(document: &Document, cx: &Context) -> Result<Option<Partitions>> {
    let commands: Vec<&Command> = document.blocks.iter().flat_map(|block| &block.commands).collect();
    let quiet = cx.quiet();
    let mut sets = Sets::read(&commands, None, &quiet);
    if sets.is_incomplete {
        // Here they are all that the file holds.
        let first = quiet.monitor().take_messages().into_iter().next().map(|message| message.text);
        return Err(Error::invalid(first.unwrap_or_default().replacen("was left out", "cannot be read", 1)));
    }
    if let [(first, _), others @ ..] = &sets.partitions[..] {
        if !others.is_empty() {
            let others = listed(others.iter().map(|(name, _)| format!("`{name}`")));
            cx.note(format!("took the partition `{first}` and left {others}; a `*` before a name chooses"));
        }
        sets.named = sets.partitions.swap_remove(0).1;
    }
    Ok((!sets.named.is_empty()).then_some(Partitions(sets.named)))
}

/// The commands that speak of this matrix: by its title, or else by following it.
fn commands_on<'a>(document: &'a Document<'a>, matrix: &Block) -> Vec<&'a Command<'a>> {
    let is_matrix = |block: &Block| matches!(block.name.as_str(), "data" | "characters");
    let has_rivals = document.blocks.iter().filter(|block| is_matrix(block)).count() > 1;
    let title = matrix.command("title").and_then(|mut body| body.word(b"").ok().flatten()).map(|title| token(&title));
    let mut follows = false;
    let mut commands = Vec::new();
    for block in &document.blocks {
        if is_matrix(block) {
            follows = block.line == matrix.line
                && block.matrix().ok().map(|body| body.at) == matrix.matrix().ok().map(|body| body.at);
        }
        let link = block.settings("link").ok().and_then(|link| link.text("characters").map(token));
        let is_on_matrix = |command: &&Command| {
            let qualifiers = Definition::of(command).map(|definition| definition.qualifiers).unwrap_or_default();
            let named = qualifiers.windows(3).find(|three| three[0] == "characters").map(|three| token(&three[2]));
            named.or(link.clone()).map_or(follows, |named| Some(named) == title)
        };
        let is_bulky = |command: &&Command| matches!(command.name.as_str(), "matrix" | "tree" | "utree");
        let small = block.commands.iter().filter(|command| !is_bulky(command));
        commands.extend(small.filter(|command| !has_rivals || command.name == "usertype" || is_on_matrix(command)));
    }
    commands
}

/// The symbols of the states, in the order that labels and ordered characters follow.
fn symbols(format: &Settings, alignment: &Alignment) -> Vec<u8> {
    let own = alignment.coding().states();
    if matches!(alignment.alphabet(), Alphabet::Dna | Alphabet::Protein) {
        return own.to_vec();
    }
    let written = format.text("symbols").unwrap_or_default().to_ascii_uppercase();
    let written: Vec<u8> = written.bytes().filter(u8::is_ascii_graphic).collect();
    let mut symbols = indexmap::IndexSet::new();
    for (at, &symbol) in written.iter().enumerate() {
        match (symbol, symbols.last(), written.get(at + 1)) {
            (b'~', Some(&from), Some(&to)) => symbols.extend(from..to),
            _ => _ = symbols.insert(symbol),
        }
    }
    if symbols.is_empty() {
        let last = USUAL_STATES.iter().rposition(|symbol| own.contains(symbol)).map_or(9, |last| last.max(9));
        symbols.extend(&USUAL_STATES[..=last]);
    }
    symbols.into_iter().collect()
}

/// The next label of an entry, which a bare mark ends. `_` stands for none.
fn next_label(body: &mut Lexer) -> Result<Option<Option<String>>> {
    if !body.has_more()? || body.rest().starts_with([',', '/']) {
        return Ok(None);
    }
    let word = body.word(b",/")?.unwrap_or_default();
    Ok(Some((word != "_" && !word.trim().is_empty()).then(|| word.into_owned())))
}

fn read_labels(command: &Command, symbols: &[u8], labels: &mut [SiteLabel]) -> Result<()> {
    let mut body = command.body;
    if command.name == "charlabels" {
        for (position, word) in body.words(b"").enumerate() {
            let Some(label) = labels.get_mut(position) else { bail!("it has more names than there are sites") };
            label.character = Some(word?.0.into_owned()).filter(|name| name != "_");
        }
        return Ok(());
    }
    while let Some(number) = body.word(b",/")? {
        let site = number.parse::<usize>().ok().filter(|_| is_count(&number)).and_then(|site| site.checked_sub(1));
        let label = site.and_then(|site| labels.get_mut(site));
        let label = label.ok_or_else(|| body.error(format!("`{number}` is no site")))?;
        if command.name == "charstatelabels" {
            let mut words = Vec::new();
            while let Some(word) = next_label(&mut body)? {
                words.extend(word);
            }
            label.character = (!words.is_empty()).then(|| words.join(" "));
            body.takes('/')?;
        }
        let mut symbols = symbols.iter().copied();
        while let Some(name) = next_label(&mut body)? {
            label.states.extend(symbols.next().zip(name));
        }
        body.takes(',')?;
    }
    Ok(())
}
