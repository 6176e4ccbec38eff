//! Figures: text on a terminal, pictures in SVG files.

use crate::error::{Error, Result};
use crate::session::{Call, Command, Data, Family, Figure, Kind, Param, Purpose, Type, Value};

const WIDEST: usize = 10_000;

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("draw", Family::Output, "Draws a whole tree, however large.", draw)
            .details(
                "The drawing prints as text, and `save` to .svg makes a figure of it. A tree without lengths is drawn \
                 as a cladogram. A negative length is drawn as 0, and a very short branch one column long.",
            )
            .param(Param::new("t", Type::Tree, "the tree").serving(Purpose::TreeToDraw))
            .param(Param::new("lengths", Type::Bool, "to scale; false lines the leaves up, as a cladogram").or(true))
            .param(Param::new("width", Type::Count(10), "in columns; the terminal's unless given").optional())
            .example("example(\"apes\") |> dist |> nj |> draw(width=60)"),
        Command::new("heatmap", Family::Output, "Draws a table or a distance matrix in colours.", heatmap)
            .details(
                "The map prints as text, and `save` to .svg makes a figure of it. Numbers of both signs run from blue \
                 through white to red, others from light to dark. Where the columns outnumber the room, neighbours \
                 are averaged.",
            )
            .param(Param::new("x", Type::OneOf(&[Kind::Table, Kind::Distances]), "the numbers"))
            .param(
                Param::new(
                    "order",
                    Type::OneOf(&[Kind::Tree, Kind::Clustering]),
                    "orders the rows, and stands beside them",
                )
                .optional(),
            )
            .example("d = example(\"apes\") |> dist\nheatmap(d, order=upgma(d))"),
    ]
}

fn draw(call: &Call) -> Result<Value> {
    let width: Option<usize> = call.optional("width")?;
    if width.is_some_and(|width| width > WIDEST) {
        return Err(Error::limit(format!("a drawing is at most {WIDEST} columns wide"))
            .with_hint("`save` to .svg gives a figure that scales to any size"));
    }
    Ok(Figure::Tree { tree: call.get("t")?, lengths: call.get("lengths")?, width }.into())
}

fn heatmap(call: &Call) -> Result<Value> {
    let cells: Value = call.get("x")?;
    let order = call.value("order").map(|order| with_names_of(order, &cells, call)).transpose()?;
    Ok(Figure::Heatmap { cells, order }.into())
}

/// The tree or clustering with its names spelt as the rows spell them.
fn with_names_of(order: &Value, cells: &Value, call: &Call) -> Result<Value> {
    let Some((own, rows)) = order.taxa().zip(cells.taxa()) else { return Ok(order.clone()) };
    let owner = if cells.kind() == Kind::Table { "the table" } else { "the matrix" };
    let names = rows.select(&call.cx.pair_taxa((own, &format!("the {}", order.kind())), (rows, owner))?);
    Ok(match order.data() {
        Data::Tree(tree) if names != *own => tree.with_taxa(names).into(),
        Data::Clustering(clustering) if names != *own => clustering.with_taxa(names).into(),
        _ => order.clone(),
    })
}
