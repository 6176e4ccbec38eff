//! Figures: text on a terminal, pictures in SVG, PDF and PNG files.

use std::sync::Arc;

use crate::data::{Taxa, Tree};
use crate::error::{Error, Result, bail};
use crate::render::figure::check;
use crate::render::figure::heatmap::column_names;
use crate::render::figure::tanglegram::untangle;
use crate::session::figure::{Fold, HeatmapFigure, PlotFigure, TanglegramFigure, TreeFigure, TreeLayout, TreeStyle};
use crate::session::{Call, Command, Data, Family, Figure, FromValue, Kind, Param, Purpose, Type, Value};
use crate::words::{counted, listed};

const WIDEST: usize = 10_000;

fn column(name: &'static str, summary: &'static str) -> Param {
    Param::new(name, Type::Text, summary).optional().serving(Purpose::Column)
}

fn strips() -> Param {
    Param::new("strips", Type::OneOf(&[Kind::Text, Kind::List]), "columns of the metadata, each as a strip of colours")
        .optional()
        .serving(Purpose::Column)
}

fn draw_command() -> Command {
    let beside = Type::OneOf(&[Kind::Table, Kind::Alignment]);
    let supports = Type::OneOf(&[Kind::Number, Kind::List, Kind::Bool]);
    let fold = Type::OneOf(&[Kind::List, Kind::Text, Kind::Number]);
    Command::new("draw", Family::Output, "Draws a whole tree, however large.", draw)
        .details(
            "The drawing prints as text, and `save` to .svg, .pdf or .png makes a picture of it. A tree without lengths \
             is drawn as a cladogram, and a time tree gets a calendar. A negative length is drawn as 0. A column may \
             also be an annotation of the leaves. A branch has the colour that all its leaves share, or after `traits` \
             that of its own state. Where a branch has two supports, one number in `supports` tests the second, and a \
             list such as [80, 95] tests both. A picture names up to 500 leaves. .tree is the tree.",
        )
        .param(Param::new("t", Type::Tree, "the tree").serving(Purpose::TreeToDraw))
        .param(Param::new("lengths", Type::Bool, "to scale; false lines the leaves up, as a cladogram").or(true))
        .param(Param::new("width", Type::Count(10), "in columns; the terminal's unless given").optional())
        .param(column("color", "a column of the metadata that colours the leaves and branches"))
        .param(column("label", "a column to write in place of the names"))
        .param(strips())
        .param(Param::new("beside", beside, "rows to show beside their leaves").optional().keeping_excluded())
        .param(Param::choice("layout", TreeLayout::Rectangular, "the shape of the drawing"))
        .param(Param::new("supports", supports, "the least support that is shown; false shows none").optional())
        .param(Param::new("fold", fold, "clades to draw as triangles: lists of names, a column, or a number of rows").optional())
        .param(Param::new("focus", Type::Names, "names whose smallest clade is all that is drawn").optional())
        .param(Param::new("names", Type::Bool, "whether the leaves are named, however many they are").optional())
        .param(Param::new("center", Type::Bool, "hang an unrooted tree from its centre, as the round layouts do").optional())
        .example(
            r#"t = newick("((Peru1:1,Peru2:2)95:1,(Chad1:1,Chad2:1)60:2);") |> extract('(?<country>\D+)')
draw(t, color="country", supports=70, width=60)"#,
        )
}

