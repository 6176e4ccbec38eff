//! What `plot` shows: points and curves in one or several panes that share their axes.

mod picture;
mod text;

use super::panel::note_rare_values;
use super::tree::Hung;
use crate::context::Context;
use crate::data::{Clustering, Entry, Metadata, Table};
use crate::error::{Error, Result, bail};
use crate::render::coloring::{Class, Coloring};
use crate::render::picture::{Bounds, Point};
use crate::render::ticks::{self, Tick};
use crate::session::figure::PlotFigure;
use crate::session::{Data, FromValue, Kind, Value};
use crate::words::{counted, significant};

enum Marks {
    Numbers,
    Dates,
    /// One at each whole number from 0.
    Names(Vec<String>),
}

struct Axis {
    title: String,
    low: f64,
    high: f64,
    marks: Marks,
}

impl Axis {
    /// With a little room at both ends.
    fn new(title: &str, low: f64, high: f64, marks: Marks) -> Self {
        let spare = if high > low { 0.04 * (high - low) } else { 0.5 * low.abs().max(1.0) };
        Self { title: title.to_owned(), low: low - spare, high: high + spare, marks }
    }

    /// From 0 to 1.
    fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    fn ticks(&self, most: usize) -> Vec<Tick> {
        match &self.marks {
            Marks::Numbers => ticks::numbers(self.low, self.high, most),
            Marks::Dates => ticks::dates(self.low, self.high, most),
            Marks::Names(names) => {
                (0..names.len()).step_by(names.len().div_ceil(most)).map(|at| (at as f64, names[at].clone())).collect()
            }
        }
    }
}

struct Dot {
    at: Point,
    class: Class,
    /// Of a point that is worth naming.
    name: Option<String>,
}

#[derive(Default)]
struct Pane {
    title: String,
    dots: Vec<Dot>,
    /// In the background.
    faint_curves: Vec<Vec<Point>>,
    curve: Vec<Point>,
    /// Of the curves.
    class: Class,
}

pub(super) struct Chart {
    panes: Vec<Pane>,
    x: Axis,
    y: Axis,
    coloring: Option<Coloring>,
    remarks: Vec<String>,
}

/// The numbers of a list, with `None` for a missing one.
fn numbers(list: &Value, name: &str) -> Result<Vec<Option<f64>>> {
    let number = |(at, item): (usize, &Value)| match item.data() {
        Data::Number(number) if number.abs() > crate::data::LARGEST_NUMBER => {
            bail!("item {} of `{name}` is too large to plot", at + 1)
        }
        Data::Number(number) => Ok(Some(*number)),
        Data::Nothing => Ok(None),
        _ => bail!("item {} of `{name}` is {}, and not a number", at + 1, item.kind().phrase()),
    };
    let Some(items) = list.as_list() else {
        bail!("`{name}` must be a list of numbers here, not {}", list.kind().phrase())
    };
    items.iter().enumerate().map(number).collect()
}

impl Chart {
    pub(super) fn new(figure: &PlotFigure, cx: &Context) -> Result<Self> {
        let (x, y) = (&figure.x, figure.y.as_ref());
        if figure.color.is_some() && x.kind() != Kind::Record {
            bail!("`color` names a column of a tree's metadata, so it goes only with the result of `clock`");
        }
        let mut chart = match (x.data(), y.map(Value::data)) {
            (Data::Clustering(clustering), Some(Data::Table(table))) => Self::profiles(clustering, table, cx)?,
            (Data::Clustering(_), _) => {
                return Err(Error::invalid("a clustering's profiles need the table that was clustered")
                    .with_hint("give it as `y=`"));
            }
            (Data::Record, None) => Self::regression(x, figure.color.as_deref(), cx)?,
            (Data::Record, Some(_)) => bail!("the result of `clock` is plotted without `y`"),
            _ => Self::scatter(x, y, cx)?,
        };
        for (axis, title) in [&mut chart.x, &mut chart.y].into_iter().zip(&figure.titles) {
            title.iter().for_each(|title| axis.title.clone_from(title));
        }
        Ok(chart)
    }

    fn of(panes: Vec<Pane>, titles: [&str; 2], marks: Marks) -> Result<Self> {
        let points = panes.iter().flat_map(|pane| {
            pane.dots.iter().map(|dot| dot.at).chain(pane.faint_curves.iter().flatten().chain(&pane.curve).copied())
        });
        let Some(Bounds { least, most }) = Bounds::of(points) else { bail!("there is no point to plot") };
        let x = Axis::new(titles[0], least.x, most.x, marks);
        let y = Axis::new(titles[1], least.y, most.y, Marks::Numbers);
        Ok(Self { panes, x, y, coloring: None, remarks: Vec::new() })
    }

