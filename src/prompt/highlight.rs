use std::ops::Range;

use ratatui::style::Style;

use super::scan::{Class, scan};
use crate::lang::{KEYWORDS, RECORD, SESSION_WORDS};
use crate::session::Registry;

/// The style of each stretch of bytes. The stretches cover all of `code`, in order.
pub(crate) fn highlight(code: &str, registry: &Registry) -> Vec<(Range<usize>, Style)> {
    let tokens = scan(code);
    let plain = Style::new();
    let mut stretches = Vec::new();
    let mut covered = 0;
    for (position, token) in tokens.iter().enumerate() {
        let before = position.checked_sub(1).map(|before| tokens[before].class);
        let after = tokens.get(position + 1).map(|after| after.class);
        let word = &code[token.bytes.clone()];
        let starts_statement =
            matches!(before, None | Some(Class::Symbol('\n' | ';' | '{'))) && after != Some(Class::Symbol('='));
        let is_called = before == Some(Class::Pipe) || after == Some(Class::Symbol('('));
        let follows_value = matches!(before, Some(Class::Number | Class::Symbol(')')));
        let style = match token.class {
            Class::Comment => plain.dim(),
            Class::Text { .. } => plain.green(),
            Class::Number => plain.yellow(),
            Class::Pipe => plain.magenta(),
            Class::Word if KEYWORDS.contains(&word) || starts_statement && SESSION_WORDS.contains(&word) => {
                plain.magenta()
            }
            Class::Word if word == "fn" && after == Some(Class::Word) || word == "by" && follows_value => {
                plain.magenta()
            }
            Class::Word if is_called && word == RECORD => plain.cyan(),
            Class::Word if is_called && registry.get(word).is_some() => plain.cyan(),
            _ => continue,
        };
        stretches.extend([(covered..token.bytes.start, plain), (token.bytes.clone(), style)]);
        covered = token.bytes.end;
    }
    stretches.push((covered..code.len(), plain));
    stretches.retain(|(bytes, _)| !bytes.is_empty());
    stretches
}
