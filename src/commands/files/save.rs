//! `save`: which format a value is written in, and where it goes.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use crate::commands::editing::partitions_of;
use crate::context::Context;
use crate::data::Tree;
use crate::error::{Error, Result, bail};
use crate::formats::{self, Content, Format, Sheet, WriteOptions, write_failed};
use crate::named::named_enum;
use crate::os::files::names_our_output;
use crate::render::{self, Look, picture};
use crate::session::{Call, Data, FromValue, Kind, Shell, Value};
use crate::words::{bytes, listed};

named_enum! {
    /// What `save` can write.
    pub(super) enum Target {
        Fasta = "fasta",
        Phylip = "phylip",
        Nexus = "nexus",
        Newick = "newick",
        Csv = "csv",
        Tsv = "tsv",
        Json = "json",
        Svg = "svg",
        Text = "text",
        PhylipStrict = "phylip_strict",
        Auspice = "auspice",
        Raxml = "raxml",
        Vcf = "vcf",
        Maple = "maple",
        Tnt = "tnt",
        Pdf = "pdf",
        Png = "png",
    }
}

impl Target {
    /// What an ending asks for; nothing if it is not a known one.
    pub(super) fn of_ending(ending: &str) -> Result<Option<Self>> {
        let unwritten = |instead: &str| {
            Err(Error::invalid(format!("physh does not write .{ending} files")).with_hint(format!("use {instead}")))
        };
        Ok(Some(match ending {
            "fasta" | "fa" | "fas" | "fna" | "faa" | "fst" | "afa" | "mfa" => Self::Fasta,
            "phylip" | "phy" | "dist" => Self::Phylip,
            "nexus" | "nex" | "nxs" => Self::Nexus,
            "newick" | "nwk" | "nw" | "nhx" | "tre" | "tree" | "treefile" | "dnd" => Self::Newick,
            "part" | "partition" | "partitions" => Self::Raxml,
            "tnt" => Self::Tnt,
            "vcf" => Self::Vcf,
            "maple" => Self::Maple,
            "csv" => Self::Csv,
            "tsv" | "tab" => Self::Tsv,
            "json" => Self::Json,
            "svg" | "svgz" => Self::Svg,
            "pdf" => Self::Pdf,
            "png" => Self::Png,
            "xlsx" | "xls" | "ods" => return unwritten(".csv, which spreadsheets open"),
            "jpg" | "jpeg" | "tif" | "tiff" | "eps" => return unwritten(".svg, .pdf or .png"),
            "zip" | "bz2" | "xz" | "zst" => return unwritten(".gz"),
            "sto" | "sth" | "stk" | "meg" | "mega" | "clustal" | "msf" | "xml" => return unwritten(".fasta or .nex"),
            _ => return Ok(None),
        }))
    }

    fn format(self) -> Option<Format> {
        match self {
            Self::Fasta => Some(Format::Fasta),
            Self::Phylip => Some(Format::Phylip),
            Self::PhylipStrict => Some(Format::PhylipStrict),
            Self::Nexus => Some(Format::Nexus),
            Self::Auspice => Some(Format::Auspice),
            Self::Raxml => Some(Format::Raxml),
            Self::Tnt => Some(Format::Tnt),
            Self::Vcf => Some(Format::Vcf),
            Self::Maple => Some(Format::Maple),
            Self::Newick => Some(Format::Newick),
            Self::Csv => Some(Format::Csv),
            Self::Tsv => Some(Format::Tsv),
            Self::Json | Self::Svg | Self::Pdf | Self::Png | Self::Text => None,
        }
    }
}

pub(super) fn save(call: &Call, shell: &mut dyn Shell) -> Result<Value> {
    let (value, name): (Value, String) = (call.get("x")?, call.get("path")?);
    let path = formats::expand_path(&name);
    if name.is_empty() || name.ends_with('/') || path.is_dir() {
        bail!("`{name}` names no file to save to");
    }
    let lowercase = name.to_lowercase();
    let is_packed = lowercase.ends_with(".gz") || lowercase.ends_with(".svgz");
    let ending = Path::new(lowercase.strip_suffix(".gz").unwrap_or(&lowercase))
        .extension()
        .unwrap_or_default()
        .to_string_lossy();
    let target = match call.optional("format")? {
        Some(target) => Some(target),
        // A string is text under any ending, since scripts end in .phy too.
        None if value.kind() == Kind::Text && ending != "json" => Some(Target::Text),
        None if value.kind() == Kind::Tree && lowercase.trim_end_matches(".gz").ends_with(".auspice.json") => {
            Some(Target::Auspice)
        }
        None => Target::of_ending(&ending)?,
    };
    if let Some(texts) = value.metadata().filter(|_| {
        value.kind() == Kind::Table && !matches!(target, Some(Target::Json | Target::Svg | Target::Pdf | Target::Png))
    }) {
        let columns = listed(texts.columns().map(|heading| format!("`{heading}`")));
        call.cx.warn(format!(
            "only the numbers of the table are saved, and not its metadata: {columns}; a sheet that is loaded with \
             `as=metadata` is saved whole"
        ));
    }
    let options = WriteOptions { digits: call.optional("digits")? };
    let fill = |out: &mut dyn Write| write(out, &value, target, &options, &call.cx);
    // What goes to the terminal goes through the front end, which keeps names from acting on it.
    if name == "-" || names_our_output(&path) {
        let mut bytes = Vec::new();
        fill(&mut bytes)?;
        shell.write_out(bytes)?;
        return Ok(Value::NOTHING);
    }
    if shell.has_loaded(&path) && path.is_file() && !call.get::<bool>("force")? {
        return Err(Error::invalid(format!("{name} was loaded in this run, so it is not overwritten"))
            .with_hint("save to another file, or add `force=true`"));
    }
    if is_packed {
        formats::write_atomically(&path, |out| formats::gzipped(out, fill))?;
    } else {
        formats::write_atomically(&path, fill)?;
    }
    shell.remember_saved(&path);
    let usual = || content(&value).map(|content| content.formats()[0].to_string());
    let format = target.map(|target| target.to_string()).or_else(usual).map(|format| format!(" as {format}"));
    let size =
        path.metadata().ok().filter(|about| about.is_file()).map(|about| format!(", {}", bytes(about.len().into())));
    shell.confirm(format!(
        "saved {} to {name}{}{}",
        value.kind().phrase(),
        format.unwrap_or_default(),
        size.unwrap_or_default()
    ))?;
    Ok(Value::NOTHING)
}