pub(super) fn commands() -> Vec<Command> {
    let order = Type::OneOf(&[Kind::Tree, Kind::Clustering]);
    vec![
        draw_command(),
        Command::new("heatmap", Family::Output, "Draws a table or a distance matrix in colours.", heatmap)
            .details(
                "The map prints as text, and `save` to .svg, .pdf or .png makes a picture of it. Numbers of both signs \
                 run from blue through white to red, others from light to dark. Where the columns outnumber the room, \
                 neighbours are averaged. The columns of a distance matrix follow its rows, unless `columns` is given.",
            )
            .param(Param::new("x", Type::OneOf(&[Kind::Table, Kind::Distances]), "the numbers").serving(Purpose::CellsToShade))
            .param(Param::new("order", order, "orders the rows, and stands beside them").optional())
            .param(Param::new("columns", order, "orders the columns, and stands above them").optional())
            .param(strips())
            .example("d = example(\"apes\") |> dist\nheatmap(d, order=upgma(d))"),
        Command::new("tanglegram", Family::Output, "Draws two trees face to face, with their differences marked.", tanglegram)
            .details(
                "Lines join the leaves of the same name, and taxa that only one tree has are left out. Clades are turned \
                 so that few lines cross, and .crossings counts those that still do; a better order may exist. An \
                 unrooted tree is hung to match the other. Each split that the other tree lacks is marked, as `compare` \
                 counts them.",
            )
            .param(Param::new("a", Type::Tree, "the tree on the left"))
            .param(Param::new("b", Type::Tree, "the tree on the right").serving(Purpose::TreeToFace))
            .param(Param::new("lengths", Type::Bool, "to scale, instead of as cladograms").or(false))
            .param(column("color", "a column of the first tree's metadata that colours leaves, branches and lines"))
            .example(r#"tanglegram(newick("((a,b),(c,(d,e)));"), newick("(((e,c),d),(b,a));"))"#),
        Command::new("plot", Family::Output, "Plots two lists, a clock's regression or a clustering's profiles.", plot)
            .details(
                "One list alone is plotted over the positions of its items. The result of `clock` gives each leaf's \
                 distance from the root over its date, with the fitted line and the outliers named. A clustering gives a \
                 pane for each cluster, with the rows of its members and their mean; as text it shows only the mean.",
            )
            .param(Param::new("x", Type::OneOf(&[Kind::List, Kind::Record, Kind::Clustering]), "numbers, or a result"))
            .param(
                Param::new("y", Type::OneOf(&[Kind::List, Kind::Table]), "as many numbers; or a clustering's table, if it is not known")
                    .optional(),
            )
            .param(Param::new("xlabel", Type::Text, "the title of the horizontal axis").optional())
            .param(Param::new("ylabel", Type::Text, "the title of the vertical axis").optional())
            .param(column("color", "for a clock: a column of the tree's metadata that colours the points"))
            .example(r#"plot([1, 2, 3, 4], y=[1, 4, 9, 16], xlabel="n", ylabel="its square")"#),
    ]
}

fn checked(figure: Figure, call: &Call) -> Result<Value> {
    check(&figure, &call.cx)?;
    Ok(figure.into())
}

fn strip_headings(call: &Call) -> Result<Vec<String>> {
    let headings = call.value("strips").map_or(Some(Vec::new()), Vec::from_value);
    headings
        .ok_or_else(|| Error::invalid("`strips` is a list of the names of columns, such as [\"country\", \"host\"]"))
}

fn least_supports(given: &Value) -> Result<Vec<f64>> {
    match given.as_bool() {
        Some(true) => Ok(Vec::new()),
        Some(false) => Ok(vec![f64::INFINITY]),
        None => Vec::from_value(given).ok_or_else(|| Error::invalid("`supports` is a number, or a list of numbers")),
    }
}

fn fold(given: &Value) -> Result<Fold> {
    let fold = match given.data() {
        Data::Text(heading) => Some(Fold::Column(heading.to_string())),
        Data::Number(_) => usize::from_value(given).filter(|&rows| rows > 0).map(Fold::Rows),
        Data::List(items) if items.is_empty() => Some(Fold::Clades(Vec::new())),
        _ => Vec::from_value(given).map(|names| vec![names]).or_else(|| Vec::from_value(given)).map(Fold::Clades),
    };
    fold.ok_or_else(|| {
        Error::invalid("`fold` is a column's name, a whole number of rows, or some names for each clade")
            .with_hint("as in fold=[[\"Human\", \"Chimp\"], [\"Mouse\", \"Rat\"]]")
    })
}

fn draw(call: &Call) -> Result<Value> {
    let width: Option<usize> = call.optional("width")?;
    if width.is_some_and(|width| width > WIDEST) {
        return Err(Error::limit(format!("a drawing is at most {WIDEST} columns wide"))
            .with_hint("`save` to .svg gives a figure that scales to any size"));
    }
    let layout = call.get("layout")?;
    let fold = call.value("fold").map(fold).transpose()?;
    // Hung from a leaf, a tree would have most of its leaves in one triangle.
    let is_overview = matches!(fold, Some(Fold::Rows(_))) && !call.is_given("focus");
    let style = TreeStyle {
        color: call.optional("color")?,
        label: call.optional("label")?,
        strips: strip_headings(call)?,
        layout,
        least_supports: call.value("supports").map(least_supports).transpose()?.unwrap_or_default(),
        names: call.optional("names")?,
        center: call.optional("center")?.unwrap_or(layout != TreeLayout::Rectangular || is_overview),
        focus: call.optional("focus")?.unwrap_or_default(),
        fold,
    };
    let tree: Value = call.get("t")?;
    let figure = TreeFigure {
        tree: tree.clone(),
        lengths: call.get("lengths")?,
        width,
        beside: call.optional("beside")?,
        style,
    };
    Ok(checked(Figure::Tree(figure), call)?.with(Figure::TREE, tree))
}

fn heatmap(call: &Call) -> Result<Value> {
    let cells: Value = call.get("x")?;
    let owner = format!("the {}", cells.kind().noun());
    let order = call.value("order").zip(cells.taxa()).map(|(order, rows)| with_names_of(order, (rows, &owner), call));
    let columns = call.value("columns").map(|order| {
        with_names_of(order, (&column_names(&cells)?, &format!("the header of {owner}")), call).map_err(|error| {
            error.with_hint("`columns` takes a tree or a clustering of the columns, such as `hclust(transpose(x))`")
        })
    });
    let figure = HeatmapFigure {
        order: order.transpose()?,
        columns: columns.transpose()?,
        strips: strip_headings(call)?,
        cells,
    };
    checked(Figure::Heatmap(figure), call)
}

/// The tree or clustering with its names spelt as those of the cells are.
fn with_names_of(order: &Value, (wanted, owner): (&Taxa, &str), call: &Call) -> Result<Value> {
    let Some(own) = order.taxa() else { return Ok(order.clone()) };
    let names = wanted.select(&call.cx.pair_taxa((own, &format!("the {}", order.kind())), (wanted, owner))?);
    Ok(match order.data() {
        Data::Tree(tree) if names != *own => tree.with_taxa(names).into(),
        Data::Clustering(clustering) if names != *own => clustering.with_taxa(names).into(),
        _ => order.clone(),
    })
}

/// Both trees on the taxa that they share, spelt as in the first.
fn on_shared_taxa(left: &Tree, right: &Tree, call: &Call) -> Result<[Tree; 2]> {
    let found = call.cx.match_names(right.taxa().iter(), left.taxa());
    let (in_right, in_left): (Vec<usize>, Vec<usize>) =
        found.iter().enumerate().filter_map(|(taxon, partner)| Some((taxon, (*partner)?))).unzip();
    if in_left.len() < 2 {
        bail!("a tanglegram needs at least two taxa that both trees have, and these share {}", in_left.len());
    }
    let mut sorted = in_left.clone();
    sorted.sort_unstable();
    for (tree, kept, which) in [(left, &sorted, "first"), (right, &in_right, "second")] {
        if let alone @ 1.. = tree.taxa().len() - kept.len() {
            let names = tree.taxa().iter().enumerate().filter(|(taxon, _)| kept.binary_search(taxon).is_err());
            let names = listed(names.map(|(_, name)| name));
            call.cx.note(format!(
                "{} only in the {which} tree, and left out: {names}",
                counted(alone, "taxon is", "taxa are")
            ));
        }
    }
    Ok([left.select_taxa(&sorted), right.select_taxa(&in_right).with_taxa(left.taxa().select(&in_left))])
}

fn tanglegram(call: &Call) -> Result<Value> {
    let given: [Arc<Tree>; 2] = [call.get("a")?, call.get("b")?];
    let [left, right] = on_shared_taxa(&given[0], &given[1], call)?;
    let (trees, crossings) = untangle(&left, &right, &call.cx)?;
    let trees = trees.map(|tree| Value::from(tree).inheriting(call.value("a"), &call.cx));
    let figure = TanglegramFigure { trees, lengths: call.get("lengths")?, color: call.optional("color")? };
    Ok(checked(Figure::Tanglegram(figure), call)?.with("crossings", crossings as f64))
}

fn plot(call: &Call) -> Result<Value> {
    let x: Value = call.get("x")?;
    let y = match call.optional("y")? {
        None if x.kind() == Kind::Clustering => x.upstream(Kind::Table, &call.cx)?,
        given => given,
    };
    let titles = [call.optional("xlabel")?, call.optional("ylabel")?];
    checked(Figure::Plot(PlotFigure { x, y, titles, color: call.optional("color")? }), call)
}
