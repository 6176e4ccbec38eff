//! The values that are open, each with the pages that were opened inside it.

use super::views::{self, Direction, RowsView, View};
use super::worker::Snapshot;
use crate::render;
use crate::session::{Kind, Value};

pub(super) struct Page {
    pub(super) view: Box<dyn View>,
    /// What follows a binding's name in the code for this page's value, such as `.trees[3]`.
    pub(super) path: String,
    pub(super) title: String,
    /// None for what the language cannot name, such as a step's table.
    pub(super) value: Option<Value>,
    /// Its position in the list on the page before.
    pub(super) item: Option<usize>,
}

impl Page {
    pub(super) fn titled(title: impl Into<String>, view: Box<dyn View>) -> Self {
        Self { view, path: String::new(), title: title.into(), value: None, item: None }
    }

    fn of(value: &Value, path: String) -> Self {
        Self { path, value: Some(value.clone()), ..Self::titled(render::summary(value), views::of(value)) }
    }
}

struct Opened {
    value: Value,
    /// Never empty; the last is on view.
    pages: Vec<Page>,
}

/// Every open value is one that the session can still name, so a command can always be written for it.
pub(super) struct Pages {
    /// The last is on view. The others keep their cursors and folds.
    opened: Vec<Opened>,
    /// For when no value is open.
    home: Page,
    /// Help or output, over whatever else is on view.
    pub(super) cover: Option<Page>,
}

impl Pages {
    pub(super) fn new(home: Page) -> Self {
        Self { opened: Vec::new(), home, cover: None }
    }

    pub(super) fn current(&self) -> &Page {
        self.cover.as_ref().or(self.opened.last().and_then(|opened| opened.pages.last())).unwrap_or(&self.home)
    }

    pub(super) fn view(&mut self) -> &mut dyn View {
        let opened = self.opened.last_mut().and_then(|opened| opened.pages.last_mut());
        &mut *self.cover.as_mut().or(opened).unwrap_or(&mut self.home).view
    }

    /// The bound value that the page on view belongs to.
    pub(super) fn root(&self) -> Option<&Value> {
        self.opened.last().map(|opened| &opened.value)
    }

    /// Brings a value into view; a list of trees opens at its first tree.
    pub(super) fn show(&mut self, value: &Value) {
        self.cover = None;
        match self.opened.iter().position(|opened| opened.value.is(value)) {
            Some(known) => self.opened[known..].rotate_left(1),
            None => {
                self.opened.push(Opened { value: value.clone(), pages: Vec::new() });
                self.push_value(value, String::new());
            }
        }
    }

    /// Closes what the session no longer holds, and turns to its newest value if nothing is left.
    pub(super) fn keep_up_with(&mut self, snapshot: &Snapshot) {
        let was_open = !self.opened.is_empty();
        self.opened.retain(|opened| snapshot.holder(&opened.value).is_some());
        if let Some(newest) = snapshot.bindings.last().filter(|_| was_open && self.opened.is_empty()) {
            self.show(&newest.value);
        }
    }

    fn push(&mut self, page: Page) {
        if let Some(opened) = self.opened.last_mut() {
            opened.pages.push(page);
        }
    }

    fn push_value(&mut self, value: &Value, path: String) {
        self.push(Page::of(value, path));
        if value.as_list().and_then(<[Value]>::first).is_some_and(|first| first.kind() == Kind::Tree) {
            self.open_item(0);
        }
    }

    pub(super) fn open(&mut self, title: String, view: Box<dyn View>) {
        self.push(Page { path: self.current().path.clone(), ..Page::titled(title, view) });
    }

    pub(super) fn open_item(&mut self, position: usize) {
        let list = self.current();
        let items = list.value.as_ref().and_then(Value::as_list).unwrap_or_default();
        if let Some(item) = items.get(position) {
            let page = Page::of(item, format!("{}[{}]", list.path, position + 1));
            let title = format!("{} of {}: {}", position + 1, items.len(), page.title);
            self.view().go_to(position);
            self.push(Page { item: Some(position), title, ..page });
        }
    }

    /// Says whether the value on view has any fields.
    pub(super) fn open_fields(&mut self) -> bool {
        let Page { value, path, .. } = self.current();
        let Some(value) = value.clone().filter(|value| !value.attached().is_empty()) else { return false };
        let page = Page::titled("fields", Box::new(RowsView::of_fields(&value)));
        self.push(Page { path: path.clone(), value: Some(value), ..page });
        true
    }

    pub(super) fn open_field(&mut self, name: &str) {
        let Page { value, path, .. } = self.current();
        if let Some(field) = value.as_ref().and_then(|value| value.attached().get(name)).cloned() {
            self.push_value(&field, format!("{path}.{name}"));
        }
    }

    /// Goes to the neighbour of the list's item on view, around the ends.
    pub(super) fn turn(&mut self, direction: Direction) {
        let Some(position) = self.current().item else { return };
        self.back();
        let count = self.current().value.as_ref().and_then(Value::as_list).map_or(1, <[Value]>::len);
        self.open_item(direction.seek(position, count, |_| true).unwrap_or(position));
    }

    /// Whether going back would stay within the value on view.
    pub(super) fn is_nested(&self) -> bool {
        self.cover.is_some() || self.opened.last().is_some_and(|opened| opened.pages.len() > 1)
    }

    pub(super) fn back(&mut self) {
        if self.cover.take().is_some() {
            return;
        }
        match &mut self.opened[..] {
            [.., Opened { pages, .. }] if pages.len() > 1 => _ = pages.pop(),
            [] => {}
            all => all.rotate_right(1),
        }
    }
}
