//! Pictures within a terminal, by the protocols of kitty and iTerm2 or as sixels. All three pass through SSH.

use std::io::{self, Write};
use std::num::NonZeroU32;
use std::sync::OnceLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use icy_sixel::{DiffusionMethod, MethodForLargest, MethodForRep, PixelFormat, Quality, sixel_string};
use kittage::action::Action;
use kittage::delete::{ClearOrDelete, DeleteConfig, WhichToDelete};
use kittage::display::DisplayConfig;
use kittage::image::Image;
use kittage::medium::{ChunkSize, Medium};
use kittage::{NumberOrId, Verbosity};
use regex::Regex;

use super::picture::Raster;
use super::{Colors, Look, figure};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::named::{Named, named_enum};
use crate::os::terminal;
use crate::session::Figure;

/// Names a protocol where the terminal's own answer is wrong; any other word keeps figures as text.
const VARIABLE: &str = "PHYSH_PICTURES";
/// Asks for the terminal's name, the size of a cell, and its abilities. Every terminal answers the last.
const QUESTION: &str = "\x1b[>q\x1b[16t\x1b[c";
const USUAL_CELL: (u16, u16) = (10, 20);

named_enum! {
    enum Protocol {
        Kitty = "kitty",
        Iterm2 = "iterm2",
        Sixel = "sixel",
    }
}

/// How a terminal shows pictures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Graphics {
    protocol: Protocol,
    /// The pixels across and down a cell, if the terminal has said so.
    cell: Option<(u16, u16)>,
    /// The most pixels of a side.
    longest: u32,
}

/// The numbers of the first report that `pattern` finds.
fn reported(answer: &str, pattern: &str) -> Option<Vec<u16>> {
    let numbers = Regex::new(pattern).ok()?.captures(answer)?.get(1)?.as_str();
    Some(numbers.split(';').filter_map(|number| number.parse().ok()).collect())
}

fn abilities(answer: &str) -> Option<Vec<u16>> {
    reported(answer, r"\x1b\[\?([0-9;]*)c")
}

impl Graphics {
    fn of(protocol: Protocol) -> Self {
        Self { protocol, cell: None, longest: 6000 }
    }

    fn from_answer(answer: &str) -> Option<Self> {
        const SIXEL: u16 = 4;
        let name = answer.split_once("\x1bP>|").map_or(String::new(), |(_, name)| name.to_lowercase());
        let is = |names: &[&str]| names.iter().any(|known| name.starts_with(known));
        let protocol = match () {
            () if is(&["kitty", "ghostty"]) => Protocol::Kitty,
            () if is(&["iterm2", "wezterm"]) => Protocol::Iterm2,
            () => abilities(answer)?.get(1..)?.contains(&SIXEL).then_some(Protocol::Sixel)?,
        };
        let cell = match reported(answer, r"\x1b\[6;([0-9;]*)t").as_deref() {
            Some(&[down, across]) if down > 0 && across > 0 => Some((across, down)),
            _ => None,
        };
        // xterm cuts off what is larger.
        let longest = if is(&["xterm("]) { 1000 } else { Self::of(protocol).longest };
        Some(Self { protocol, cell, longest })
    }

    /// Those of the terminal on the standard output. It is asked once, when there is first a picture to show.
    pub(crate) fn detect(look: &Look) -> Option<Self> {
        static KNOWN: OnceLock<Option<Graphics>> = OnceLock::new();
        look.height?;
        if let Some(word) = std::env::var(VARIABLE).ok().filter(|word| !word.is_empty()) {
            return Protocol::from_name(&word).map(Self::of);
        }
        if look.ascii || look.colors == Colors::None {
            return None;
        }
        if let Some(known) = KNOWN.get() {
            return *known;
        }
        let is_whole = |answer: &[u8]| answer.ends_with(b"c") && abilities(&String::from_utf8_lossy(answer)).is_some();
        let answer = terminal::ask(QUESTION, is_whole)?;
        *KNOWN.get_or_init(|| Self::from_answer(&String::from_utf8_lossy(&answer)))
    }

