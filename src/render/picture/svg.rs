//! A picture as SVG. Text stays text, so that a drawing program can edit it.

use std::io::{self, Write};

use super::marks::{Anchor, Label, Mark, Picture, Point, Rgb};
use crate::words::exact;

/// To a hundredth.
fn number(length: f64) -> String {
    exact((length * 100.0).round() / 100.0)
}

fn color(Rgb([red, green, blue]): Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn path(points: &[Point]) -> String {
    let step = |(at, point): (usize, &Point)| {
        format!("{}{} {}", if at == 0 { 'M' } else { 'L' }, number(point.x), number(point.y))
    };
    points.iter().enumerate().map(step).collect()
}

fn text(label: &Label) -> String {
    let (x, y) = (number(label.base().x), number(label.base().y));
    let degrees = number(label.direction.y.atan2(label.direction.x).to_degrees());
    let turn = if degrees == "0" { String::new() } else { format!(" transform=\"rotate({degrees} {x} {y})\"") };
    let anchor = match label.anchor {
        Anchor::Start => "",
        Anchor::Middle => " text-anchor=\"middle\"",
        Anchor::End => " text-anchor=\"end\"",
    };
    // XML has no way to write these two.
    let words = quick_xml::escape::partial_escape(&label.text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    let (size, fill) = (number(label.size), color(label.color));
    format!("<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" fill=\"{fill}\"{anchor}{turn}>{words}</text>")
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Lines(runs, pen) => {
            let runs: String = runs.iter().map(|run| path(run)).collect();
            let dashes = pen.dashes().map(|[on, off]| format!(" stroke-dasharray=\"{} {}\"", number(on), number(off)));
            let (stroke, width, dashes) = (color(pen.color), number(pen.width), dashes.unwrap_or_default());
            format!("<path d=\"{runs}\" fill=\"none\" stroke=\"{stroke}\" stroke-width=\"{width}\"{dashes}/>")
        }
        Mark::Shape(points, fill) => format!("<path d=\"{}Z\" fill=\"{}\"/>", path(points), color(*fill)),
        Mark::Patch(points, fill) => {
            format!("<path d=\"{}Z\" fill=\"{}\" shape-rendering=\"crispEdges\"/>", path(points), color(*fill))
        }
        Mark::Text(label) => text(label),
    }
}

pub(crate) fn svg(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    let page = picture.page();
    let [x, y, width, height] = [page.least.x, page.least.y, page.size().x, page.size().y].map(number);
    // The other fonts are narrower than the one that the text was measured in.
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" \
         height=\"{height}pt\" viewBox=\"{x} {y} {width} {height}\" font-family=\"'DejaVu Sans', Helvetica, Arial, \
         sans-serif\" stroke-linecap=\"round\" stroke-linejoin=\"round\" xml:space=\"preserve\">\n\
         <rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>"
    )?;
    picture.marks.iter().try_for_each(|mark| writeln!(out, "{}", element(mark)))?;
    writeln!(out, "</svg>")
}
