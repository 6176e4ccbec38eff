//! The program: from the command line to an exit status.

mod arguments;
mod plan;

use std::io::{self, Write};
use std::process::ExitCode;

use arguments::Arguments;
use clap::{CommandFactory, Parser};
use plan::Plan;

use crate::console::{Console, Style};
use crate::context::{Context, Severity};
use crate::error::{Error, ErrorKind, Result};
use crate::kernels::Isa;
use crate::os::files::state_folder;
use crate::os::signals;
use crate::session::{Diagnostic, Flow, Script, Session, report_panics_as_errors};
use crate::tui::{self, Opening};
use crate::{repl, slurm};

/// How the program ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Success = 0,
    Failure = 1,
    WrongCall = 2,
    Interrupted = 130,
}

/// Runs the `physh` program on the process's arguments.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    report_panics_as_errors();
    let mut session = Session::new();
    let style = Style { json: arguments.json, ascii: arguments.ascii, color: arguments.color };
    let mut console = Console::new(style, session.monitor());
    let status = match prepare(&arguments, &mut session, &console) {
        Ok(Some(plan)) => Program { arguments: &arguments, session: &mut session, console: &mut console }.run(plan),
        Ok(None) => Status::Success,
        Err(error) if error.kind() == ErrorKind::ClosedPipe => Status::Success,
        Err(error) => {
            console.report_error(&error);
            if arguments.task.is_some() { Status::Failure } else { Status::WrongCall }
        }
    };
    session.close_journal();
    // Freeing a large session only delays the exit.
    std::mem::forget(session);
    ExitCode::from(status as u8)
}

/// Sets the process up, and finds what there is to run.
fn prepare(arguments: &Arguments, session: &mut Session, console: &Console) -> Result<Option<Plan>> {
    if arguments.man || arguments.completions.is_some() {
        return print_manual(arguments).map(|()| None).map_err(|cause| Error::io("cannot write the output", &cause));
    }
    Isa::forced()?;
    if arguments.tui && !console.has_screen() {
        return Err(Error::invalid("--tui needs a terminal").with_hint("over SSH, ask for one with `ssh -t`"));
    }
    // A Slurm task may see every core of its node, though it was given fewer.
    let granted = || std::env::var("SLURM_CPUS_PER_TASK").ok()?.parse::<u16>().ok().filter(|&cpus| cpus > 0);
    if let Some(threads) = arguments.threads.or_else(granted) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|cause| Error::limit(format!("cannot start {threads} threads: {cause}")))?;
    }
    signals::survive_the_file_size_limit();
    if let Some(task) = &arguments.task {
        return slurm::run_task(task, session.registry()).map(|()| None);
    }
    session.set_seed(arguments.seed);
    Plan::of(arguments, session.registry(), &Context::watched(0, session.monitor())).map(Some)
}

fn print_manual(arguments: &Arguments) -> io::Result<()> {
    let mut text = Vec::new();
    match arguments.completions {
        Some(shell) => clap_complete::generate(shell, &mut Arguments::command(), "physh", &mut text),
        None => clap_mangen::Man::new(Arguments::command()).render(&mut text)?,
    }
    io::stdout().write_all(&text)
}

struct Program<'a> {
    arguments: &'a Arguments,
    session: &'a mut Session,
    console: &'a mut Console,
}

impl Program<'_> {
    fn run(mut self, plan: Plan) -> Status {
        let parsed =
            std::iter::once(plan.loading).chain(plan.scripts).map(Script::parse).collect::<Result<Vec<_>, _>>();
        let mut scripts = match parsed {
            Ok(scripts) => scripts,
            Err(failure) => return self.failed(&failure),
        };
        if !self.arguments.check {
            // Ctrl-C cancels the running statement. A second one ends a script that is stuck reading.
            signals::catch_interrupts(self.session.monitor().cancel_flag(), !plan.is_interactive);
            if let Err(error) = self.restore_and_keep(plan.is_interactive) {
                self.console.report_error(&error);
                return Status::Failure;
            }
        }
        for (name, value) in &self.arguments.set {
            self.session.preset(name, value.clone());
        }
        if self.arguments.check {
            let faults = self.session.check(&scripts);
            faults.iter().for_each(|fault| self.console.report(fault));
            return if faults.is_empty() { Status::Success } else { Status::Failure };
        }
        if plan.is_interactive && scripts.len() == 1 && !self.arguments.tui && !self.arguments.resume {
            repl::greet(self.console);
        }
        let lessons = if self.arguments.tui { scripts.split_off(1) } else { Vec::new() };
        let mut status = Status::Success;
        for (position, script) in scripts.iter().enumerate() {
            self.console.is_interactive = plan.is_interactive && position == 0;
            match repl::run_script(self.session, script, self.console) {
                Ok(Flow::Continue) => continue,
                Ok(Flow::Quit) => return Status::Success,
                Err(failure) => status = self.failed(&failure),
            }
            break;
        }
        if !plan.is_interactive || status != Status::Success && !self.arguments.interactive {
            return status;
        }
        self.interact(lessons)
    }

    /// Brings back the last session if asked to, and keeps an interactive one for the next time.
    fn restore_and_keep(&mut self, is_interactive: bool) -> Result<()> {
        let sessions = || state_folder().map(|folder| folder.join("sessions"));
        if self.arguments.resume {
            self.console.watching(|| self.session.resume(&sessions()?))?;
            self.console.show_messages();
            if is_interactive && !self.arguments.tui {
                self.console.show(&self.session.listing())?;
            }
        }
        match is_interactive.then(sessions) {
            Some(Ok(folder)) => self.session.start_journal(folder),
            Some(Err(error)) => self
                .session
                .monitor()
                .say(Severity::Warning, format!("{error}; the history and this session will not be kept")),
            None => {}
        }
        self.console.show_messages();
        Ok(())
    }

    fn interact(self, lessons: Vec<Script>) -> Status {
        self.console.is_interactive = true;
        let outcome = if self.arguments.tui {
            tui::open(self.session, Opening::Home(lessons), self.console.style.stdout()).map(drop)
        } else {
            repl::run(self.session, self.console)
        };
        outcome.map_or_else(
            |error| {
                self.console.report_error(&error);
                Status::Failure
            },
            |()| Status::Success,
        )
    }

    fn failed(&mut self, failure: &Diagnostic) -> Status {
        match failure.error.kind() {
            ErrorKind::ClosedPipe => Status::Success,
            ErrorKind::Interrupted => {
                let rescued = self
                    .session
                    .rescued_tree()
                    .filter(|_| !self.arguments.interactive)
                    .map(crate::formats::newick::write);
                match rescued {
                    // With no prompt to follow, `_` is out of reach.
                    Some(newick) => {
                        self.console.write_err(|_| vec!["interrupted; the best tree so far:".into(), newick.into()])
                    }
                    None => self.console.report(failure),
                }
                Status::Interrupted
            }
            _ => {
                self.console.report(failure);
                Status::Failure
            }
        }
    }
}
