//! The command line.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueHint};

use crate::lang::is_name;
use crate::named::Named;
use crate::render::ColorChoice;
use crate::session::{Session, Value};

/// A phylogenetics shell: distance, parsimony, likelihood and clustering methods that you can watch at work.
#[derive(Debug, Parser)]
#[command(
    name = "physh",
    version,
    after_help = "With no script, physh prompts on a terminal and runs piped input as a script.\n`physh -e help` \
                  lists the commands. Exit status: 0, 1 for an error in the script\nor its data, 2 for a wrong call, \
                  130 after Ctrl-C."
)]
pub(super) struct Arguments {
    /// Scripts to run, and data files to bind to names made from their stems
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) files: Vec<String>,

    /// Run this code, after any files
    #[arg(short = 'e', long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    pub(super) code: Vec<String>,

    /// Stay at the prompt after the scripts
    #[arg(short, long)]
    pub(super) interactive: bool,

    /// Start in the full-screen workbench, and step through scripts there
    #[arg(long, conflicts_with_all = ["json", "interactive"])]
    pub(super) tui: bool,

    /// Bring back the interactive session with the newest work, or number N of --sessions
    #[arg(long, value_name = "N", require_equals = true, value_parser = clap::value_parser!(u16).range(1..))]
    pub(super) resume: Option<Option<u16>>,
    /// List the sessions that --resume can bring back
    #[arg(long, conflicts_with_all = ["files", "code", "tui", "interactive", "resume", "check"])]
    pub(super) sessions: bool,
    /// How often a search keeps its state, in seconds, or off [default: from 1 to 60, as it goes on]
    #[arg(long, value_name = "SECONDS", value_parser = interval)]
    pub(super) checkpoint: Option<Interval>,

    /// Print each value as one line of JSON, and nothing else, on stdout
    #[arg(long)]
    pub(super) json: bool,

    /// Bind a number or a string before anything runs
    #[arg(long, value_name = "NAME=VALUE", value_parser = binding)]
    pub(super) set: Vec<(String, Value)>,

    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = Session::DEFAULT_SEED as u32)]
    pub(super) seed: u32,

    /// How many threads to use [default: all that the process may]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(super) threads: Option<u16>,

    /// Check the scripts' syntax, names and arguments without running them
    #[arg(long, conflicts_with_all = ["tui", "interactive", "resume"])]
    pub(super) check: bool,

    /// Draw with plain ASCII
    #[arg(long)]
    pub(super) ascii: bool,

    /// When to use colour; auto heeds NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto", value_parser = color_choice())]
    pub(super) color: ColorChoice,

    /// Print the completions for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub(super) completions: Option<clap_complete::Shell>,

    /// Print the man page
    #[arg(long, exclusive = true)]
    pub(super) man: bool,

    /// Run one task of work that was sent to Slurm
    #[arg(long = crate::slurm::TASK_FLAG, value_name = "FILE", hide = true, exclusive = true)]
    pub(super) task: Option<std::path::PathBuf>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Interval {
    Off,
    Every(Duration),
}

fn interval(text: &str) -> Result<Interval, &'static str> {
    if text == "off" {
        return Ok(Interval::Off);
    }
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.map(Interval::Every).ok_or("write a number of seconds, or off")
}

fn color_choice() -> impl TypedValueParser<Value = ColorChoice> {
    PossibleValuesParser::new(ColorChoice::NAMES).try_map(|word| ColorChoice::from_name(&word).ok_or("no such choice"))
}

fn binding(text: &str) -> Result<(String, Value), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    if !is_name(name) {
        return Err(format!("`{}` cannot name a variable", crate::words::printable(name)));
    }
    // 007 is a label, and would not come back from a number.
    let is_padded = value.starts_with('0') && value[1..].starts_with(|next: char| next.is_ascii_digit());
    let number = value.parse::<f64>().ok().filter(|number| number.is_finite() && !is_padded);
    Ok((name.to_owned(), number.map_or_else(|| value.into(), Value::from)))
}