    /// Without `y`, the numbers of `x` over their positions.
    fn scatter(x: &Value, y: Option<&Value>, cx: &Context) -> Result<Self> {
        let first = numbers(x, "x")?;
        let (xs, ys) = match y {
            Some(y) => (first, numbers(y, "y")?),
            None => ((1..=first.len()).map(|position| Some(position as f64)).collect(), first),
        };
        if xs.len() != ys.len() {
            bail!("`x` has {} and `y` has {}", counted(xs.len(), "number", "numbers"), ys.len());
        }
        let dot = |(x, y): (&Option<f64>, &Option<f64>)| {
            Some(Dot { at: Point::new((*x)?, (*y)?), class: Class::nth(0), name: None })
        };
        let dots: Vec<Dot> = xs.iter().zip(&ys).filter_map(dot).collect();
        if let missing @ 1.. = xs.len() - dots.len() {
            cx.note(format!(
                "{} left out",
                counted(missing, "point lacks a number, and is", "points lack a number, and are")
            ));
        }
        Self::of(
            vec![Pane { dots, ..Pane::default() }],
            [if y.is_some() { "" } else { "position" }, ""],
            Marks::Numbers,
        )
    }

    fn regression(clock: &Value, color: Option<&str>, cx: &Context) -> Result<Self> {
        let field = |name: &str| clock.attached().get(name);
        let leaves = field("leaves").and_then(std::sync::Arc::<Metadata>::from_value);
        let (Some(leaves), Some(tree), Some(rate)) = (leaves, field("tree"), field("rate").and_then(Value::as_number))
        else {
            return Err(Error::invalid("this record is not the result of `clock`")
                .with_hint("give two lists, as in `plot(r.a, r.b)`"));
        };
        let hung = Hung::new(tree, false)?;
        let coloring = color
            .map(|heading| hung.column(heading))
            .transpose()?
            .map(|column| Coloring::new(&column, hung.tree.taxa(), 0));
        coloring.iter().for_each(|coloring| note_rare_values(coloring, cx));
        let outliers = field("outliers").and_then(Vec::<String>::from_value).unwrap_or_default();
        let (dates, distances) = (leaves.named("date")?.entries, leaves.named("distance")?.entries);
        let dot = |(row, name): (usize, &str)| {
            let (&Entry::Number(date), &Entry::Number(distance)) = (&dates[row], &distances[row]) else { return None };
            let class = coloring
                .as_ref()
                .map_or(Some(Class::nth(0)), |own| hung.tree.taxa().position(name).map(|leaf| own.classes[leaf]))?;
            Some(Dot {
                at: Point::new(date, distance),
                class,
                name: outliers.iter().find(|outlier| *outlier == name).cloned(),
            })
        };
        let dots: Vec<Dot> = leaves.taxa().iter().enumerate().filter_map(dot).collect();
        let mut title = format!("rate {}", significant(rate, 3));
        title.extend(field("r2").and_then(Value::as_number).map(|r2| format!(", R² {}", significant(r2, 3))));
        // A line that does not rise has no origin. Least squares put it through the mean of the points.
        let mean = dots.iter().fold(Point::default(), |sum, dot| sum + dot.at) * (1.0 / dots.len() as f64);
        let through = field("origin").and_then(Value::as_number).map_or(mean, |origin| Point::new(origin, 0.0));
        let ends =
            Bounds::of(dots.iter().map(|dot| dot.at)).into_iter().flat_map(|bounds| [bounds.least.x, bounds.most.x]);
        let curve = ends.map(|date| Point::new(date, through.y + rate * (date - through.x))).collect();
        let pane = Pane { title, dots, curve, ..Pane::default() };
        Ok(Self { coloring, ..Self::of(vec![pane], ["date", "distance from the root"], Marks::Dates)? })
    }

    /// A pane for each cluster, with its members' rows and their mean.
    fn profiles(clustering: &Clustering, table: &Table, cx: &Context) -> Result<Self> {
        const MOST_PANES: usize = 48;
        const MOST_CURVES: usize = 150;
        let rows = cx.find_taxa(clustering.taxa().iter(), table.taxa(), "the table")?;
        let curve = |members: &[usize]| {
            let point = |column: usize| {
                let cells = || members.iter().filter_map(|&member| table.get(rows[member], column));
                Some(Point::new(column as f64, cells().reduce(|sum, cell| sum + cell)? / cells().count() as f64))
            };
            (0..table.columns().len()).filter_map(point).collect::<Vec<_>>()
        };
        let pane = |(cluster, members): (usize, &Vec<usize>)| Pane {
            title: format!("cluster {} ({})", cluster + 1, members.len()),
            faint_curves: members.chunks(1).step_by(members.len().div_ceil(MOST_CURVES)).map(curve).collect(),
            curve: curve(members),
            class: Class::nth(cluster),
            dots: Vec::new(),
        };
        let clusters = clustering.clusters();
        let panes = clusters.iter().enumerate().take(MOST_PANES).map(pane).collect();
        let mut chart = Self::of(panes, ["", ""], Marks::Names(table.columns().to_vec()))?;
        if clusters.len() > MOST_PANES {
            chart.remarks.push(format!("The first {MOST_PANES} of {} clusters are shown.", clusters.len()));
        }
        if clusters.iter().any(|members| members.len() > MOST_CURVES) {
            chart.remarks.push(format!(
                "Of a large cluster at most {MOST_CURVES} members are drawn, but its mean is that of all."
            ));
        }
        Ok(chart)
    }
}
