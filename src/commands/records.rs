//! What is made from recipes, and what keeps a session.

use std::path::PathBuf;

use crate::error::{Error, Result, bail};
use crate::formats::expand_path;
use crate::session::{Call, Command, Family, Opened, Param, Purpose, Shell, Type, Value, cite, script};
use crate::words::{counted, listed};

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("trace", Family::Output, "Gives the steps of the method that made a value.", trace)
            .param(Param::new("x", Type::Any, "the result of a method").serving(Purpose::ValueToTrace))
            .param(
                Param::new("site", Type::Count(1), "the site to follow, for the methods that work site by site")
                    .optional(),
            )
            .details(
                "The method runs again and records what it does. `view trace(x)` steps through it full screen. Each \
                 of .steps has .text and the numbers behind it. At most 100,000 steps are kept.",
            )
            .example(r#"example("textbook") |> nj |> trace"#),
        Command::new("script", Family::Output, "Gives the least script that rebuilds a value.", |call| {
            Ok(script(&call.get("x")?)?.into())
        })
        .param(Param::new("x", Type::Any, "any value"))
        .details(
            "The script names the version of physh that did the work. It holds every seed, and a checksum of each \
             input file, so that replaying it warns if one has changed. It ends by printing the value.",
        )
        .example("t = example(\"apes\") |> dist(model=k80) |> nj\nscript(t)"),
        Command::effect(
            "history",
            Family::Output,
            "Gives all the statements that succeeded, as a script.",
            |_, shell| {
                Ok(shell.transcript().iter().map(|statement| format!("{statement}\n")).collect::<String>().into())
            },
        )
        .details("`save(history(), \"today.phy\")` keeps them for `run`.")
        .example("x = 1 + 1\nhistory()"),
        Command::new(
            "cite",
            Family::Output,
            "Writes a methods paragraph for a value, with the original papers.",
            |call| Ok(cite(&call.get("x")?, &call.cx)?.into()),
        )
        .param(Param::new("x", Type::Any, "any value"))
        .example(r#"example("apes") |> dist(model=k80) |> nj |> cite"#),
        Command::effect("save_session", Family::Output, "Saves every binding with its recipe.", save_session)
            .writes()
            .param(Param::new("path", Type::Path, "the file, which by custom ends in .physh"))
            .param(Param::new("force", Type::Bool, "whether to overwrite a file that `load` has read").or(false))
            .details("The file also holds the data that was loaded, so it needs no other. Every later physh opens it.")
            .example("t = example(\"textbook\") |> nj\nsave_session(\"work.physh\")"),
        Command::effect("open_session", Family::Output, "Adds the bindings of a saved session.", open_session)
            .param(Param::new("path", Type::Path, "a file from save_session"))
            .binds_names()
            .details("Opening runs nothing. A damaged or newer file is refused and changes nothing.")
            .example(
                "t = example(\"textbook\") |> nj\nsave_session(\"work.physh\")\nrm t\nopen_session(\"work.physh\")\nt",
            ),
    ]
}

fn session_path(call: &Call) -> Result<PathBuf> {
    match call.get::<String>("path")?.as_str() {
        "-" => bail!("a session needs a file; it cannot go through a pipe"),
        path => Ok(expand_path(path)),
    }
}

fn save_session(call: &Call, shell: &mut dyn Shell) -> Result<Value> {
    let path = session_path(call)?;
    if shell.has_loaded(&path) && !call.get::<bool>("force")? {
        return Err(Error::invalid(format!("{} was loaded in this run", path.display()))
            .with_hint("add force=true to overwrite it"));
    }
    shell.save_session(&path, &call.cx).map(|()| Value::NOTHING)
}

fn open_session(call: &Call, shell: &mut dyn Shell) -> Result<Value> {
    let Opened { names: opened, replaced } = shell.open_session(&session_path(call)?, &call.cx)?;
    let replaced = listed(replaced);
    let warning = if replaced.is_empty() { replaced } else { format!("; `undo` brings back the earlier {replaced}") };
    call.cx.note(format!(
        "opened {}{}{}{warning}",
        counted(opened.len(), "binding", "bindings"),
        if opened.is_empty() { "" } else { ": " },
        listed(&opened)
    ));
    Ok(Value::NOTHING)
}

fn trace(call: &Call) -> Result<Value> {
    let site = call.optional::<usize>("site")?.map(|site| site - 1);
    Ok(call.get::<Value>("x")?.trace(site, &call.cx)?.into())
}
