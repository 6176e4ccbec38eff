//! Preparing a table.

use std::sync::Arc;

use crate::algo::clustering::{Axis, complete_rows, most_variable, standardize, transpose};
use crate::data::Table;
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Type};

pub(super) fn commands() -> Vec<Command> {
    let on_table = |name, summary, run| {
        Command::new(name, Family::Data, summary, run).param(Param::new("table", Type::Table, "the table"))
    };
    vec![
        on_table("transpose", "Swaps a table's rows and columns.", |call| Ok(transpose(&*table(call)?)?.into()))
            .details("All methods cluster rows, so this is the way to cluster samples or time points.")
            .example(r#"example("genes") |> transpose |> dist |> hclust"#),
        on_table("standardize", "Gives each row mean 0 and standard deviation 1.", |call| {
            Ok(standardize(&*table(call)?, call.get("by")?, &call.cx).into())
        })
        .alias("standardise")
        .param(Param::choice("by", Axis::Rows, "what is standardized"))
        .details(
            "The deviation is the sample's, over n - 1. Missing cells stay missing, and a constant row becomes zeros, \
             with a warning. Afterwards, Euclidean distance compares the shapes of profiles, not their levels.",
        )
        .example(r#"example("genes") |> standardize"#)
        .method("The {by} were scaled to mean 0 and standard deviation 1"),
        on_table("most_variable", "Keeps the rows that vary most.", |call| {
            Ok(most_variable(&*table(call)?, call.get("n")?)?.into())
        })
        .param(Param::new("n", Type::Count(1), "how many rows to keep, at most"))
        .details(
            "Rows are ranked by the variance of the cells that they have, and keep their order. Use it before \
             `standardize`, which makes all variances equal.",
        )
        .example(r#"example("genes") |> most_variable(10)"#)
        .method("The {n} rows of greatest variance were kept"),
        on_table("complete_rows", "Keeps the rows without a missing cell.", |call| {
            Ok(complete_rows(&*table(call)?)?.into())
        })
        .example(r#"table(["g1", "g2"], ["1 h", "2 h"], [[10, 8], [10, "NA"]]) |> complete_rows"#)
        .method("Rows with missing values were left out"),
    ]
}

fn table(call: &Call) -> Result<Arc<Table>> {
    call.get("table")
}
