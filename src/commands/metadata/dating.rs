//! `clock` and `date`.

use std::sync::Arc;

use super::keys::rows_for;
use crate::algo::dating::{self, Calibration, ClockOptions, DateOptions, Outliers, Rooting};
use crate::commands::papers;
use crate::data::{Alignment, DayOrder, Metadata, Period, Tree, has_dates, period_of, periods};
use crate::error::{Error, Result, bail};
use crate::named::Named;
use crate::session::{Call, Command, Family, FromValue, Kind, Param, Purpose, Retouch, Type, Value};
use crate::words::listed;

pub(super) fn commands() -> Vec<Command> {
    let on_dates = |command: Command| {
        let dates = Type::OneOf(&[Kind::Text, Kind::Metadata, Kind::Table]);
        command
            .param(Param::new("t", Type::Tree, "a tree whose lengths are changes for each site").resampled())
            .param(
                Param::new("dates", dates, "a column of the tree's metadata, or a sheet; else the column `date`")
                    .optional()
                    .serving(Purpose::Column),
            )
            .param(Param::choice("root", Rooting::Best, "the root that fits the dates best, or the tree's own"))
    };
    let with_choices = |command: Command| {
        command
            .param(Param::choice("outliers", Outliers::Keep, "whether the dates of leaves far from the clock count"))
            .param(
                Param::new("date_order", Type::Choice(DayOrder::NAMES), "how to read 03/01/2020, where no date tells")
                    .optional(),
            )
            .traced()
    };
    let date = on_dates(Command::new("date", Family::Trees, "Makes a time tree from the dates of the samples.", date))
        .param(Param::new("rate", Type::Positive, "a known rate, in changes for each site and year").optional())
        .param(
            Param::new("sites", Type::Count(1), "the length of the alignment, if the tree was not made from one here")
                .optional(),
        )
        .param(
            Param::new("calibrations", Type::OneOf(&[Kind::List]), "pairs of some taxa and the date of their ancestor")
                .optional(),
        );
    vec![
        with_choices(on_dates(Command::new(
            "clock",
            Family::Trees,
            "Tests for a molecular clock by root-to-tip regression.",
            clock,
        )))
        .details(
            "Use it to check the dates before `date`. A line is fitted to the leaves' dates and their distances from \
             the root. The result has .rate (its slope), .origin (the date at distance 0), .r2, .outliers (the leaves \
             far from the line, whose dates are often wrong), .tree (rooted) and .leaves (each leaf's date, distance \
             and residual). An uncertain date counts as its middle. A warning says if shuffled dates fit as well.",
        )
        .example(
            r#"t = newick("((a_2001:0.02,b_2004:0.05):0.01,(c_2002:0.03,d_2008:0.09):0.01);")
clock(extract(t, '_(?<date>\d+)'), root=keep)"#,
        )
        .method("Temporal signal was assessed by regressing the root-to-tip distances on the sampling dates")
        .cite(&papers::RAMBAUT_2016),
        with_choices(date)
            .details(
                "The dates of the inner nodes and one rate are fitted by least squares, and no child comes before its \
                 parent. Uncertain and missing dates of leaves are estimated too. The result is a tree with lengths \
                 in years, and with .rate, .origin (the root's date), their 95% intervals .rate_interval and \
                 .origin_interval, and .outliers. `nodes` lists each node's date and interval. A calibration looks \
                 like [[\"a\", \"b\"], \"[1990:1995]\"]; with calibrations a rooted tree keeps its root, and leaves \
                 without any dates are at 0. Save the tree as .nex for FigTree, or as .auspice.json.",
            )
            .example(
                r#"t = newick("((a_2001:0.02,b_2004:0.05):0.01,(c_2002:0.03,d_2008:0.09):0.01);")
date(extract(t, '_(?<date>\d+)'), root=keep, sites=1000)"#,
            )
            .method("The tree was dated by least squares under a strict clock, at a rate of {rate}")
            .cite(&papers::TO_2016)
            .keeps_topology(Retouch::Root),
    ]
}

/// The heading of the dates in a sheet for which none was named.
fn date_heading(sheet: &Metadata, is_given: bool) -> Result<String> {
    let all: Vec<&str> = sheet.columns().collect();
    let likely = sheet.date_headings();
    let (cause, choices) = match (&likely[..], &all[..]) {
        ([only], _) => return Ok((*only).to_owned()),
        ([], [only]) if is_given => return Ok((*only).to_owned()),
        ([], _) => ("there is no column `date`", &all),
        _ => ("several columns could hold the dates of sampling", &likely),
    };
    let first = if is_given { "`annotate` the tree with the sheet, and then " } else { "" };
    let choices = listed(choices.iter().map(|heading| format!("`{heading}`")));
    Err(Error::invalid(cause).with_hint(format!("{first}give `dates=` one of {choices}")))
}

