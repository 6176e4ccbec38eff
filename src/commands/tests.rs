use std::sync::Arc;

use super::REGISTRY;
use crate::error::ErrorKind;
use crate::render::{self, Look};
use crate::session::{Action, Command, Data, Family, Need, Registry, Session, Type, guarded};

#[test]
fn every_declaration_is_complete() {
    for command in REGISTRY.iter() {
        assert!(command.summary.ends_with('.'), "{}: the summary is no sentence", command.name);
        assert!(command.example.contains(command.name), "{}: the example does not use it", command.name);
        for param in &command.params {
            assert!(!param.summary.is_empty(), "{}: `{}` is not described", command.name, param.name);
            if let Need::Default(default) = &param.need {
                param.check(command.name, default).unwrap();
            }
        }
        for (param, _) in command.citations.iter().filter_map(|citation| citation.only_for) {
            assert!(command.find_param(param).is_some(), "{}: a citation names `{param}`", command.name);
        }
    }
}

#[test]
fn a_bug_in_a_command_leaves_the_session_as_it_was() {
    let faulty = Command::new("faulty", Family::Basics, "Fails.", |_| panic!("index out of range"));
    let mut session = Session::with_registry(Box::leak(Box::new(Registry::new([faulty]))));
    let failure = session.run("x = 1; for i in 1..2 { x = 2; faulty() }").unwrap_err();
    assert!(failure.error().kind() == ErrorKind::Bug && failure.to_string().contains("index out of range"));
    assert_eq!(session.run("x").unwrap()[0].as_number(), Some(1.0));
    assert!(session.get("i").is_none());
}

#[test]
fn a_recipe_keeps_no_large_value_in_between() {
    let mut session = Session::new();
    session.run("d = dist(example()); t = nj(d)").unwrap();
    let Data::Distances(matrix) = session.get("d").unwrap().data() else { panic!() };
    let matrix = Arc::downgrade(matrix);
    let tree = session.get("t").unwrap().clone();
    drop(session);
    assert_eq!(matrix.strong_count(), 0);
    assert_eq!(tree.trace(None, &crate::testing::context()).unwrap().steps.len(), 6);
}

/// Calls of a command with every mix of the bound values that it takes, each with every choice.
fn awkward_calls(command: &Command, session: &Session) -> Vec<String> {
    let mut calls = vec![String::new()];
    for param in command.params.iter().filter(|param| matches!(param.need, Need::Required | Need::Rest)) {
        let fitting = || session.bindings().filter(|(_, value)| param.check(command.name, value).is_ok());
        calls = calls.iter().flat_map(|before| fitting().map(move |(name, _)| format!("{before}{name}, "))).collect();
    }
    let settings = command.params.iter().flat_map(|param| match (param.accepts, &param.need) {
        (Type::Choice(words), _) => words.iter().map(|word| format!("{}=\"{word}\"", param.name)).collect(),
        (Type::Bool, Need::Default(_) | Need::Optional) => vec![format!("{}=true", param.name)],
        (Type::Count(_) | Type::Number | Type::Between(..), Need::Optional) if param.name != "seed" => {
            vec![format!("{}=1", param.name)]
        }
        (Type::Names, Need::Optional) => vec![format!("{}=name", param.name)],
        _ => Vec::new(),
    });
    let settings: Vec<String> = settings
        .chain([String::new()])
        .filter(|setting| !setting.contains("slurm") && !setting.contains("mafft"))
        .collect();
    calls
        .iter()
        .flat_map(|call| settings.iter().map(move |setting| format!("{}({call}{setting})", command.name)))
        .collect()
}

#[test]
fn no_command_panics_or_passes_nan_on_for_degenerate_input() {
    let mut session = Session::new();
    session.run(include_str!("../../tests/fixtures/awkward.phy")).unwrap();
    let mut faults = Vec::new();
    let mut results = 0;
    for command in REGISTRY.iter().filter(|command| matches!(command.action, Action::Pure(_))) {
        for call in awkward_calls(command, &session) {
            let shown = |code: &str, session: &mut Session| {
                let values = session.run(code).map_err(|failure| failure.error)?;
                let look = Look { width: 40, height: Some(10), ..Look::PLAIN };
                guarded(|| {
                    values
                        .iter()
                        .map(|value| format!("{:?}{:?}", render::show(value, &look), value.to_json()))
                        .collect::<String>()
                })
            };
            let traced = command.is_traced.then(|| format!("trace({call})"));
            for code in std::iter::once(call).chain(traced) {
                match shown(&code, &mut session) {
                    Ok(text) if text.contains("NaN") || text.contains(":inf") || text.contains(":-inf") => {
                        faults.push(format!("{code}: not a number"))
                    }
                    Ok(_) => results += 1,
                    Err(error) if error.kind() == ErrorKind::Bug => faults.push(format!("{code}: {error}")),
                    Err(_) => break,
                }
            }
        }
    }
    assert!(faults.is_empty() && results > 1000, "{results} results; faults:\n{}", faults.join("\n"));
}
