//! docs/commands.md, made from the declarations.

use super::REGISTRY;
use crate::named::Named;
use crate::render::help::{members, param_meaning, remarks};
use crate::session::{Command, Family};

fn section(command: &Command) -> String {
    let mut text = format!(
        "### {}\n\n`{}`\n\n{}",
        command.name,
        command.signature(),
        format!("{} {}", command.summary, command.details).trim()
    );
    text += &format!("{}\n\n", remarks(command));
    for param in &command.params {
        text += &format!("- `{}`: {}\n", param.name, param_meaning(param));
    }
    text += &format!("{}```physh\n{}\n```\n\n", if command.params.is_empty() { "" } else { "\n" }, command.example);
    let papers = command.papers();
    if papers.is_empty() { text } else { format!("{text}After {}.\n\n", papers.join("; ")) }
}

fn manual() -> String {
    let mut text = String::from(
        "# Commands\n\n<!-- Made from the declarations in src/commands: UPDATE_MANUAL=1 cargo test --lib manual \
         -->\n\nAn argument with a value has that default, `a|b` lists choices with the default first, and `name=` is \
         optional.\n`help NAME` shows the same text, and `cite(x)` gives the papers in full.\n\n| Group | Commands \
         |\n|---|---|\n",
    );
    for &family in Family::ALL {
        let links: Vec<String> =
            members(&REGISTRY, family).map(|command| format!("[{0}](#{0})", command.name)).collect();
        text += &format!("| {} | {} |\n", family.title(), links.join(", "));
    }
    text += "\n";
    for &family in Family::ALL {
        text += &format!("## {}\n\n{}", family.title(), members(&REGISTRY, family).map(section).collect::<String>());
    }
    text.trim_end().to_owned() + "\n"
}

#[test]
fn the_manual_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/commands.md");
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        std::fs::write(path, manual()).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == manual(), "run: UPDATE_MANUAL=1 cargo test --lib manual");
}
