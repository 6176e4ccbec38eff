//! Neighbor joining.

use std::sync::Arc;

use crate::algo::joining::{Negative, Options, bionj, nj};
use crate::commands::papers;
use crate::context::Context;
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let joining = |command: Command| {
        command
            .param(Param::new("d", Type::Distances, "the distances").resampled())
            .param(Param::choice("negative", Negative::Keep, "whether negative branch lengths stay or become 0"))
            .traced()
    };
    vec![
        joining(Command::new("nj", Family::DistanceTrees, "Builds the neighbor-joining tree.", |call| run(call, nj)))
            .alias("neighbor_joining")
            .details(
                "The tree is unrooted, and exactly that of the plain algorithm. Of tied pairs, the first in the lower \
                 triangle is joined.",
            )
            .example(r#"example("textbook") |> nj"#)
            .method("A tree was built by neighbor joining")
            .cite(&papers::SAITOU_NEI_1987)
            .cite(&papers::STUDIER_KEPPLER_1988),
        joining(Command::new("bionj", Family::DistanceTrees, "Builds the BIONJ tree.", |call| run(call, bionj)))
            .details(
                "As nj, but each new distance is the mean with the least variance, which suits distances between \
                 sequences.",
            )
            .example(r#"example("apes") |> dist |> bionj"#)
            .method("A tree was built with BIONJ")
            .cite(&papers::GASCUEL_1997),
    ]
}

fn run(call: &Call, method: fn(&Distances, &Options, &Context) -> Result<Tree>) -> Result<Value> {
    let options = Options { negative: call.get("negative")? };
    Ok(method(&*call.get::<Arc<Distances>>("d")?, &options, &call.cx)?.into())
}
