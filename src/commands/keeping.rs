//! What is made from recipes, and what keeps a session.

use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Type, Value, script};

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("trace", Family::Keeping, "Gives the steps of the method that made a value.", trace)
            .param(Param::new("x", Type::Any, "the result of a method"))
            .param(Param::new("site", Type::Count(1), "the site to follow, for the methods that work site by site").optional())
            .details("The method runs again and records what it does. `view trace(x)` steps through it full screen. Each of .steps has .text and the numbers behind it. At most 100,000 steps are kept.")
            .example(r#"example("textbook") |> nj |> trace"#),
        Command::new("script", Family::Keeping, "Gives the least script that rebuilds a value.", |call| Ok(script::script(&call.get("x")?).into()))
            .param(Param::new("x", Type::Any, "any value"))
            .details("The script holds every seed, and a checksum of each input file, so that replaying it warns if one has changed. It ends by printing the value.")
            .example("t = example(\"apes\") |> dist(model=k80) |> nj\nscript(t)"),
        Command::effect("history", Family::Keeping, "Gives all the statements that succeeded, as a script.", |_, shell| {
            Ok(shell.session.transcript().iter().map(|statement| format!("{statement}\n")).collect::<String>().into())
        })
        .details("`save(history(), \"today.phy\")` keeps them for `run`.")
        .example("x = 1 + 1\nhistory()"),
    ]
}

fn trace(call: &Call) -> Result<Value> {
    let site = call.optional::<usize>("site")?.map(|site| site - 1);
    Ok(call.get::<Value>("x")?.trace(site, &call.cx)?.into())
}
