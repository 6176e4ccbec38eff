//! A reading accounts for every line and column: each is read, or named as left out, or the file is refused.

use physh::formats::Content;
use proptest::prelude::*;

use super::{cases, try_read};

/// What people put among the lines of a table. `{s}` stands for its separator.
const INTRUDERS: [&str; 9] = [
    "Measured in May",
    "# checked twice",
    "Table 2",
    "Source: own data{s}{s}",
    "stray 4.5 6.5",
    "stray|4.5|6.5",
    "stray{s}4.5",
    "stray{s}4.5{s}5.5{s}6.5{s}7.5{s}8.5{s}9.5",
    "",
];

/// The lines that the messages name, as in "line 3" and "lines 1-4, 9".
fn named_lines(messages: &str) -> Vec<usize> {
    let lists = messages.split("line").skip(1).map(|rest| {
        let rest = rest.trim_start_matches('s');
        &rest[..rest.find(|c: char| !c.is_ascii_digit() && !" ,-".contains(c)).unwrap_or(rest.len())]
    });
    let run = |run: &str| {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
    };
    lists.flat_map(|list| list.split(',').filter_map(run).flatten()).collect()
}

fn any_intruders() -> impl Strategy<Value = Vec<(usize, &'static str)>> {
    prop::collection::vec((0..12_usize, prop::sample::select(&INTRUDERS[..])), 0..3)
}

fn insert(lines: &mut Vec<String>, intruders: &[(usize, &str)], separator: &str) {
    for (place, intruder) in intruders {
        lines.insert(lines.len().min(*place), intruder.replace("{s}", separator));
    }
}

proptest! {
    #![proptest_config(cases(1500))]

    #[test]
    fn of_a_table(
        rows in 2..8_usize,
        headings in prop::sample::subsequence(vec!["Chr", "Length", "liver", "note", "lung", "Total", "skin"], 1..6),
        separator in prop::sample::select(&[",", "\t", ";", " "][..]),
        intruders in any_intruders(),
    ) {
        let cell = |row: usize, heading: &str| match heading {
            "Chr" | "note" => format!("word{row}"),
            _ => format!("{}.25", 10 + row * heading.len()),
        };
        let line = |name: String, cells: Vec<String>| format!("{name}{separator}{}", cells.join(separator));
        let header = line("gene".into(), headings.iter().map(|&heading| heading.into()).collect());
        let mut lines = vec![header.clone()];
        lines.extend(
            (0..rows).map(|row| line(format!("g{row}"), headings.iter().map(|heading| cell(row, heading)).collect())),
        );
        insert(&mut lines, &intruders, separator);
        let text = lines.join("\n");
        let Ok(read) = try_read(&text, |_| {}) else { return Ok(()) };
        let (taxa, columns): (_, Vec<&str>) = match &read.content {
            Content::Table(table) => (table.taxa(), table.columns().iter().map(String::as_str).collect()),
            Content::Metadata(sheet) => (sheet.taxa(), sheet.columns().collect()),
            _ => return Err(TestCaseError::fail(format!("no table:\n{text}"))),
        };
        let read_cell = |row: usize, column: usize| match &read.content {
            Content::Table(table) => table.get(row, column).map(|number| number.to_string()),
            Content::Metadata(sheet) => sheet.text(row, column),
            _ => None,
        };
        // Rows that could not be named are numbered, and their names are then a column.
        let names: Vec<String> = match columns.iter().position(|&column| column == "gene") {
            Some(column) => (0..taxa.len()).map(|row| read_cell(row, column).unwrap_or_default()).collect(),
            None => taxa.iter().map(String::from).collect(),
        };
        let said = &read.messages;
        for (line, number) in lines.iter().zip(1..).filter(|(line, _)| !line.is_empty() && **line != header) {
            let is_read = names.iter().any(|name| line.starts_with(name));
let is_data = line.starts_with('g');
            prop_assert!(is_read || !is_data && named_lines(said).contains(&number), "line {number} of\n{text}\n{said}");
        }
        for heading in headings {
            match columns.iter().position(|&column| column == heading) {
                None if names.iter().any(|name| name == "gene") => prop_assert!(said.contains("not a header")),
None => prop_assert!(said.contains(&format!("`{heading}`")), "{heading} of\n{text}\n{said}"),
                Some(column) => {
                    let last = names.iter().position(|name| *name == format!("g{}", rows - 1)).unwrap();
                    prop_assert_eq!(read_cell(last, column), Some(cell(rows - 1, heading)));
                }
            }
        }
    }

    #[test]
    fn of_a_matrix(taxa in 3..7_usize, is_phylip: bool, intruders in any_intruders()) {
        let separator = if is_phylip { " " } else { "," };
        let row = |i: usize| (0..taxa).fold(format!("t{i}"), |line, j| format!("{line}{separator}{}", i.abs_diff(j)));
        let header = if is_phylip { taxa.to_string() } else { (0..taxa).map(|j| format!(",t{j}")).collect() };
        let mut lines: Vec<String> = std::iter::once(header.clone()).chain((0..taxa).map(row)).collect();
        insert(&mut lines, &intruders, separator);
        let text = lines.join("\n");
        let Ok(read) = try_read(&text, |_| {}) else { return Ok(()) };
        let said = &read.messages;
        let Content::Distances(distances) = &read.content else {
            prop_assert!(!said.is_empty(), "{text}");
            return Ok(());
        };
        prop_assert!(distances.taxa().len() == taxa && distances.get(0, taxa - 1) == (taxa - 1) as f64, "{text}");
        let is_extra = |line: &str| !line.is_empty() && !line.starts_with(['t', '#']) && line != header;
        for (_, number) in lines.iter().zip(1..).filter(|(line, _)| is_extra(line)) {
            let is_in_tail = said.contains(" on was taken") && named_lines(said).iter().any(|&first| first <= number);
            prop_assert!(is_in_tail || named_lines(said).contains(&number), "line {number} of\n{text}\n{said}");
        }
    }

    #[test]
    fn of_a_file_of_trees(trees in 1..5_usize, intruders in any_intruders()) {
        let mut lines: Vec<String> = (0..trees).map(|tree| format!("((a:{tree},b:1):1,c:1,d:1);")).collect();
        insert(&mut lines, &intruders, " ");
        let text = lines.join("\n");
        let Ok(read) = try_read(&text, |_| {}) else { return Ok(()) };
        prop_assert_eq!(read.trees().len(), trees);
        for (_, number) in lines.iter().zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with('(')) {
            prop_assert!(named_lines(&read.messages).contains(&number), "line {number} of\n{text}\n{}", read.messages);
        }
    }
}
