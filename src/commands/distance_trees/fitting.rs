//! The lengths and trees that come closest to a matrix.

use std::sync::Arc;

use super::matrix_param;
use crate::algo::distance_trees::{self, Fit, FitOptions, SearchEnd, SearchOptions};
use crate::algo::trees::Move;
use crate::commands::papers;
use crate::commands::search::{rounds_param, seconds_param, with_end};
use crate::commands::trees::{SAMPLE_FIELDS, keeping};
use crate::data::{Distances, Tree};
use crate::error::{Result, bail};
use crate::session::{Call, Command, Family, Kind, Param, Retouch, Seeding, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let fit = Command::new("fit", Family::DistanceTrees, "Gives a tree the branch lengths that fit best.", fit)
        .param(Param::new("t", Type::Tree, "a tree; with a clock, a rooted one").resampled())
        .param(matrix_param())
        .details(
            "Minimises .ssq, the sum of (d - path)^2 / d^power over ordered pairs, with no length below 0. A distance \
             of 0 weighs as much as the least one above it. Also gives .linf, the largest error, and .atteson: \
             whether that is below half the shortest branch, so that NJ is sure to find this tree.",
        )
        .example(r#"fit(newick("(A,C,(B,D));"), example("textbook"), power=2)"#)
        .method("Branch lengths were fitted by non-negative least squares with weights 1/d^{power}")
        .method_with("weights", "Branch lengths were fitted by non-negative least squares with given weights")
        .keeps_topology(Retouch::Substance);
    let least_squares =
        Command::new("least_squares", Family::DistanceTrees, "Searches for the tree that fits best.", least_squares)
            .param(matrix_param())
            .details(
                "Fitch-Margoliash, and with a clock the criterion of KITSCH. Moves subtrees, then shakes the tree at \
                 random until that has long gained nothing; a round fits one tree. Gives the fields of `fit`.",
            )
            .example(r#"least_squares(dist(example("apes")), clock=true)"#)
            .method("The tree was found by a least-squares search with weights 1/d^{power}")
            .method_with("weights", "The tree was found by a least-squares search with given weights");
    let min_evolution =
        Command::new("min_evolution", Family::DistanceTrees, "Searches for the shortest tree.", min_evolution)
            .param(matrix_param())
            .param(Param::choice("move", Move::Spr, "the rearrangements that are tried"))
            .details(
                "Balanced minimum evolution: .length is the sum of d / 2^(k - 1) over all pairs, k being the branches \
                 between them. Moves subtrees of the NJ tree, then shakes small parts of it at random; a round is one \
                 pass over the tree. Negative lengths are kept, with a note.",
            )
            .example(r#"min_evolution(dist(example("apes")))"#)
            .method("The tree was found by balanced minimum evolution with {move} moves")
            .cite(&papers::PAUPLIN_2000)
            .cite(&papers::DESPER_GASCUEL_2002)
            .traced();
    let linf = Command::new("linf", Family::DistanceTrees, "Builds a tree whose largest error is small.", linf)
        .param(matrix_param())
        .param(Param::new("base", Type::Text, "the taxon whose distances are kept; else the best one tried").optional())
        .details(
            "Gives .linf, the largest error, which is at most three times that of any tree. Each of up to 300 taxa is \
             tried as the base; a larger matrix has fewer tried.",
        )
        .example(r#"linf(dist(example("apes"))).linf"#)
        .method("A tree within three times the least possible largest error was built")
        .cite(&papers::AGARWALA_1999)
        .traced();
    let weights = || {
        Param::new(
            "weights",
            Type::OneOf(&[Kind::Distances]),
            "a matrix with each pair's weight, in place of `power`; 0 leaves a pair out",
        )
        .optional()
        .resampled()
    };
    vec![
        weighted(fit, 0.0).param(weights()),
        searching(weighted(least_squares, 2.0)).param(weights()),
        searching(min_evolution),
        linf,
    ]
}

fn weighted(command: Command, power: f64) -> Command {
    command
        .param(Param::new("power", Type::Between(0.0, 4.0), "each pair weighs 1/d^power").or(power))
        .param(Param::new("clock", Type::Bool, "whether all leaves must be equally far from the root").or(false))
        .cite(&papers::FITCH_MARGOLIASH_1967)
        .traced()
}

fn searching(command: Command) -> Command {
    command
        .param(Param::new("start", Type::Tree, "the tree to start from").optional().resampled())
        .param(rounds_param())
        .param(seconds_param())
        .seeded(Seeding::Steady)
        .checkpointed()
}

fn criterion(call: &Call) -> Result<FitOptions> {
    if call.is_given("weights") && call.is_given("power") {
        bail!("give `weights` or `power`, not both; `weights=w / d ^ 2` has the effect of both");
    }
    let weights = call.optional::<Arc<Distances>>("weights")?.map(Arc::unwrap_or_clone);
    Ok(FitOptions { power: call.get("power")?, clock: call.get("clock")?, weights })
}

fn fit_value(fit: Fit) -> Value {
    Value::from(fit.tree).with("ssq", fit.ssq).with("linf", fit.linf).with("atteson", fit.atteson)
}

fn fit(call: &Call) -> Result<Value> {
    let tree = call.get::<Arc<Tree>>("t")?;
    let distances = call.get::<Arc<Distances>>("d")?;
    let fitted = distance_trees::fit(&tree, &distances, &criterion(call)?, &call.cx)?;
    Ok(keeping(fit_value(fitted), &call.get("t")?, SAMPLE_FIELDS))
}

fn linf(call: &Call) -> Result<Value> {
    let distances = call.get::<Arc<Distances>>("d")?;
    let base = call.optional::<String>("base")?;
    let fitted = distance_trees::linf(&distances, base.as_deref(), &call.cx)?;
    Ok(Value::from(fitted.tree).with("linf", fitted.linf))
}

fn search(call: &Call, run: impl FnOnce(&Distances, &SearchOptions) -> Result<(Value, SearchEnd)>) -> Result<Value> {
    let options = SearchOptions {
        start: call.optional::<Arc<Tree>>("start")?.map(Arc::unwrap_or_clone),
        rounds: call.optional("rounds")?,
        seconds: call.optional("seconds")?,
    };
    let (found, end) = run(&*call.get::<Arc<Distances>>("d")?, &options)?;
    Ok(with_end(call, found, end))
}

fn least_squares(call: &Call) -> Result<Value> {
    search(call, |distances, options| {
        let (fitted, end) = distance_trees::least_squares(distances, &criterion(call)?, options, &call.cx)?;
        Ok((fit_value(fitted), end))
    })
}

fn min_evolution(call: &Call) -> Result<Value> {
    search(call, |distances, options| {
        let (tree, end) = distance_trees::min_evolution(distances, call.get("move")?, options, &call.cx)?;
        Ok((tree.into(), end))
    })
}