fn write(
    mut out: &mut dyn Write,
    value: &Value,
    target: Option<Target>,
    options: &WriteOptions,
    cx: &Context,
) -> Result<()> {
    match (target, content(value)) {
        (Some(Target::Json), _) => render::json::write(&mut Watched { out: &mut out, cx }, value)
            .and_then(|()| writeln!(out))
            .map_err(write_failed),
        (Some(target @ (Target::Svg | Target::Pdf | Target::Png)), _) => write_picture(out, value, target, cx),
        (Some(target @ (Target::Nexus | Target::Auspice)), Some(Content::Trees(mut trees))) => {
            let format = target.format().unwrap_or(Format::Nexus);
            for (tree, item) in trees.iter_mut().zip(value.as_list().unwrap_or(std::slice::from_ref(value))) {
                item.metadata()
                    .inspect(|metadata| *tree = formats::with_leaf_columns(tree, metadata, format, cx).into());
            }
            formats::write(out, &Content::Trees(trees), format, options, cx)
        }
        (None, Some(content)) => formats::write(out, &content, content.formats()[0], options, cx),
        (Some(target), Some(content)) if target != Target::Text => {
            formats::write(out, &content, target.format().unwrap_or(content.formats()[0]), options, cx)
        }
        (Some(target @ (Target::Raxml | Target::Nexus)), None) if is_list_of_records(value) => {
            let format = target.format().unwrap_or(Format::Raxml);
            formats::write(out, &partitions_of(value)?.into(), format, options, cx)
        }
        (Some(Target::Csv), None) => super::rows::write(&mut Sheet::new(out, b',', options.digits, cx), value),
        (Some(Target::Tsv), None) => super::rows::write(&mut Sheet::new(out, b'\t', options.digits, cx), value),
        (None, None) if matches!(value.kind(), Kind::Clustering | Kind::List) => {
            write(out, value, Some(Target::Csv), options, cx)
        }
        (None | Some(Target::Text), _) => {
            value.complete_trace(cx)?;
            let shown = || ratatui::text::Text::from(render::show(value, &Look::PLAIN)).to_string();
            let text = value.as_str().map_or_else(shown, str::to_owned);
            writeln!(out, "{}", text.strip_suffix('\n').unwrap_or(&text)).map_err(write_failed)
        }
        (Some(target), _) => {
            let part = value.attached().iter().find(|(_, field)| {
                content(field)
                    .is_some_and(|part| target.format().is_some_and(|format| part.formats().contains(&format)))
            });
            let hint = part
                .map_or_else(|| "use .json, .csv or .txt".to_owned(), |(name, _)| format!("its field `.{name}` can"));
            Err(Error::invalid(format!("{} cannot be written as {target}", value.kind().phrase())).with_hint(hint))
        }
    }
}

fn is_list_of_records(value: &Value) -> bool {
    value.as_list().and_then(<[Value]>::first).is_some_and(|item| item.kind() == Kind::Record)
}

fn write_picture(out: &mut dyn Write, value: &Value, target: Target, cx: &Context) -> Result<()> {
    /// 300 pixels an inch, as journals ask.
    const SCALE: f64 = 300.0 / 72.0;
    let picture = render::figure::picture(&render::figure::of(value)?, cx)?;
    let lacking = picture::lacking_glyphs(picture.labels().map(|label| label.text.as_str()));
    if target != Target::Svg && !lacking.is_empty() {
        cx.warn(format!(
            "the built-in font lacks {}, so boxes stand in for them; .svg uses the viewer's fonts",
            listed(lacking)
        ));
    }
    let out = &mut Watched { out, cx };
    let written = match target {
        Target::Png => {
            let raster = picture::Raster::new(&picture, SCALE, cx)?;
            if raster.scale < SCALE / 2.0 {
                let density = (72.0 * raster.scale).round();
                cx.note(format!(
                    "the figure is so large that it has only {density} pixels an inch; .pdf and .svg lose nothing"
                ));
            }
            raster.png(out)
        }
        Target::Pdf => picture::pdf(&picture, out),
        _ => picture::svg(&picture, out),
    };
    written.map_err(write_failed)
}

fn content(value: &Value) -> Option<Content> {
    Some(match value.data().clone() {
        Data::Alignment(alignment) => Content::Alignment(alignment),
        Data::Sequences(sequences) => Content::Sequences(sequences),
        Data::Distances(distances) => Content::Distances(distances),
        Data::Table(table) => Content::Table(table),
        Data::Profiles(profiles) => Content::Profiles(profiles),
        Data::Graph(graph) => Content::Graph(graph),
        Data::Metadata(metadata) => Content::Metadata(metadata),
        _ => Content::Trees(Vec::<Arc<Tree>>::from_value(value).filter(|trees| !trees.is_empty())?),
    })
}

/// Lets Ctrl-C stop a writer that knows no context.
struct Watched<'a> {
    out: &'a mut dyn Write,
    cx: &'a Context,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.cx.check().map_err(std::io::Error::other)?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.out.flush()
    }
}
