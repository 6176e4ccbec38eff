//! Clusterings, records and lists as rows of CSV or TSV.

use indexmap::IndexSet;

use crate::error::{Error, Result};
use crate::formats::Sheet;
use crate::session::{Data, Kind, Value};

pub(super) fn write(sheet: &mut Sheet, value: &Value) -> Result<()> {
    match value.data() {
        Data::Clustering(clustering) => {
            sheet.text_row(["name", "cluster"])?;
            let mut members = clustering.taxa().iter().zip(clustering.labels());
            members.try_for_each(|(name, cluster)| sheet.text_row([name, &(cluster + 1).to_string()]))
        }
        Data::Trace(_) => write(sheet, &value.field("steps")?),
        Data::Record | Data::Verdict(_) => {
            sheet.text_row(["field", "value"])?;
            value.field_names().try_for_each(|name| row(sheet, &[name.into(), value.field(name)?]))
        }
        Data::List(items) if items.iter().all(|item| item.kind() == Kind::Record) => {
            let names: IndexSet<&str> = items.iter().flat_map(Value::field_names).collect();
            sheet.text_row(&names)?;
            items.iter().try_for_each(|item| {
                row(sheet, &names.iter().map(|name| item.field(name).unwrap_or(Value::NOTHING)).collect::<Vec<_>>())
            })
        }
        Data::List(items) => {
            items.iter().try_for_each(|item| row(sheet, item.as_list().unwrap_or(std::slice::from_ref(item))))
        }
        Data::Figure(_) => {
            Err(Error::invalid("a figure has no rows and columns").with_hint("use .svg, .pdf, .png or .txt"))
        }
        _ => row(sheet, std::slice::from_ref(value)),
    }
}

fn row(sheet: &mut Sheet, cells: &[Value]) -> Result<()> {
    for cell in cells {
        match cell.data() {
            Data::Nothing => sheet.number(f64::NAN),
            Data::Number(number) => sheet.number(*number),
            Data::Text(text) => sheet.text(text),
            Data::Tree(tree) => sheet.text(&crate::formats::newick::write(tree)),
            _ => sheet.text(&cell.to_json()?),
        }
    }
    sheet.end_row()
}
