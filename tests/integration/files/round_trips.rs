//! What is written reads back the same, with no option.

use std::collections::BTreeSet;

use physh::data::{Alignment, Alphabet, Distances, Graph, Sequences, Table, Taxa};
use physh::formats::{Content, Format};
use proptest::prelude::*;

use super::{cases, joined, read, try_read, written};

fn any_name() -> impl Strategy<Value = String> {
    prop_oneof![
        3 => "[A-Za-z][a-z_.|/0-9]{0,14}",
        2 => "[0-9]{1,2}|[0-9]\\.[0-9]|1e5|NA|[ACGT]|end|begin|gene|x,5",
        2 => "[-=+@'\"#>;:,()\\[\\]{}&*?%a1 \té中]{1,6}",
    ]
}

fn any_taxa(most: usize) -> impl Strategy<Value = Taxa> {
    prop::collection::btree_set(any_name(), 1..most)
        .prop_map(Vec::from_iter)
        .prop_shuffle()
        .prop_map(|names| Taxa::new(names).unwrap())
}

fn any_size() -> impl Strategy<Value = f64> {
    prop_oneof![
        (0..3).prop_map(f64::from),
        (0..9999).prop_map(|n| f64::from(n) / 1000.0),
        0.0..1.0,
        (-320.0..99.0).prop_map(|e| 10f64.powf(e))
    ]
}

fn any_number() -> impl Strategy<Value = f64> {
    (any_size(), any::<bool>()).prop_map(|(size, is_negative)| if is_negative { -size } else { size })
}

