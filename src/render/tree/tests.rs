use std::sync::Arc;

use proptest::prelude::*;
use rand::Rng as _;

use super::layout::MOST_NUDGE;
use super::places::MOST_CENTRED;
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

/// Mostly a ladder that turns now and then, with polytomies, nodes of one child, and branches that are short or 0.
fn deep_tree(leaves: usize, random: &mut Random) -> Tree {
    let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", leaves));
    let mut clades: Vec<usize> = (0..leaves).collect();
    let mut at = random.random_range(0..leaves);
    while clades.len() > 1 {
        let count = [1, 2, 2, 2, 2, 2, 5][random.random_range(0..7)].min(clades.len());
        at = if random.random_bool(0.04) { random.random_range(0..clades.len()) } else { at };
        at = at.saturating_sub(random.random_range(0..count)).min(clades.len() - count);
        let length = |clade| (clade, [0.0, 0.0, 0.01, 1.0][random.random_range(0..4)]);
        let children: Vec<(usize, f64)> = clades.drain(at..at + count).map(length).collect();
        clades.insert(at, builder.join(&children));
    }
    builder.finish(clades[0], true)
}

/// The row and column of each node at or below one, by a walk from the top. `rows` counts those given out.
fn walk(
    layout: &Layout,
    node: usize,
    from: Option<usize>,
    rows: &mut usize,
    found: &mut Vec<(usize, (usize, usize))>,
) -> usize {
    let tree = &*layout.tree;
    let is_tip = layout.outline.is_tip(tree, node);
    let has_row = is_tip || layout.outline.has_own_row(tree, node);
    let own = layout.start() + (layout.depths.at(node) * layout.scale + 0.5) as usize;
    let column = from.map_or(own, |from| (from + 1).clamp(own, own + MOST_NUDGE + usize::from(is_tip)));
    let children: Vec<usize> = tree.children(node).filter(|_| !is_tip).collect();
    let (upper, lower) = children.split_at(children.len().div_ceil(2));
    let first = *rows;
    let mut below: Vec<usize> = upper.iter().map(|&child| walk(layout, child, Some(column), rows, found)).collect();
    *rows += usize::from(has_row);
    let mut row = *rows - 1;
    below.extend(lower.iter().map(|&child| walk(layout, child, Some(column), rows, found)));
    if !has_row && (below.len() == 1 || *rows - first <= MOST_CENTRED) {
        row = below[0].midpoint(below[below.len() - 1]);
    }
    found.push((node, (row, column)));
    row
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
    fn every_window_on_a_deep_tree_has_the_strokes_of_the_whole(leaves in 2..90_usize, mut random in any_random()) {
        let tree = Arc::new(deep_tree(leaves, &mut random));
        let mut outline = Outline { is_airy: random.random_bool(0.3), ..Outline::bare(&tree) };
        outline.is_to_scale &= random.random::<bool>();
        outline.folded.extend(tree.nodes().filter(|&node| !tree.is_leaf(node) && random.random_bool(0.01)));
        outline.top = random.random_range(tree.nodes()) / 20;
        let layout = Layout::new(tree, outline, 30);
        let mut found = Vec::new();
        walk(&layout, layout.outline.top, None, &mut 0, &mut found);
        for (node, position) in found {
            prop_assert_eq!(layout.position(node), position);
        }
        let left = random.random_range(0..2) * random.random_range(0..20);
        let lines = |rows| texts(&layout.lines(rows, left..left + 80, None, &Look::PLAIN));
        let whole = lines(0..layout.rows());
        for first in 0..layout.rows() {
            let rows = first..layout.rows().min(first + random.random_range(1..6));
            prop_assert_eq!(&lines(rows.clone())[..], &whole[rows], "{}", whole.join("\n"));
        }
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
        let mut found = Vec::new();
        walk(&layout, outline.top, None, &mut 0, &mut found);
        for (node, position) in found {
            prop_assert_eq!(layout.position(node), position);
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
fn zigzag(leaves: usize) -> Tree {
    let mut builder = TreeBuilder::with_leaves(&Taxa::numbered("t", leaves));
    let top = (1..leaves).fold(0, |below, leaf| {
        builder.join(&if leaf % 2 == 0 { [(below, 1.0), (leaf, 1.0)] } else { [(leaf, 1.0), (below, 1.0)] })
    });
    builder.finish(top, true)
}

#[test]
fn a_deep_zigzag_is_drawn_whole() {
    const LEAVES: usize = 50_000;
    let tree = Arc::new(zigzag(LEAVES));
    let look = Look { width: 40, ..Look::PLAIN };
    let layout = Layout::new(tree.clone(), Outline::of(&tree), look.width);
    assert_eq!(layout.lines(0..LEAVES, 0..usize::MAX, None, &look).len(), LEAVES);
    assert!(super::show(&tree, &look).len() < 50);
}

#[test]
fn a_screen_of_a_large_tree_places_few_of_its_nodes() {
    const LEAVES: usize = 20_000;
    let mut star = TreeBuilder::with_leaves(&Taxa::numbered("t", LEAVES));
    let top = star.join(&(0..LEAVES).map(|leaf| (leaf, 1.0)).collect::<Vec<_>>());
    let random = random_tree(LEAVES, &RandomTreeOptions::default(), &context()).unwrap();
    for tree in [random, star.finish(top, false), zigzag(LEAVES)] {
        let outline = Outline::of(&tree);
        let places = Layout::new(Arc::new(tree), outline, 80).places(9990..10_014, 0..80);
        assert!((24..300).contains(&places.len()), "{}", places.len());
    }
}

#[test]
fn the_deepest_support_is_whole_at_any_width() {
    let tree = read_one("(a:1,b:1,(c:0,d:0)0.00123/99.5:9);", &context()).unwrap();
    for width in 30..90 {
        let lines = texts(&super::show(&Arc::new(tree.clone()), &Look { width, ..Look::PLAIN }));
        assert!(lines.iter().any(|line| line.ends_with(" 0.00123/99.5")), "{}", lines.join("\n"));
    }
}
