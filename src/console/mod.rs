//! Events written to stdout and stderr, for scripts and the REPL.

mod ticker;

use std::io::{self, BufWriter, IsTerminal, Write};

use ticker::Ticker;

use crate::context::{Context, Monitor};
use crate::error::{Error, Result};
use crate::render::inline::Graphics;
use crate::render::{self, ColorChoice, Lines, Look, json};
use crate::session::{Data, Diagnostic, Event, Value};

/// The flags that shape output.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) json: bool,
    pub(crate) ascii: bool,
    pub(crate) color: ColorChoice,
}

impl Style {
    pub(crate) fn stdout(self) -> Look {
        Look::detect(io::stdout(), self.ascii, self.color)
    }

    pub(crate) fn stderr(self) -> Look {
        Look::detect(io::stderr(), self.ascii, self.color)
    }
}

pub(crate) struct Console {
    pub(crate) style: Style,
    /// Whether bindings are confirmed.
    pub(crate) is_interactive: bool,
    monitor: Monitor,
    ticker: Ticker,
}

impl Console {
    pub(crate) fn new(style: Style, monitor: Monitor) -> Self {
        Self { style, is_interactive: false, ticker: Ticker::new(style, monitor.clone()), monitor }
    }

    /// Whether the workbench can take over the terminal.
    pub(crate) fn has_screen(&self) -> bool {
        !self.style.json && io::stdin().is_terminal() && io::stdout().is_terminal() && !is_dumb_terminal()
    }

    /// Shows the progress of `work` once it has taken half a second.
    pub(crate) fn watching<T>(&self, work: impl FnOnce() -> T) -> T {
        self.ticker.during(work)
    }

    pub(crate) fn show(&self, event: &Event) -> Result<()> {
        let json = |values: &[Value]| {
            self.write_out(|out| {
                values.iter().try_for_each(|value| json::write(out, value).and_then(|()| writeln!(out)))
            })
        };
        if !self.style.json {
            event.prepare_to_show(&self.monitor)?;
        }
        match event {
            Event::Bound(..) | Event::Confirmed(_) if !self.is_interactive => Ok(()),
            Event::Shown(value) | Event::View(Some(value)) if self.style.json => json(std::slice::from_ref(value)),
            Event::Printed(values) if self.style.json => json(values),
            Event::Written(bytes) if self.style.json => json(&[String::from_utf8_lossy(bytes).into_owned().into()]),
            Event::Written(bytes) if !io::stdout().is_terminal() => self.write_out(|out| out.write_all(bytes)),
            _ if self.style.json || matches!(event, Event::Message(_) | Event::View(None)) => {
                self.write_err(|look| render::event(event, look));
                Ok(())
            }
            _ => {
                let look = self.style.stdout();
                if let Some(picture) = self.picture(event, &look)? {
                    return self.write_out(|out| out.write_all(&picture).and_then(|()| writeln!(out)));
                }
                let lines = render::event(event, &look);
                self.write_out(|out| render::write_lines(out, &lines, &look))
            }
        }
    }

    /// A figure as the terminal shows it, if it shows pictures.
    fn picture(&self, event: &Event, look: &Look) -> Result<Option<Vec<u8>>> {
        let Event::Shown(value) = event else { return Ok(None) };
        let Data::Figure(figure) = value.data() else { return Ok(None) };
        let cx = Context::watched(0, self.monitor.clone());
        Graphics::detect(look).map(|graphics| graphics.show(figure, look.width, None, &cx)).transpose()
    }

    /// The notes and warnings from outside any statement.
    pub(crate) fn show_messages(&self) {
        self.monitor.take_messages().iter().for_each(|message| self.write_err(|look| render::message(message, look)));
    }

    pub(crate) fn report(&self, diagnostic: &Diagnostic) {
        self.write_err(|look| render::diagnostic(diagnostic, look));
    }

    pub(crate) fn report_error(&self, error: &Error) {
        self.write_err(|look| render::error(error, look));
    }

    fn write_out(&self, write: impl FnOnce(&mut BufWriter<Interruptible>) -> io::Result<()>) -> Result<()> {
        let _hidden = self.ticker.hide();
        let mut out = BufWriter::with_capacity(1 << 14, Interruptible(self.monitor.clone()));
        write(&mut out).and_then(|()| out.flush()).map_err(|cause| match self.monitor.is_cancelled() {
            true => Error::interrupted(),
            false => Error::io("cannot write the output", &cause),
        })
    }

    /// With stderr gone there is nowhere left to complain, so this cannot fail.
    pub(crate) fn write_err(&self, lines: impl FnOnce(&Look) -> Lines) {
        let _hidden = self.ticker.hide();
        let look = self.style.stderr();
        _ = render::write_lines(&mut io::stderr().lock(), &lines(&look), &look);
    }
}

fn is_dumb_terminal() -> bool {
    std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb")
}

/// Stdout, until Ctrl-C: printing a large value can take longer than computing it.
struct Interruptible(Monitor);

impl Write for Interruptible {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.is_cancelled() {
            Err(io::Error::other("interrupted"))
        } else {
            io::stdout().write(&bytes[..bytes.len().min(1 << 14)])
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