/// Only a name that the format is known not to hold may keep the content from coming back.
fn check(content: &Content, taxa: &Taxa, formats: &[Format]) -> Result<(), TestCaseError> {
    for &format in formats {
        let is_unfit = |name: &str| match format {
            Format::Phylip | Format::Fasta => name.contains(char::is_whitespace),
            Format::Csv | Format::Tsv => name.trim() != name,
            _ => false,
        };
        if taxa.iter().any(is_unfit) {
            prop_assert!(format == Format::Fasta || written(content, format).is_err());
            continue;
        }
        let text = written(content, format).unwrap();
        let back = try_read(&text, |_| {}).map_err(|error| TestCaseError::fail(format!("{error}\n{text}")))?;
        prop_assert!(back.content == *content, "{text}\ncame back as {}", back.shown());
    }
    Ok(())
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn alignments(
        taxa in any_taxa(6),
        (first, cells) in prop_oneof![
            Just(("ACGT", "A|C|G|T|N|R|-|\\?")),
            Just(("MEFL", "[ACDEKWXY*-]")),
            Just(("0101", "[01?-]")),
            Just(("0123", "[0-3?-]|\\{01\\}")),
        ].prop_flat_map(|(first, cell)| (Just(first), prop::collection::vec(prop::collection::vec(cell, 5), 0..14))),
    ) {
        let rows: Vec<String> =
            (0..taxa.len()).map(|row| first.to_owned() + &joined(cells.iter().map(|site| &site[row]), "")).collect();
        let content = Alignment::new(taxa.clone(), &rows, None).unwrap().into();
        check(&content, &taxa, &[Format::Fasta, Format::Phylip, Format::Nexus, Format::Csv, Format::Tsv])?;
    }

    #[test]
    fn sequences(taxa in any_taxa(6), rows in prop::collection::vec("[ACGT-]{1,9}", 5)) {
        let sequences = Sequences::new(taxa.clone(), &rows[..taxa.len()], Some(Alphabet::Dna)).unwrap();
        let content = sequences.clone().into_alignment().map_or(sequences.into(), Content::from);
        check(&content, &taxa, &[Format::Fasta, Format::Csv, Format::Tsv])?;
    }

    #[test]
    fn distances(
        taxa in prop_oneof![3 => any_taxa(5), 1 => any_taxa(20)],
        cells in prop::collection::vec(any_size(), 190),
    ) {
        let content = Distances::new(taxa.clone(), cells[..taxa.len() * (taxa.len() - 1) / 2].to_vec()).unwrap().into();
        check(&content, &taxa, &[Format::Phylip, Format::Nexus, Format::Csv, Format::Tsv])?;
    }

    #[test]
    fn tables(
        taxa in any_taxa(6),
        columns in prop::collection::vec(any_name(), 1..5),
        cells in prop::collection::vec(prop::option::weighted(0.8, any_number()), 20),
    ) {
        let columns: Vec<String> = columns.iter().map(|column| format!("{}1", column.trim())).collect();
        let cells = cells[..taxa.len() * columns.len()].to_vec();
        check(&Table::new(taxa.clone(), columns, cells).unwrap().into(), &taxa, &[Format::Csv, Format::Tsv])?;
    }

    #[test]
    fn graphs(taxa in any_taxa(7), ends in prop::collection::vec((0..6usize, 0..6usize), 0..9)) {
        prop_assume!(taxa.iter().all(|name| name.trim() == name));
        let graph =
            Graph::new(taxa.clone(), ends.into_iter().filter(|&(a, b)| a != b && a.max(b) < taxa.len())).unwrap();
        let named = |graph: &Graph| {
            let name = |vertex| graph.taxa().name(vertex).to_owned();
            let vertices = (0..graph.taxa().len()).map(|vertex| BTreeSet::from([name(vertex)]));
            vertices.chain(graph.edges().map(|(a, b)| BTreeSet::from([name(a), name(b)]))).collect::<BTreeSet<_>>()
        };
        let text = written(&graph.clone().into(), Format::Csv).unwrap();
        let back = try_read(&text, |_| {}).map_err(|error| TestCaseError::fail(format!("{error}\n{text}")))?;
        prop_assert!(matches!(&back.content, Content::Graph(back) if named(back) == named(&graph)), "{text}");
    }

    #[test]
    fn trees(
        taxa in any_taxa(9),
        joins in prop::collection::vec((1..4usize, prop::option::of(any_number()), "(|95|0\\.5/100|clade|'a b')(|\\[&k=v\\]|\\[&r=\\{1,2\\},s=\"a b\"\\])"), 30),
        rooting in "|\\[&R\\]|\\[&U\\]",
    ) {
        let mut tops: Vec<String> = taxa.iter().map(|name| format!("'{}'", name.replace('\'', "''"))).collect();
        for (nth, (degree, length, label)) in joins.iter().enumerate() {
            let children = tops.split_off(if nth == joins.len() - 1 { 0 } else { tops.len().saturating_sub(*degree) });
            tops.insert(
                0,
                format!(
                    "({}){label}{}",
                    children.join(","),
                    length.map_or(String::new(), |length| format!(":{length:e}"))
                ),
            );
            if tops.len() == 1 {
                break;
            }
        }
        let rooting = if taxa.len() > 2 { rooting.as_str() } else { "" };
        let trees = read(format!("{rooting}{};(x,y,z);", tops[0]));
        prop_assert_eq!(trees.trees()[0].taxa().iter().collect::<BTreeSet<_>>(), taxa.iter().collect());
        check(&trees.content, &taxa, &[Format::Newick, Format::Nexus])?;
    }
}

/// Large enough for several threads, and for numbers to displace each other in their memory of recent ones.
#[test]
fn a_matrix_is_the_same_text_at_any_thread_count() {
    const TAXA: usize = 203;
    let taxa = Taxa::new((0..TAXA).map(|taxon| format!("t{taxon}"))).unwrap();
    let distances =
        Distances::new(taxa, (0..TAXA * (TAXA - 1) / 2).map(|pair| (pair % 3001) as f64 / 7.0 + 0.001).collect())
            .unwrap();
    let row = |i| format!("{:10} {}\n", format!("t{i}"), joined((0..TAXA).map(|j| distances.get(i, j)), " "));
    let expected = format!("{TAXA}\n{}", joined((0..TAXA).map(row), ""));
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert!(pool.install(|| written(&distances.clone().into(), Format::Phylip)).unwrap() == expected);
    }
}
