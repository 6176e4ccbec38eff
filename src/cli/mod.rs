//! The program: from the command line to an exit status.

mod arguments;
mod plan;
mod threads;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use arguments::{Arguments, Interval};
use clap::{CommandFactory, Parser};
use plan::Plan;

use crate::console::{Console, Style};
use crate::context::{Context, Severity};
use crate::error::{Error, ErrorKind, Result};
use crate::kernels::Isa;
use crate::lang::Source;
use crate::os::files::state_folder;
use crate::os::signals;
use crate::session::{Diagnostic, Event, Flow, Script, Session, Value, report_panics_as_errors, store};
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
    // A resumed script leaves its session as it was, so the next one would run the same search again.
    if status == Status::Success && arguments.resume.is_none() {
        session.discard_finished_checkpoints();
    }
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
    if arguments.sessions {
        return list_sessions(console).map(|()| None);
    }
    threads::start(arguments.threads)?
        .into_iter()
        .for_each(|warning| session.monitor().say(Severity::Warning, warning));
    signals::survive_the_file_size_limit();
    if let Some(task) = &arguments.task {
        return slurm::run_task(task, session.registry()).map(|()| None);
    }
    session.set_seed(arguments.seed);
    match arguments.checkpoint {
        Some(Interval::Off) => {}
        Some(Interval::Every(interval)) => session.keep_checkpoints(Some(interval)),
        None => session.keep_checkpoints(None),
    }
    Plan::of(arguments, session.registry(), &Context::watched(0, session.monitor())).map(Some)
}

fn sessions_folder() -> Result<PathBuf> {
    state_folder().map(|folder| folder.join("sessions"))
}

fn list_sessions(console: &Console) -> Result<()> {
    let sessions = store::listing(&sessions_folder()?);
    let advice =
        if sessions.is_empty() { "there is no session to resume" } else { "`physh --resume=N` brings back number N" };
    if console.style.json {
        console.show(&Event::Shown(Value::list(sessions)))?;
    } else {
        let text = |session: &Value, name| session.part::<String>(name).unwrap_or_default();
        for (session, number) in sessions.iter().zip(1_usize..) {
            let [age, shell, folder, statement] =
                ["age", "shell", "folder", "statement"].map(|name| text(session, name));
            let state = if session.part("finished")? { "" } else { ", statement unfinished" };
            let lines = format!(
                "{number}. {age} ago in {folder} (shell {shell}{state})\n   {}",
                statement.lines().next().unwrap_or_default()
            );
            console.show(&Event::Printed(vec![lines.into()]))?;
        }
    }
    console.write_err(|_| vec![advice.into()]);
    Ok(())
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
            match self.restore_and_keep(plan.is_interactive) {
                Ok(None) => {}
                Ok(Some(unfinished)) => match self.finish(unfinished, plan.is_interactive) {
                    Status::Interrupted if !plan.is_interactive => return Status::Interrupted,
                    _ => {}
                },
                Err(error) => {
                    self.console.show_messages();
                    self.console.report_error(&error);
                    return Status::Failure;
                }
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
        if plan.is_interactive && scripts.len() == 1 && !self.arguments.tui && self.arguments.resume.is_none() {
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

    /// Brings back a session if asked to, and keeps an interactive one for the next time. Gives the statement that
    /// the earlier shell did not finish.
    fn restore_and_keep(&mut self, is_interactive: bool) -> Result<Option<store::Unfinished>> {
        let mut unfinished = None;
        if let Some(number) = self.arguments.resume {
            unfinished = self.console.watching(|| self.session.resume(&sessions_folder()?, number.map(usize::from)))?;
            self.console.show_messages();
            if is_interactive && !self.arguments.tui {
                self.console.show(&self.session.listing())?;
            }
        }
        match is_interactive.then(sessions_folder) {
            Some(Ok(folder)) => self.session.start_journal(folder),
            Some(Err(error)) => self
                .session
                .monitor()
                .say(Severity::Warning, format!("{error}; the history and this session will not be kept")),
            None => {}
        }
        self.console.show_messages();
        Ok(unfinished.filter(|_| !matches!(self.arguments.checkpoint, Some(Interval::Off))))
    }

    /// Runs the statement that an earlier shell was killed in, unless it could overwrite a file.
    fn finish(&mut self, unfinished: store::Unfinished, is_interactive: bool) -> Status {
        let store::Unfinished { statement, writes, place } = unfinished;
        let monitor = self.session.monitor();
        if let Some(place) = place {
            monitor.say(
                Severity::Warning,
                format!("the shell ended on {place}, and the rest of that script has not been run"),
            );
        }
        let outcome = match writes {
            true => {
                "which may save files and so is not run unasked; if you enter it again, its searches go on from their \
                 checkpoints"
            }
            false => "which now goes on; Ctrl-C stops it, and --checkpoint off leaves it out",
        };
        monitor.say(
            if writes { Severity::Warning } else { Severity::Note },
            format!("the shell ended during `{statement}`, {outcome}"),
        );
        self.console.show_messages();
        if writes {
            return Status::Success;
        }
        self.console.is_interactive = is_interactive;
        match Script::parse(Source::typed(statement))
            .and_then(|script| repl::run_script(self.session, &script, self.console))
        {
            Ok(_) => Status::Success,
            Err(failure) if is_interactive => {
                self.console.report(&failure);
                Status::Failure
            }
            Err(failure) => self.failed(&failure),
        }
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
