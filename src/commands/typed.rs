//! Values that are typed in.

use indexmap::IndexMap;

use crate::data::{Alphabet, Clustering, Distances, Sequences, Table, Taxa};
use crate::error::{Error, Result, bail};
use crate::named::Named;
use crate::session::{Call, Command, Data, Family, FromValue, Kind, Param, Type, Value};
use crate::words::{counted, exact};

pub(super) fn commands() -> Vec<Command> {
    let names = || Param::new("names", Type::Names, "one name for each row");
    let rows_of_text = |command: Command| {
        command
            .param(names())
            .param(Param::new("rows", Type::Names, "one string for each name; {01} is a set of states"))
            .param(
                Param::new("alphabet", Type::Choice(Alphabet::NAMES), "guessed from all rows unless given").optional(),
            )
    };
    let rows_of_numbers = |summary| Param::new("rows", Type::OneOf(&[Kind::List]), summary);
    vec![
        rows_of_text(Command::new("alignment", Family::Data, "Makes an alignment of equally long rows.", |call| {
            Ok(sequences(call)?.into_alignment()?.into())
        }))
        .example(r#"alignment(["Aardvark", "Bison", "Chimp"], ["CAGGTA", "CAGACA", "CGGGTA"])"#),
        rows_of_text(Command::new("sequences", Family::Data, "Makes unaligned sequences.", |call| {
            Ok(sequences(call)?.into())
        }))
        .example(r#"sequences(["a", "b"], ["TGCATAT", "ATCCGATT"])"#),
        Command::new("distances", Family::Data, "Makes a distance matrix.", distances)
            .param(names())
            .param(rows_of_numbers("square, or a lower triangle with or without its diagonal"))
            .example(r#"distances(["A", "B", "C", "D"], [[17], [21, 12], [27, 18, 14]])"#),
        Command::new("clustering", Family::Data, "Makes a clustering of given clusters.", clustering)
            .param(Param::new("lists", Type::OneOf(&[Kind::List]), "a list of names for each cluster"))
            .details("Each name must be in exactly one cluster. `quality` measures it, and `kmeans` can start from it.")
            .example(r#"quality(clustering([["A", "B"], ["C", "D"]]), example("textbook"))"#),
        Command::new("table", Family::Data, "Makes a table of numbers.", table)
            .param(names())
            .param(Param::new("columns", Type::Names, "one name for each column"))
            .param(rows_of_numbers("one list of numbers for each name; \"NA\" is a missing cell"))
            .example(r#"table(["g1", "g2"], ["1 h", "2 h", "3 h"], [[10, 8, 10], [10, 0, "NA"]])"#),
    ]
}

fn clustering(call: &Call) -> Result<Value> {
    let mut labels = IndexMap::new();
    for (cluster, label) in call.get::<Vec<Value>>("lists")?.iter().zip(1_usize..) {
        let names =
            cluster.as_list().and_then(|_| Vec::<String>::from_value(cluster)).filter(|names| !names.is_empty());
        let Some(names) = names else { bail!("cluster {label} must be a list of at least one name") };
        for name in names {
            if let Some(earlier) = labels.insert(name.clone(), label) {
                bail!("`{name}` is in cluster {earlier}, and again in cluster {label}");
            }
        }
    }
    if labels.is_empty() {
        bail!("a clustering needs at least one cluster");
    }
    let (names, labels): (Vec<String>, Vec<usize>) = labels.into_iter().unzip();
    Ok(Clustering::from_labels(Taxa::new(names)?, &labels).into())
}

fn taxa(call: &Call) -> Result<Taxa> {
    Taxa::new(call.get::<Vec<String>>("names")?)
}

fn sequences(call: &Call) -> Result<Sequences> {
    let sequences = Sequences::new(taxa(call)?, &call.get::<Vec<String>>("rows")?, call.optional("alphabet")?)?;
    call.resolve("alphabet", sequences.alphabet().name());
    Ok(sequences)
}

/// The rows of numbers, with `None` for a missing cell.
fn number_rows(call: &Call) -> Result<Vec<Vec<Option<f64>>>> {
    let cell = |value: &Value| match value.data() {
        Data::Number(number) => Ok(Some(*number)),
        Data::Nothing => Ok(None),
        Data::Text(text) if &**text == "NA" => Ok(None),
        _ => bail!("expected a number, found {}", value.kind().phrase()),
    };
    let row = |(position, row): (usize, &Value)| {
        let cells =
            row.as_list().ok_or_else(|| Error::invalid(format!("expected a list, found {}", row.kind().phrase())));
        cells
            .and_then(|cells| cells.iter().map(cell).collect::<Result<_>>())
            .map_err(|error| error.at(format_args!("row {}", position + 1)))
    };
    call.get::<Vec<Value>>("rows")?.iter().enumerate().map(row).collect()
}

fn require_rows(taxa: &Taxa, rows: &[Vec<Option<f64>>], width: impl Fn(usize) -> usize) -> Result<()> {
    if rows.len() != taxa.len() {
        bail!("{} but {}", counted(taxa.len(), "name", "names"), counted(rows.len(), "row", "rows"));
    }
    match (0..rows.len()).find(|&row| rows[row].len() != width(row)) {
        Some(row) => bail!(
            "the row of `{}` has {}, not {}",
            taxa.name(row),
            counted(rows[row].len(), "number", "numbers"),
            width(row)
        ),
        None => Ok(()),
    }
}

fn table(call: &Call) -> Result<Value> {
    let taxa = taxa(call)?;
    let columns = call.get::<Vec<String>>("columns")?;
    let rows = number_rows(call)?;
    require_rows(&taxa, &rows, |_| columns.len())?;
    Ok(Table::new(taxa, columns, rows.into_iter().flatten())?.into())
}

fn distances(call: &Call) -> Result<Value> {
    let (taxa, mut rows) = (taxa(call)?, number_rows(call)?);
    if rows.len() + 1 == taxa.len() && rows.first().is_none_or(|row| row.len() == 1) {
        rows.insert(0, Vec::new());
    }
    let first_width = rows.first().map_or(0, Vec::len);
    require_rows(&taxa, &rows, |row| if first_width > 1 { taxa.len() } else { row + first_width })?;
    let cell = |i: usize, j: usize| {
        rows[i][j].ok_or_else(|| {
            Error::invalid(format!("the distance between `{}` and `{}` is missing", taxa.name(j), taxa.name(i)))
        })
    };
    let mut triangle = Vec::new();
    for i in 0..taxa.len() {
        if first_width > 0 && cell(i, i)? != 0.0 {
            bail!("the distance from `{}` to itself is {}, not 0", taxa.name(i), exact(cell(i, i)?));
        }
        for j in 0..i {
            let below = cell(i, j)?;
            let above = if first_width > 1 { cell(j, i)? } else { cell(i, j)? };
            if (below - above).abs() > 1e-9 * below.abs() {
                bail!(
                    "`{}` to `{}` is {}, but the other way {}",
                    taxa.name(j),
                    taxa.name(i),
                    exact(above),
                    exact(below)
                );
            }
            triangle.push(below);
        }
    }
    Ok(Distances::new(taxa, triangle)?.into())
}
