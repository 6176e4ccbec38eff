//! Trees that a mailer or an editor broke at a fixed column, also within names and numbers.

use std::collections::BTreeMap;

use super::remarks::Remark;

pub(in crate::formats) struct Wrapping {
    /// The text without the breaks.
    pub(in crate::formats) joined: String,
    width: usize,
    full_lines: usize,
}

impl Wrapping {
    /// The width is the length of most lines that end no tree, and no such line may be much longer.
    pub(in crate::formats) fn of(text: &str) -> Option<Self> {
        let length = |line: &str| line.chars().count();
        let mut counts = BTreeMap::<usize, usize>::new();
        for line in text.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')) {
            if !line.trim_end().ends_with(';') && !line.is_empty() {
                *counts.entry(length(line)).or_default() += 1;
            }
        }
        let (width, full_lines) = counts.into_iter().max_by_key(|&(_, count)| count)?;
        // Some editors count bytes, or the first line's prompt.
        let slack = 1 + width / 40;
        if text.lines().any(|line| length(line) > width + slack && line.contains(',') && line.contains(')')) {
            return None;
        }
        let is_full = |bare: &&str| length(bare).abs_diff(width) <= slack;
        let bare = |line| str::strip_suffix(line, '\n').filter(is_full).unwrap_or(line);
        Some(Self { joined: text.split_inclusive('\n').map(bare).collect(), width, full_lines })
    }

    /// One full line could as well lack a comma at its end.
    pub(super) fn is_sure(&self) -> bool {
        self.full_lines > 1
    }

    pub(in crate::formats) fn remark(&self) -> Remark {
        Remark::Wrapped { width: self.width, is_sure: self.is_sure() }
    }
}
