//! Reading and writing files.

mod listing;
mod rows;
mod save;

use std::path::Path;
use std::sync::Arc;

use crate::context::Context;
use crate::data::{Alphabet, DayOrder, Sequences};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::formats::{self, Content, DecimalMark, Dots, Duplicates, Format, ReadOptions, Wanted, newick};
use crate::named::Named;
use crate::session::{Call, Command, Family, Kind, Param, Purpose, Shell, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let choice = |name, words, summary| Param::new(name, Type::Choice(words), summary).optional();
    vec![
        Command::effect("load", Family::Data, "Reads a file, whose format is found from its content.", load)
            .param(Param::new("path", Type::Path, "the file; \"-\" is the standard input").serving(Purpose::FileToLoad))
            .param(choice("format", Format::NAMES, "the format"))
            .param(choice("as", Wanted::NAMES, "what to take; trees always gives a list"))
            .param(choice(
                "alphabet",
                Alphabet::NAMES,
                "also picks a part of mixed characters, or with mixed takes all",
            ))
            .param(
                Param::new("sheet", Type::OneOf(&[Kind::Text, Kind::Number]), "a workbook's sheet, by name or number")
                    .optional(),
            )
            .param(Param::new("header", Type::Bool, "whether a table's first row names the columns").optional())
            .param(Param::new("row_names", Type::Bool, "whether a table's first column names the rows").optional())
            .param(choice("decimal", DecimalMark::NAMES, "the mark in a table's numbers"))
            .param(Param::new("checksum", Type::Text, "warns if the file has changed; `script` fills it in").optional())
            .param(choice("dots", Dots::NAMES, "whether a dot is a gap or repeats the first row"))
            .param(
                Param::new("similarity", Type::Bool, "whether a matrix holds identities, to be made distances")
                    .optional(),
            )
            .param(Param::choice("duplicates", Duplicates::Error, "what becomes of rows with one name"))
            .param(
                Param::new("columns", Type::Names, "the headings of the columns that hold a table's data").optional(),
            )
            .param(Param::new("skip", Type::Count(0), "how many lines above a table to leave out").or(0_usize))
            .param(choice("date_order", DayOrder::NAMES, "how to read 03/01/2020, where no other date tells"))
            .param(
                Param::new("encoding", Type::Text, "that of an older text file, such as \"windows-1251\" or \"gbk\"")
                    .optional(),
            )
            .param(
                Param::new(
                    "assumptions",
                    Type::Bool,
                    "whether to keep a file's order, weights and exclusions of sites",
                )
                .or(true),
            )
            .param(
                Param::new("reference", Type::Path, "the FASTA file of the genome that a VCF file refers to")
                    .optional(),
            )
            .details("All else is found from the content unless given, and `.format` says what the file was taken for.")
            .example(r#"save(example("apes"), "apes.nex"); load("apes.nex")"#)
            .rereads(reload),
        Command::effect("save", Family::Data, "Writes a value to a file, in the format of its ending.", save::save)
            .writes()
            .param(Param::new("x", Type::Any, "the value"))
            .param(
                Param::new("path", Type::Path, "the file; \"-\" is the standard output").serving(Purpose::FileToSave),
            )
            .param(choice("format", save::Target::NAMES, "overrides the ending"))
            .param(Param::new("force", Type::Bool, "overwrite even a file that this run loaded").or(false))
            .param(
                Param::new("digits", Type::Count(1), "significant digits; numbers read back exactly without it")
                    .optional(),
            )
            .details(
                "The endings are .fasta, .phylip, .dist, .nex, .tnt, .vcf, .maple, .part, .nwk, .csv, .tsv, .json, \
                 .auspice.json, .svg, .pdf and .png, each also with .gz. Any other gives the value's usual format. \
                 A save that fails leaves the old file whole.",
            )
            .example(r#"example("apes") |> dist |> nj |> save("-", digits=3)"#),
        listing::command(),
        Command::new("newick", Family::Data, "Makes a tree from Newick text.", |call| {
            Ok(newick::read_one(&call.get::<String>("text")?, &call.cx)?.into())
        })
        .param(Param::new("text", Type::Text, "such as \"(A:1,B:2,(C:3,D:4):5);\""))
        .details(
            "A number after `)` is the branch's support, and other text the node's name. The tree is rooted if its \
             top has two children, unless it starts with [&U] or [&R].",
        )
        .example(r#"newick("((A:1,B:2)95:1,C:3,D:4);")"#),
    ]
}

fn load(call: &Call, shell: &mut dyn Shell) -> Result<Value> {
    let name: String = call.get("path")?;
    let (value, checksum) = read(call)?;
    if name != "-" {
        shell.remember_loaded(&formats::expand_path(&name));
    }
    if let Some(reference) = call.optional::<String>("reference")? {
        shell.remember_loaded(&formats::expand_path(&reference));
    }
    if has_changed(call, &checksum)? {
        call.cx.warn(format!("{name} has changed since its checksum was taken, so results may differ"));
    }
    call.pin("checksum", checksum);
    Ok(value)
}

/// What an earlier `load` gave, if its file is as it was.
fn reload(call: &Call) -> Result<Value> {
    let name: String = call.get("path")?;
    if name == "-" || !formats::expand_path(&name).is_file() {
        bail!("{name} is no file that can be loaded again");
    }
    let (value, checksum) = read(call)?;
    if has_changed(call, &checksum)? {
        bail!("{name} has changed since it was loaded");
    }
    Ok(value)
}

fn has_changed(call: &Call, checksum: &str) -> Result<bool> {
    Ok(call.optional::<String>("checksum")?.is_some_and(|given| !given.eq_ignore_ascii_case(checksum)))
}

/// The file's value and its checksum.
fn read(call: &Call) -> Result<(Value, String)> {
    let path = formats::expand_path(&call.get::<String>("path")?);
    let sheet = |sheet: &Value| {
        sheet.as_number().map_or_else(|| sheet.as_str().unwrap_or_default().to_owned(), crate::words::exact)
    };
    let reference = call.optional::<String>("reference")?.map(|name| read_reference(&name, &call.cx)).transpose()?;
    let options = ReadOptions {
        format: call.optional("format")?,
        wanted: call.optional("as")?,
        alphabet: call.optional("alphabet")?,
        sheet: call.value("sheet").map(sheet),
        header: call.optional("header")?,
        row_names: call.optional("row_names")?,
        decimal: call.optional("decimal")?,
        dots: call.optional("dots")?,
        similarity: call.optional("similarity")?,
        duplicates: call.get("duplicates")?,
        columns: call.optional("columns")?,
        skip: call.get("skip")?,
        date_order: call.optional("date_order")?,
        encoding: call.optional("encoding")?,
        assumptions: call.optional("assumptions")?,
        reference: reference.as_ref().map(|(sequences, _)| sequences.clone()),
    };
    let loaded = formats::read_file(&path, &options, &call.cx).map_err(|error| suggest_file(error, &path))?;
    let value = match loaded.content {
        // A download that failed leaves a few words under the name of the data.
        Content::Names(names) if options.wanted.is_none() && promises_other_data(&path) => {
            return Err(Error::invalid(format!(
                "{} holds no data of the kind that its name says, but starts with `{}`",
                path.display(),
                names[0]
            ))
            .with_hint("`as=names` reads one name from each line"));
        }
        Content::Trees(trees) if options.wanted == Some(Wanted::Trees) => Value::list(trees),
        content => content.into(),
    };
    let mut value = value.with("format", loaded.format);
    if let Some(metadata) = loaded.description.metadata {
        value = value.with(Value::METADATA, metadata);
    }
    Ok((value, reference.into_iter().fold(loaded.checksum, |own, (_, of_reference)| format!("{own}+{of_reference}"))))
}

/// The contigs, and the checksum of their file.
fn read_reference(name: &str, cx: &Context) -> Result<(Arc<Sequences>, String)> {
    let path = formats::expand_path(name);
    let options = ReadOptions { wanted: Some(Wanted::Sequences), ..ReadOptions::default() };
    let loaded = formats::read_file(&path, &options, cx).map_err(|error| suggest_file(error, &path))?;
    let Content::Sequences(sequences) = loaded.content else { bail!("{name} holds no sequences") };
    Ok((sequences, loaded.checksum))
}

fn promises_other_data(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    let ending = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, ending)| ending);
    matches!(save::Target::of_ending(ending), Ok(Some(target)) if ![save::Target::Csv, save::Target::Tsv].contains(&target))
}

/// Where there is no such file, hints at the one that was probably meant.
fn suggest_file(error: Error, path: &Path) -> Error {
    if error.kind() != ErrorKind::Io || path.exists() || path == Path::new("-") {
        return error;
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().flatten().take(10_000);
    let mut names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort_unstable();
    with_working_folder(error, path)
        .suggesting(&path.file_name().unwrap_or_default().to_string_lossy(), names.iter().map(String::as_str))
}

fn with_working_folder(error: Error, path: &Path) -> Error {
    match std::env::current_dir() {
        Ok(here) if path.is_relative() => error.with_hint(format!("paths start from {}", here.display())),
        _ => error,
    }
}
