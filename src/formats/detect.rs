//! Telling formats apart by content, and data from scripts. Only the start of a text is looked at.

use super::annotated::xml;
use super::genomes::{maple, vcf};
use super::lexer::Lexer;
use super::phylip::Header;
use super::text::{after_prefix, filled_lines, first_word};
use super::{Format, blocks, grid, msf, newick, partitions, tnt};

/// How a kind of file starts, in any letter case, and what it is.
const UNREAD: &[(&str, &str)] = &[
    ("LOCUS  ", "a GenBank entry"),
    ("ID   ", "an EMBL or UniProt entry"),
    ("##maf", "a MAF alignment"),
    ("##gff-version", "a GFF file"),
    ("@HD\t", "a SAM file"),
    ("#FormatVersion Mauve", "an XMFA file of several alignments"),
    ("HMMER3/", "a HMMER profile"),
    ("%%MatrixMarket", "a Matrix Market file"),
    ("<!DOCTYPE html", "a web page"),
    ("version https://git-lfs", "a Git LFS pointer, not the data itself"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Guess {
    Known(Format),
    /// Rows of cells.
    Tabular,
    /// Data that physh does not read; this says what.
    Unread(&'static str),
    Script,
    Unknown,
}

pub(super) fn guess(text: &str) -> Guess {
    const LOOKED_AT: usize = 1 << 20;
    let whole = text;
    let text = (0..=LOOKED_AT).rev().find_map(|end| text.get(..end.min(text.len()))).unwrap_or_default();
    let lines: Vec<&str> = filled_lines(text).take(200).map(|line| line.text.trim()).collect();
    let Some(&first) = lines.first() else { return Guess::Unknown };
    let code: Vec<&str> = lines.iter().copied().filter(|line| !line.starts_with('#')).collect();
    if let Some(found) = guess_nested(whole) {
        return found;
    }
    if vcf::is_announced(text.as_bytes()) {
        return Guess::Known(Format::Vcf);
    }
    if grid::Separator::of_own(text).is_some() || grid::envelope::is_announced(first) {
        return Guess::Tabular;
    }
    if first.starts_with('>') {
        if maple::is_announced(whole.as_bytes()) {
            return Guess::Known(Format::Maple);
        }
        let is_pir =
            first.as_bytes().get(3) == Some(&b';') && lines.len() > 2 && lines[1].contains(' ') && text.contains('*');
        return if is_pir { Guess::Unread("a PIR file") } else { Guess::Known(Format::Fasta) };
    }

    if lines.iter().any(|line| msf::is_heading(line)) && lines.iter().any(|line| line.starts_with("Name:")) {
        return Guess::Known(Format::Msf);
    }
    let is_counted = Header::of(text).is_some_and(|header| is_phylip(&header, &lines));
    let is_surely_code = !is_counted && code.iter().any(|line| is_piped(line) || binds_call(line));
    let declares = |word: &str| after_prefix(first, word).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric));
    let has_block = lines.iter().any(|line| after_prefix(line, "begin ").is_some() && line.contains(';'));
    if has_block && !is_counted || declares("#nexus") && (!is_surely_code || first.contains(';')) {
        return Guess::Known(Format::Nexus);
    }
    if declares("#mega") && !is_surely_code {
        return Guess::Known(Format::Mega);
    }
    if after_prefix(first.trim_start_matches(['#', ' ']), "stockholm 1").is_some() {
        return Guess::Known(Format::Stockholm);
    }
    if let Some((_, what)) =
        UNREAD.iter().find(|(start, _)| after_prefix(text.trim_start(), start).is_some() && !is_surely_code)
        && !(what.contains("EMBL") && grid::is_tabular(text))
    {
        return Guess::Unread(what);
    }
    if lines.iter().any(|line| ["#=SQ ", "#=RF ", "#=CS ", "#=AU "].iter().any(|markup| line.starts_with(markup))) {
        return Guess::Known(Format::Selex);
    }
    if first.starts_with('@') && lines.get(2).is_some_and(|line| line.starts_with('+')) {
        return Guess::Unread("a FASTQ file");
    }
    if tnt::is_announced(&lines) && !is_surely_code {
        return Guess::Known(Format::Tnt);
    }
    if partitions::is_announced(text) {
        return Guess::Known(Format::Raxml);
    }
    if is_surely_code {
        return Guess::Script;
    }
    if blocks::is_clustal_title(first) {
        return Guess::Known(Format::Clustal);
    }

    // Trees may follow a line of counts too.
    let may_be_other = is_counted || code.iter().skip(1).any(|line| is_statement(line));
    if is_newick(whole) && (!may_be_other || whole.trim_end().ends_with(';')) {
        return Guess::Known(Format::Newick);
    }
    // Or a title, or the other columns of a log. Code has no such brackets outside its strings.
    let has_tree = |line: &&str| {
        let start = newick::tree_in_line(line).filter(|&start| !line[..start].contains(['"', '\'', '#']));
        start.is_some_and(|start| line[start..].contains(';') || line[start..].starts_with("(("))
    };
    if is_counted {
        let starts_tree = code.get(1).is_some_and(|line| line.starts_with('(') && has_tree(line));
        return Guess::Known(if starts_tree { Format::Newick } else { Format::Phylip });
    }
    if code.iter().take(20).any(has_tree)
        && !code.iter().any(|line| is_statement(line) && !has_tree(line) && line.contains('('))
    {
        return Guess::Known(Format::Newick);
    }
    guess_unmarked(text, &code)
}

/// XML and JSON.
fn guess_nested(text: &str) -> Option<Guess> {
    if let Some(root) = xml::root_name(text).filter(|root| root.starts_with(char::is_alphabetic)) {
        return Some(match root.to_lowercase().as_str() {
            "phyloxml" => Guess::Known(Format::Phyloxml),
            "nexml" => Guess::Known(Format::Nexml),
            "html" => Guess::Unread("a web page"),
            "svg" => Guess::Unread("a picture"),
            "beast" => Guess::Unread("the XML input of BEAST"),
            _ if text.contains("</") || text.trim_start().starts_with("<?") => {
                Guess::Unread("XML, but neither PhyloXML nor NeXML")
            }
            _ => return None,
        });
    }
    let object = text.trim_start_matches(|c: char| c.is_whitespace() || c == '[').strip_prefix('{')?;
    let has_key = |key: &str| text.contains(&format!("\"{key}\""));
    Some(match object.trim_start().starts_with(['"', '}']) {
        false => return None,
        true if has_key("placements") => Guess::Unread("a jplace file of placements, in JSON"),
        true if has_key("node_attrs") || has_key("children") && (has_key("attr") || has_key("tree")) => {
            Guess::Known(Format::Auspice)
        }
        true => Guess::Unread("JSON, but no Auspice tree"),
    })
}

/// For a text whose start says nothing: damaged data, rows of cells, or a script without calls.
fn guess_unmarked(text: &str, code: &[&str]) -> Guess {
    let statements = code.iter().filter(|line| is_statement(line)).count();
    let is_residues =
        |line: &&str| line.len() >= 20 && line.bytes().all(|byte| byte.is_ascii_alphabetic() || b"-?*".contains(&byte));
    if 2 * statements > code.len() {
        Guess::Script
    } else if code.windows(2).any(|pair| pair[0].starts_with('>') && !pair[1].contains([',', '\t'])) {
        Guess::Known(Format::Fasta)
    } else if code.last().is_some_and(|line| line.ends_with(';') && line.contains(')') && line.contains(','))
        && statements == 0
        && !text.contains('"')
        && code[0].ends_with(';')
    {
        Guess::Known(Format::Newick)
    } else if grid::is_tabular(text)
        && !code.iter().any(|line| line.ends_with(['[', '(', '{']) || line.starts_with('[') && line.ends_with(']'))
    {
        Guess::Tabular
    } else if statements > 0 {
        Guess::Script
    } else if !code.is_empty() && code.iter().all(is_residues) {
        Guess::Unread("bare sequences, without the `>` and name that FASTA has above each")
    } else {
        Guess::Unknown
    }
}

/// What follows the name that the text starts with.
fn after_name(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    (rest.len() < text.len() && !text.starts_with(|c: char| c.is_ascii_digit())).then_some(rest)
}

/// What is bound, by `=` or by the `<-` of someone used to R.
fn bound(line: &str) -> Option<&str> {
    let rest = after_name(line)?.trim_start();
    rest.strip_prefix('=').or(rest.strip_prefix("<-")).map(str::trim_start)
}

/// Names may hold `|>` too, but not after a space.
fn is_piped(line: &str) -> bool {
    line.starts_with("|>") || line.contains(" |>") && !line.starts_with('>')
}

/// Such as `t = nj(d)`, or `load("x")`.
fn binds_call(line: &str) -> bool {
    let is_mixed_type = after_prefix(line, "datatype").is_some();
    bound(line).and_then(after_name).is_some_and(|rest| rest.starts_with('(')) && !is_mixed_type
        || after_name(line).is_some_and(|rest| rest.starts_with("(\"") || rest.starts_with("(["))
}

fn is_statement(line: &str) -> bool {
    let (word, rest) = first_word(line);
    let is_call = after_name(line).is_some_and(|rest| rest.starts_with('(')) && !line.contains('\t');
    let opens_block = ["for", "if", "}"].contains(&word) && (line.contains('{') || line == "}");
    let is_session_word = ["help", "ls", "undo", "quit", "exit", "view", "rm", "run"].contains(&word)
        && (rest.starts_with('"') || !rest.contains([' ', '\t', ',']));
    bound(line).is_some() && !line.starts_with("sep=") || is_call || opens_block || is_session_word
}

fn is_newick(text: &str) -> bool {
    let mut lexer = Lexer::new(&text[newick::start(text)..]);
    let is_annotated = lexer.rest().trim_start().starts_with("[&");
    if !lexer.has_more().unwrap_or(false) {
        return is_annotated;
    }
    let rest = lexer.rest();
    match rest.strip_prefix('(') {
        // A sum in brackets has neither, and a heading in brackets is soon closed and followed by a separator.
        Some(inside) => {
            let first_line = inside.lines().next().unwrap_or_default();
            let is_heading = first_line
                .split_once(')')
                .is_some_and(|(heading, after)| !heading.contains(['(', ',', ':']) && after.contains([',', '\t']));
            !is_heading && memchr::memchr2(b',', b':', inside.as_bytes()).is_some() || inside.trim_end().ends_with(';')
        }
        // A tree of one leaf.
        None => {
            is_annotated
                || rest.len() < 1000
                    && rest.trim_end().strip_suffix(';').is_some_and(|leaf| {
                        leaf.starts_with('\'') || !leaf.contains(|c: char| c.is_whitespace() || "()=,;\"".contains(c))
                    })
        }
    }
}

/// Two counts could also start a list of points or edges, and one a column of numbers.
fn is_phylip(header: &Header, lines: &[&str]) -> bool {
    let words = |line: &str| line.split_whitespace().count();
    let is_like_header = |line: &&str| {
        words(line) == words(header.line.text)
            && line.split_whitespace().all(|word| word.len() < 10 && super::number::parse(word).is_some())
    };
    let has_row_length = |line: &&str| Some(first_word(line).1.len()) == header.sites;
    let comments = lines.iter().take_while(|line| line.starts_with('#')).count();
    match lines.get(comments + 1..).unwrap_or_default() {
        [] => header.sites.is_some(),
        rows => {
            header.taxa > 0
                && (!rows.iter().all(is_like_header) || rows.len() == header.taxa && rows.iter().all(has_row_length))
        }
    }
}
