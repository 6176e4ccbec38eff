//! The prompt, on rustyline.

mod editor;

use std::sync::Mutex;

use editor::{Input, LineEditor};
use ratatui::style::Stylize;

use crate::console::Console;
use crate::context::locked;
use crate::error::{ErrorKind, Result};
use crate::lang::Source;
use crate::session::{Diagnostic, Event, Flow, Script, Session};
use crate::tui::{self, Opening};

/// Runs with no file at hand.
const FIRST_COMMAND: &str = r#"example("apes") |> dist(model=k80) |> nj"#;

pub(crate) fn greet(console: &Console) {
    console.write_err(|_| {
        vec![
            format!("physh {}: type help for the commands, Tab to complete, Ctrl-D to leave.", crate::VERSION).into(),
            vec!["Try:  ".into(), FIRST_COMMAND.cyan()].into(),
        ]
    });
}

/// Reads and runs statements until the user leaves.
pub(crate) fn run(session: &mut Session, console: &Console) -> Result<()> {
    let mut editor = LineEditor::new(console.style)?;
    loop {
        let code = match editor.read(session)? {
            Input::Code(code) => code,
            Input::Discarded => continue,
            Input::End => return Ok(()),
        };
        session.monitor().reset();
        match Script::parse(Source::typed(code)).and_then(|script| run_script(session, &script, console)) {
            Ok(Flow::Continue) => {}
            Ok(Flow::Quit) => return Ok(()),
            Err(failure) if failure.error.kind() == ErrorKind::ClosedPipe => return Ok(()),
            Err(failure) if failure.error.kind() == ErrorKind::Interrupted => {
                console.write_err(|_| vec![Default::default()]);
                console.report_error(&failure.error);
            }
            Err(failure) => console.report(&failure),
        }
    }
}

/// Runs statements with progress. On a terminal, `view` opens the workbench after its statement.
pub(crate) fn run_script(session: &mut Session, script: &Script, console: &Console) -> Result<Flow, Diagnostic> {
    let can_view = console.has_screen();
    let monitor = session.monitor();
    for statement in &script.statements {
        let viewed = Mutex::new(None);
        let mut sink = |event| match event {
            Event::View(ref value) if can_view => {
                event.prepare_to_show(&monitor)?;
                *locked(&viewed) = Some(value.clone());
                Ok(())
            }
            event => console.show(&event),
        };
        let mut flow = console.watching(|| session.execute(&script.source, statement, &mut sink))?;
        if let Some(value) = locked(&viewed).take().filter(|_| flow == Flow::Continue) {
            let opened = tui::open(session, Opening::View(value), console.style.stdout());
            flow = opened.map_err(|error| Diagnostic::new(error, &script.source, statement.span))?;
        }
        if flow == Flow::Quit {
            return Ok(Flow::Quit);
        }
    }
    Ok(Flow::Continue)
}
