//! XML as elements that open and close, to any depth. Prefixes of namespaces are dropped.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::draft::error_at;
use crate::context::Context;
use crate::error::Result;

pub(super) struct Element {
    pub(super) name: String,
    pub(super) attributes: Vec<(String, String)>,
    /// Whole only once the element closes.
    pub(super) text: String,
    pub(super) offset: usize,
}

impl Element {
    fn of(tag: &BytesStart, offset: usize) -> Result<Self, quick_xml::Error> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            attributes.push((attribute.key.local_name().into_inner().to_owned(), value.into_owned()));
        }
        Ok(Self { name: tag.local_name().into_inner().to_owned(), attributes, text: String::new(), offset })
    }

    pub(super) fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    pub(super) fn flag(&self, key: &str) -> Option<bool> {
        self.attribute(key).map(|value| matches!(value.trim(), "true" | "1"))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tag {
    Open,
    Close,
}

/// The name of the outermost element, if the text starts as XML.
pub(in crate::formats) fn root_name(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(Some(text.trim_start()).filter(|text| text.starts_with('<'))?);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.local_name().into_inner().to_owned()),
            Event::Text(text) if !text.trim().is_empty() => return None,
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Shows `visit` each tag, with its element and those around it, the outermost first.
pub(super) fn walk(
    text: &str,
    mut visit: impl FnMut(Tag, &Element, &[Element]) -> Result<()>,
    cx: &Context,
) -> Result<()> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open = Vec::<Element>::new();
    loop {
        cx.check()?;
        let offset = reader.buffer_position() as usize;
        let damaged = |cause: &dyn std::fmt::Display| error_at(text, offset, format!("the XML is damaged: {cause}"));
        let piece = match reader.read_event().map_err(|cause| damaged(&cause))? {
            Event::Start(tag) => {
                let element = Element::of(&tag, offset).map_err(|cause| damaged(&cause))?;
                visit(Tag::Open, &element, &open)?;
                open.push(element);
                continue;
            }
            Event::End(_) => {
                open.pop().into_iter().try_for_each(|element| visit(Tag::Close, &element, &open))?;
                continue;
            }
            Event::Eof => {
                return open.last().map_or(Ok(()), |element| {
                    Err(error_at(
                        text,
                        element.offset,
                        format!("`<{}>` is never closed, so the file may be cut short", element.name),
                    ))
                });
            }
            Event::Text(piece) => piece.xml10_content(),
            Event::CData(piece) => piece.xml10_content(),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                quick_xml::escape::unescape(&reference).map_err(|cause| damaged(&cause))?.into_owned().into()
            }
            _ => continue,
        };
        if let Some(element) = open.last_mut().filter(|element| !element.text.is_empty() || !piece.trim().is_empty()) {
            element.text += &piece;
        }
    }
}
