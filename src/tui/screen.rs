//! The terminal while the workbench has it. Only cells that changed are sent.

use std::io::{self, Write};

use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::event::{self, EnableBracketedPaste, Event};
use crossterm::style::Print;
use crossterm::terminal::{self, Clear, ClearType, DisableLineWrap, EnterAlternateScreen};
use crossterm::{execute, queue};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::Span;

use crate::os;
use crate::render::{self, Colors, Look};

/// Clicks and the wheel. crossterm's own command also asks for every move of the mouse, which floods a slow link.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1006h";
/// A buffer for a larger terminal would only waste memory.
const LARGEST_SIDE: u16 = 1000;

/// Gives the terminal back when it is dropped, a panic's unwinding included.
pub(super) struct Screen {
    look: Look,
    /// What the terminal shows; nothing is known of it while this has no cells.
    shown: Buffer,
    cursor: Option<Position>,
}

/// Puts the terminal as it was. With the terminal gone, there is nothing to be done about a failure.
pub(super) fn restore(out: &mut impl Write) {
    _ = terminal::disable_raw_mode();
    _ = execute!(out, Print(os::terminal::LEAVE_WORKBENCH));
}

impl Screen {
    pub(super) fn open(look: Look) -> io::Result<Self> {
        let mut screen = Self { look, shown: Buffer::default(), cursor: None };
        screen.take_over()?;
        Ok(screen)
    }

    /// Sets the terminal up, again if a shell has had it meanwhile. The next frame is sent whole.
    pub(super) fn take_over(&mut self) -> io::Result<()> {
        (self.shown, self.cursor) = (Buffer::default(), None);
        terminal::disable_raw_mode()?;
        terminal::enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen, Hide, DisableLineWrap, EnableBracketedPaste, Print(MOUSE_ON))
    }

    /// Does what Ctrl-Z does outside raw mode, and returns once the job is continued.
    pub(super) fn suspend(&mut self) -> io::Result<()> {
        restore(&mut io::stdout());
        os::signals::suspend_job()?;
        self.take_over()
    }

    /// Shows a picture alone until a key, a click or a new size, and then sends `eraser`.
    pub(super) fn show_until_key(&mut self, picture: &[u8], eraser: &[u8]) -> io::Result<()> {
        let mut out = io::stdout();
        queue!(out, Clear(ClearType::All), MoveTo(0, 0))?;
        out.write_all(picture)?;
        execute!(out, MoveTo(0, Self::area().height - 1), Print(" any key goes back"))?;
        while matches!(event::read()?, Event::Mouse(mouse) if !mouse.kind.is_down()) {}
        self.forget();
        out.write_all(eraser)?;
        out.flush()
    }

    pub(super) fn forget(&mut self) {
        self.shown = Buffer::default();
    }

    /// Asked of the terminal each time, since the prompt may have taken SIGWINCH for itself.
    pub(super) fn area() -> Rect {
        let size = os::terminal::size(&io::stdout()).filter(|&(columns, rows)| columns > 0 && rows > 0);
        let (width, height) = size.unwrap_or((80, 24));
        Rect::new(0, 0, width.min(LARGEST_SIDE), height.min(LARGEST_SIDE))
    }

    pub(super) fn is_stale(&self) -> bool {
        self.shown.area != Self::area()
    }

    pub(super) fn show(&mut self, frame: Buffer, cursor: Option<Position>) -> io::Result<()> {
        let mut bytes = Vec::new();
        if self.shown.area != frame.area {
            self.shown = Buffer::empty(frame.area);
            queue!(bytes, Clear(ClearType::All))?;
        }
        write_changes(&mut bytes, &self.shown, &frame, &self.look)?;
        match cursor {
            Some(Position { x, y }) if !bytes.is_empty() || cursor != self.cursor => queue!(bytes, MoveTo(x, y), Show)?,
            None if self.cursor.is_some() => queue!(bytes, Hide)?,
            _ => {}
        }
        (self.shown, self.cursor) = (frame, cursor);
        let mut out = io::stdout().lock();
        out.write_all(&bytes).and_then(|()| out.flush())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore(&mut io::stdout());
    }
}

/// Writes runs of changed cells in one style. crossterm would write the 16 colours in the form that needs 256.
fn write_changes(out: &mut Vec<u8>, before: &Buffer, after: &Buffer, look: &Look) -> io::Result<()> {
    // Without colours, bold and reverse still show the cursor.
    let color = |color: Color| Some(color).filter(|&color| color != Color::Reset && look.colors != Colors::None);
    let attributes = Look { colors: Colors::Basic, ..*look };
    let finish = |out: &mut Vec<u8>, run: Span| out.write_all(render::styled(&run.into(), &attributes).as_bytes());
    let mut run = Span::default();
    let mut next = None;
    for (x, y, cell) in before.diff(after) {
        let style = Style { fg: color(cell.fg), bg: color(cell.bg), ..Style::new().add_modifier(cell.modifier) };
        if next != Some((x, y)) || style != run.style {
            finish(out, std::mem::replace(&mut run, Span::styled("", style)))?;
        }
        if next != Some((x, y)) {
            queue!(out, MoveTo(x, y))?;
        }
        run.content.to_mut().push_str(cell.symbol());
        // After a wide or accented character the cursor is placed anew, in case the terminal measures it otherwise.
        next = (cell.symbol().chars().count() == 1).then_some((x + 1, y));
    }
    finish(out, run)
}