/// The date of each of the tree's taxa.
fn leaf_periods(call: &Call, tree: &Tree) -> Result<Vec<Option<Period>>> {
    let (t, dates) = (call.get::<Value>("t")?, call.value("dates"));
    let given = dates.filter(|dates| dates.kind() != Kind::Text);
    let sheet = match given {
        Some(given) => rows_for(&given.sheet()?, tree.taxa(), None, &call.cx)?.into(),
        None => {
            t.sheet().map_err(|error| error.with_hint("give `dates=` a sheet of samples, or `annotate` the tree"))?
        }
    };
    let heading = dates.and_then(String::from_value).map_or_else(|| date_heading(&sheet, given.is_some()), Ok)?;
    if dates.is_none_or(|dates| dates.kind() != Kind::Text) && !heading.eq_ignore_ascii_case("date") {
        call.cx.note(format!("the dates are those of the column `{heading}`"));
    }
    let order = call.optional("date_order")?.or_else(|| sheet.day_order(&heading));
    periods(&sheet.named(&heading)?, tree.taxa(), order)
}

fn clock(call: &Call) -> Result<Value> {
    let tree: Arc<Tree> = call.get("t")?;
    let options = ClockOptions { root: call.get("root")?, outliers: call.get("outliers")? };
    let found = dating::clock(&tree, &leaf_periods(call, &tree)?, options, &call.cx)?;
    Ok(Value::record()
        .with("rate", found.rate)
        .with("origin", found.origin.map_or(Value::NOTHING, Value::from))
        .with("r2", found.r2)
        .with("outliers", Value::list(found.outliers))
        .with("tree", found.tree)
        .with("leaves", Metadata::of_table(&found.leaves)))
}

fn calibrations(call: &Call) -> Result<Vec<Calibration>> {
    let calibration = |pair: &Value| {
        let Some(([names, date], Some(listed))) = pair
            .as_list()
            .and_then(|pair| <&[Value; 2]>::try_from(pair).ok())
            .map(|pair| (pair, Vec::<String>::from_value(&pair[0])))
        else {
            bail!("a calibration is a list of some names and a date, such as [[\"a\", \"b\"], 1990]");
        };
        let period = match (date.as_number(), date.as_str()) {
            (Some(number), _) => Period::at(number),
            (_, Some(text)) => period_of(text).map_err(|error| {
                error.with_hint("each calibration has its own brackets: [[[\"a\", \"b\"], \"[1990:1995]\"]]")
            })?,
            _ => bail!("the date of {} must be a number or a string", crate::session::literal(names)),
        };
        Ok(Calibration { names: listed, period })
    };
    call.optional::<Vec<Value>>("calibrations")?.unwrap_or_default().iter().map(calibration).collect()
}

/// The sites of the alignment that the tree's lengths were measured on, if it is known.
fn sites(call: &Call, t: &Value) -> Result<Option<usize>> {
    if call.is_given("sites") {
        return call.optional("sites");
    }
    // The lengths of other trees, such as those of parsimony, are not changes for each site.
    let is_per_site = t.attached().contains_key("loglik");
    let alignment = if is_per_site { t.upstream(Kind::Alignment, &call.cx)? } else { None };
    let sites = alignment
        .as_ref()
        .and_then(Arc::<Alignment>::from_value)
        .map(|alignment| alignment.sites())
        .filter(|&sites| sites > 0);
    sites.inspect(|&sites| call.pin("sites", sites));
    Ok(sites)
}

fn date(call: &Call) -> Result<Value> {
    let (t, tree) = (call.get::<Value>("t")?, call.get::<Arc<Tree>>("t")?);
    let (rate, calibrations) = (call.optional("rate")?, calibrations(call)?);
    let is_dated = call.is_given("dates")
        || t.sheet().is_ok_and(|sheet| !sheet.date_headings().is_empty() || sheet.to_columns().iter().any(has_dates));
    let periods = if is_dated || rate.is_none() && calibrations.is_empty() {
        leaf_periods(call, &tree)?
    } else {
        call.cx.note("the leaves have no dates, so all are at 0 and the past is negative");
        vec![Some(Period::at(0.0)); tree.taxa().len()]
    };
    // Calibrations speak of the ancestors in the tree as it is rooted.
    let keeps_root = !call.is_given("root") && !calibrations.is_empty() && tree.is_rooted();
    if keeps_root {
        call.pin("root", Rooting::Keep.name());
    }
    let clock = ClockOptions {
        root: if keeps_root { Rooting::Keep } else { call.get("root")? },
        outliers: call.get("outliers")?,
    };
    let found =
        dating::date(&tree, &periods, &DateOptions { clock, rate, sites: sites(call, &t)?, calibrations }, &call.cx)?;
    let interval = |ends: Option<[f64; 2]>| ends.map_or(Value::NOTHING, Value::list);
    Ok(Value::from(found.tree)
        .with("rate", found.rate)
        .with("origin", found.origin)
        .with("rate_interval", interval(found.rate_interval))
        .with("origin_interval", interval(found.origin_interval))
        .with("outliers", Value::list(found.outliers)))
}
