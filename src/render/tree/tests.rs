use std::sync::Arc;

use proptest::prelude::*;
use rand::Rng as _;

use super::{Layout, Outline};
use crate::algo::trees::{RandomTreeOptions, random_tree};
use crate::context::Random;
use crate::data::{Taxa, Tree, TreeBuilder};
use crate::formats::newick::read_one;
use crate::render::{Lines, Look};
use crate::testing::{any_random, any_tree, cases, context};

fn texts(lines: &Lines) -> Vec<String> {
    lines.iter().map(ToString::to_string).collect()
}

fn any_shape(tree: &Tree, random: &mut Random) -> Outline {
    let mut outline = Outline::of(tree);
    outline.is_to_scale &= random.random::<bool>();
    (outline.is_airy, outline.shows_supports, outline.shows_lengths) =
        (random.random(), random.random(), random.random());
    outline.fold_to(tree, Tree::ROOT, random.random_range(1..80));
    outline
}

/// Whether a cell has a stroke to the left, right, up and down.
fn strokes(cell: char) -> [bool; 4] {
    ["─┘┴┐┬┤┼◄", "─└┴┌┬├┼", "│┘└┴┤├┼", "│┐┌┬┤├┼"].map(|glyphs| glyphs.contains(cell))
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn a_window_shows_what_the_whole_drawing_has_there(tree in any_tree(1..40), mut random in any_random()) {
        let layout = Layout::new(Arc::new(tree.clone()), any_shape(&tree, &mut random), 70);
        let whole = texts(&layout.lines(0..layout.rows(), 0..70, None, &Look::PLAIN));
        let first = random.random_range(0..layout.rows());
        let rows = first..layout.rows().min(first + random.random_range(1..8));
        prop_assert_eq!(&texts(&layout.lines(rows.clone(), 0..70, None, &Look::PLAIN))[..], &whole[rows]);
    }

    #[test]
    fn every_stroke_meets_another_and_every_leaf_is_reached(tree in any_tree(2..40), mut random in any_random()) {
        let mut outline = any_shape(&tree, &mut random);
        outline.folded.clear();
        let layout = Layout::new(Arc::new(tree.clone()), outline, 70);
        let lines = texts(&layout.lines(0..layout.rows(), 0..usize::MAX, None, &Look::PLAIN));
        let cells: Vec<Vec<char>> = lines.iter().map(|line| line.chars().collect()).collect();
        let at = |row: usize, column: usize| strokes(*cells.get(row).and_then(|row| row.get(column)).unwrap_or(&' '));
        prop_assert!(cells.iter().all(|row| row.len() <= 70), "{}", lines.join("\n"));
        for (row, column) in (0..cells.len()).flat_map(|row| (0..70).map(move |column| (row, column))) {
            prop_assert_eq!(at(row, column)[3], at(row + 1, column)[2], "{}", lines.join("\n"));
            prop_assert!(!at(row, column + 1)[0] || at(row, column)[1], "{}", lines.join("\n"));
        }
        let names: Vec<&str> = lines
            .iter()
            .filter_map(|line| line.split_once("─ ")?.1.split(' ').find(|word| word.starts_with('t')))
            .collect();
        prop_assert_eq!(names, tree.taxa().iter().collect::<Vec<_>>());
    }

    #[test]
    fn rows_and_places_are_those_found_by_visiting_every_node(tree in any_tree(1..60), mut random in any_random()) {
        let mut outline = any_shape(&tree, &mut random);
        outline.marks.insert(random.random_range(tree.nodes()));
        outline.top = random.random_range(tree.nodes()) / 4;
        let layout = Layout::new(Arc::new(tree.clone()), outline.clone(), 70);
        let mut owners = layout.owners();
        for (row, &owner) in owners.iter().enumerate() {
            prop_assert_eq!((layout.owner(row), layout.position(owner).0), (owner, row));
        }
        for place in layout.places(|_, _| true) {
            prop_assert_eq!(layout.position(place.node), (place.row, place.column));
        }
        owners.sort_unstable();
        let has_row = |&node: &usize| outline.is_tip(&tree, node) || outline.has_own_row(&tree, node);
        prop_assert_eq!(owners, outline.nodes(&tree).filter(has_row).collect::<Vec<_>>());
    }

    #[test]
    fn a_node_lies_at_its_depth(tree in any_tree(2..40)) {
        let layout = Layout::new(Arc::new(tree.clone()), Outline::of(&tree), 100);
        prop_assume!(layout.outline.is_to_scale);
        for (node, depth) in tree.depths().into_iter().enumerate() {
            let strayed = layout.position(node).1 as f64 - f64::from(u8::from(tree.is_rooted())) - depth * layout.scale;
            prop_assert!((-0.5..=5.5).contains(&strayed), "{strayed}");
        }
    }

    #[test]
    fn an_overview_keeps_to_its_rows(tree in any_tree(2..80), rows in 6..30_usize) {
        let mut outline = Outline::of(&tree);
        outline.fold_to(&tree, Tree::ROOT, rows);
        prop_assert!(outline.rows_needed(&tree) <= rows);
        prop_assert_eq!(Layout::new(Arc::new(tree.clone()), outline.clone(), 80).rows(), outline.rows_needed(&tree));
    }
}

/// With the leaves on alternate sides, every upright spans most of the rows.
#[test]
fn a_deep_zigzag_is_drawn_whole() {
    const LEAVES: usize = 50_000;
    let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", LEAVES));
    let top = (1..LEAVES).fold(0, |below, leaf| {
        builder.join(&if leaf % 2 == 0 { [(below, 1.0), (leaf, 1.0)] } else { [(leaf, 1.0), (below, 1.0)] })
    });
    let tree = Arc::new(builder.finish(top, true));
    let look = Look { width: 40, ..Look::PLAIN };
    let layout = Layout::new(tree.clone(), Outline::of(&tree), look.width);
    assert_eq!(layout.lines(0..LEAVES, 0..usize::MAX, None, &look).len(), LEAVES);
    assert!(super::show(&tree, &look).len() < 50);
}

#[test]
fn a_screen_of_a_large_tree_places_few_of_its_nodes() {
    let tree = Arc::new(random_tree(20_000, &RandomTreeOptions::default(), &context()).unwrap());
    let layout = Layout::new(tree.clone(), Outline::of(&tree), 80);
    let places = layout.places(|_, rows| rows.start < 12_024 && 12_000 < rows.end);
    assert!((24..300).contains(&places.len()), "{}", places.len());
}

#[test]
fn the_deepest_support_is_whole_at_any_width() {
    let tree = read_one("(a:1,b:1,(c:0,d:0)0.00123/99.5:9);", &context()).unwrap();
    for width in 30..90 {
        let lines = texts(&super::show(&Arc::new(tree.clone()), &Look { width, ..Look::PLAIN }));
        assert!(lines.iter().any(|line| line.ends_with(" 0.00123/99.5")), "{}", lines.join("\n"));
    }
}
