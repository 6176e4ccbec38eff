//! What is on view, as a file or as a picture in the terminal.

use std::path::Path;

use super::app::App;
use crate::lang::quoted;
use crate::render;
use crate::session::{Figure, Kind, Purpose};

/// Any other ending saves the value itself.
const FIGURE_ENDINGS: [&str; 5] = ["svg", "svgz", "pdf", "png", "txt"];

impl App {
    /// What follows the code for the value on view to make that for its tree.
    pub(super) fn path_to_tree(&self) -> Option<String> {
        let value = self.pages.current().value.as_ref()?;
        match value.kind() {
            Kind::Tree => Some(String::new()),
            _ => value.attached().contains_key(Figure::TREE).then(|| format!(".{}", Figure::TREE)),
        }
    }

    /// Runs the `save` that writes what is on view, so that the history can write it again.
    pub(super) fn save(&mut self, file: &str) {
        let page = self.pages.current();
        let ending = Path::new(file.trim_end_matches(".gz")).extension().unwrap_or_default().to_ascii_lowercase();
        let field = self.path_to_tree();
        let drawing = page.view.drawing().filter(|drawing| drawing.purpose != Purpose::TreeToDraw || field.is_some());
        if drawing.is_none() && page.value.is_none() {
            return self.say("no command makes this page, so it cannot be saved; Esc goes back to its value");
        }
        let field = field.filter(|_| drawing.is_some()).unwrap_or_default();
        let drawing = drawing.filter(|_| FIGURE_ENDINGS.iter().any(|known| ending == *known));
        self.derive(|app, _, value| {
            let registry = app.snapshot.registry;
            let value = format!("{value}{field}");
            let saved = match drawing {
                Some(drawing) => registry.code_for(drawing.purpose, &[], &format!("{value}{}", drawing.arguments))?,
                None => value,
            };
            registry.code_for(Purpose::FileToSave, &[&saved], &quoted(file))
        });
    }

    pub(super) fn ask_for_picture(&mut self) {
        let page = self.pages.current();
        let drawn = page.view.drawing().map(|drawing| Ok(drawing.figure));
        match drawn.or_else(|| page.value.as_ref().map(render::figure::of)) {
            Some(Ok(figure)) => self.picture = Some(figure),
            Some(Err(error)) => self.said = render::error(&error, &self.look),
            None => self.say("this page has no picture"),
        }
    }
}
