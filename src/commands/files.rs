//! Reading and writing files.

use std::io::Write;

use crate::data::{Alphabet, Tree};
use crate::error::{Error, Result, bail};
use crate::formats::{self, Content, fasta, newick, phylip, write_failed};
use crate::named::Named;
use crate::session::{Call, Command, Data, Event, Family, Param, Shell, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::effect("load", Family::Data, "Reads a file, whose format is found from its content.", load)
            .param(Param::new("path", Type::Path, "the file; \"-\" is the standard input"))
            .param(
                Param::new("alphabet", Type::Choice(Alphabet::NAMES), "guessed from all rows unless given").optional(),
            )
            .example(r#"save(newick("(A:1,B:2,C:3);"), "three.nwk"); load("three.nwk")"#),
        Command::effect("save", Family::Data, "Writes a value to a file, in the format of its ending.", save)
            .param(Param::new("x", Type::Any, "the value"))
            .param(Param::new("path", Type::Path, "the file; \"-\" is the standard output"))
            .param(Param::new("force", Type::Bool, "overwrite even a file that was loaded").or(false))
            .example(r#"save(newick("(A:1,B:2,C:3);"), "-")"#),
        Command::new("newick", Family::Data, "Makes a tree from Newick text.", |call| {
            Ok(newick::parse(&call.get::<String>("text")?)?.into())
        })
        .param(Param::new("text", Type::Text, "such as \"(A:1,B:2,(C:3,D:4):5);\""))
        .example(r#"newick("((A:1,B:2)95:1,C:3,D:4);")"#),
    ]
}

fn load(call: &Call, shell: &mut Shell) -> Result<Value> {
    let path: String = call.get("path")?;
    let content = formats::read(&path, call.optional("alphabet")?, &call.cx)?;
    shell.session.remember_loaded(&formats::expand_path(&path));
    Ok(match content {
        Content::Alignment(alignment) => alignment.into(),
        Content::Sequences(sequences) => sequences.into(),
        Content::Distances(distances) => distances.into(),
        Content::Trees(trees) => <[Tree; 1]>::try_from(trees).map_or_else(Value::list, |[tree]| tree.into()),
    })
}

fn save(call: &Call, shell: &mut Shell) -> Result<Value> {
    let (value, name): (Value, String) = (call.get("x")?, call.get("path")?);
    let path = formats::expand_path(&name);
    if shell.session.has_loaded(&path) && !call.get::<bool>("force")? {
        return Err(Error::invalid(format!("{name} was loaded, so it is kept")).with_hint("add `force=true`"));
    }
    let trees: Option<Vec<&Tree>> =
        value.as_list().unwrap_or(std::slice::from_ref(&value)).iter().map(Value::as_tree).collect();
    let fill = |mut out: &mut dyn Write| match (value.data(), trees) {
        (Data::Text(text), _) => writeln!(out, "{}", text.trim_end()).map_err(write_failed),
        _ if name.ends_with(".json") => crate::render::json::write(&mut out, &value).map_err(write_failed),
        (Data::Alignment(alignment), _) if name.contains(".phy") => phylip::write_alignment(out, alignment),
        (Data::Alignment(alignment), _) => fasta::write(out, alignment.sequences()),
        (Data::Sequences(sequences), _) => fasta::write(out, sequences),
        (Data::Distances(distances), _) => phylip::write_matrix(out, distances),
        (_, Some(trees)) => formats::write_trees(out, &trees, &call.cx),
        _ => bail!("{} can be saved only as JSON", value.kind().phrase()),
    };
    if name == "-" {
        let mut bytes = Vec::new();
        fill(&mut bytes)?;
        shell.emit(Event::Written(bytes))?;
    } else {
        formats::write_atomically(&path, fill)?;
    }
    Ok(Value::NOTHING)
}