    /// The bytes that show a figure at the cursor, within some columns and, if given, rows.
    pub(crate) fn show(self, figure: &Figure, columns: usize, rows: Option<usize>, cx: &Context) -> Result<Vec<u8>> {
        /// The points of a picture that take one row, so that its names are about as large as the terminal's text.
        const ROW: f64 = 13.0;
        let (across, down) = terminal::cell_pixels(&io::stdout()).or(self.cell).unwrap_or(USUAL_CELL);
        let (across, down) = (f64::from(across), f64::from(down));
        let picture = figure::picture(figure, cx)?;
        let size = picture.page().size();
        let fits_rows = rows.map_or(f64::INFINITY, |rows| rows as f64 * down / size.y);
        let fits_columns = columns as f64 * across / size.x;
        let scale = (down / ROW).min(fits_rows).min(fits_columns).min(f64::from(self.longest) / size.x.max(size.y));
        let raster = Raster::new(&picture, scale, cx)?;
        let columns = ((f64::from(raster.width) / across) as usize).max(1);
        self.encode(&raster, columns).map_err(|cause| Error::io("cannot encode the picture", &cause))
    }

    fn encode(self, raster: &Raster, columns: usize) -> io::Result<Vec<u8>> {
        let mut out = Vec::new();
        let mut png = Vec::new();
        match self.protocol {
            Protocol::Kitty => {
                raster.png(&mut png)?;
                // Unlike an id, a number does not replace the picture that had it before.
                let image = Image {
                    num_or_id: NumberOrId::Number(NonZeroU32::MIN),
                    format: kittage::PixelFormat::Png(None),
                    medium: Medium::Direct { data: png.into(), chunk_size: Some(ChunkSize::default()) },
                };
                let mut config = DisplayConfig::default();
                config.location.columns = columns.try_into().unwrap_or(u16::MAX);
                let action = Action::TransmitAndDisplay { image, config, placement_id: None };
                out = action.write_transmit_to(out, Verbosity::Silent)?;
                // The crate ends the last chunk twice, which kitty logs as an error.
                if out.ends_with(b"\x1b\\\x1b\\") {
                    out.truncate(out.len() - 2);
                }
            }
            Protocol::Iterm2 => {
                raster.png(&mut png)?;
                write!(
                    out,
                    "\x1b]1337;File=inline=1;size={};width={columns}:{}\x07",
                    png.len(),
                    STANDARD.encode(&png)
                )?;
            }
            Protocol::Sixel => {
                let sixels = sixel_string(
                    &raster.pixels,
                    raster.width as i32,
                    raster.height as i32,
                    PixelFormat::RGB888,
                    DiffusionMethod::None,
                    MethodForLargest::Auto,
                    MethodForRep::Auto,
                    // The crate panics on `FULL`.
                    Quality::HIGH,
                );
                out = sixels.map_err(|cause| io::Error::other(cause.to_string()))?.into_bytes();
            }
        }
        Ok(out)
    }

    /// What takes a picture away, besides clearing the screen.
    pub(crate) fn eraser(self) -> io::Result<Vec<u8>> {
        if self.protocol != Protocol::Kitty {
            return Ok(Vec::new());
        }
        let all = DeleteConfig { effect: ClearOrDelete::Delete, which: WhichToDelete::All };
        Action::Delete(all).write_transmit_to(Vec::new(), Verbosity::Silent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_answer_tells_the_protocol_and_the_size_of_a_cell() {
        let found = |answer| Graphics::from_answer(answer).map(|graphics| (graphics.protocol, graphics.cell));
        assert_eq!(found("\x1bP>|kitty(0.35.2)\x1b\\\x1b[6;21;9t\x1b[?62;c"), Some((Protocol::Kitty, Some((9, 21)))));
        assert_eq!(found("\x1bP>|iTerm2 3.5.4\x1b\\\x1b[?62;4c"), Some((Protocol::Iterm2, None)));
        assert_eq!(found("\x1b[6;0;0t\x1b[?63;1;2;4;6;22c"), Some((Protocol::Sixel, None)));
        for plain in ["\x1bP>|tmux 3.3a\x1b\\\x1b[?1;2c", "\x1b[?4;6c", "\x1b[?64;14;42c", ""] {
            assert_eq!(found(plain), None);
        }
    }
}
