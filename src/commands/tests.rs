use std::collections::HashSet;
use std::sync::Arc;

use super::{REGISTRY, papers};
use crate::context::Step;
use crate::error::ErrorKind;
use crate::render::{self, Look};
use crate::session::{Action, Command, Data, Family, Need, Param, Registry, Role, Session, Type, guarded};
use crate::testing::context;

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
            let is_known = command.find_param(param).is_some() || crate::session::Call::FINDINGS.contains(&param);
            assert!(is_known, "{}: a citation names `{param}`", command.name);
        }
    }
}

#[test]
fn what_the_bootstrap_needs_is_declared() {
    for command in REGISTRY.iter() {
        let has = |role| command.params.iter().any(|param| param.role == role);
        assert!(has(Role::Resampled) || !has(Role::PerSite), "{}: nothing has the sites", command.name);
        let is_method = command.method.is_some() && command.family != Family::Data;
        let builds_from_sites = is_method && command.params[0].accepts == Type::Alignment;
        assert!(has(Role::Resampled) || !builds_from_sites, "{}: `bootstrap` cannot resample it", command.name);
    }
}

#[test]
fn every_paper_is_cited_and_stands_once() {
    let cited: HashSet<&str> = REGISTRY.iter().flat_map(Command::papers).collect();
    for paper in papers::all() {
        assert!(cited.contains(paper.short), "nothing cites {}", paper.short);
        let twins = papers::all().into_iter().filter(|other| other.short == paper.short || other.full == paper.full);
        assert_eq!(twins.count(), 1, "{}", paper.short);
    }
}

/// Saves what `code` binds under one declaration of `scale`, and opens it under another.
fn reopened_with_another_default(code: &str) -> Session {
    let session = |default: f64| {
        let scale = Command::new("scale", Family::Basics, "Scales.", |call| {
            let factor = call.get::<f64>("factor")?;
            call.cx.record(|| Step::new(format!("by {factor}")));
            Ok((call.get::<f64>("x")? * factor).into())
        });
        let scale = scale
            .param(Param::new("x", Type::Number, "a number"))
            .param(Param::new("factor", Type::Number, "the factor").or(default))
            .traced();
        Session::with_registry(Box::leak(Box::new(Registry::new(REGISTRY.iter().cloned().chain([scale])))))
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.physh");
    session(2.0).run(&format!("{code}; save_session({path:?})")).unwrap();
    let mut later = session(3.0);
    later.run(&format!("open_session({path:?})")).unwrap();
    later
}

#[test]
fn a_recipe_keeps_the_defaults_that_it_was_made_with() {
    let mut session = reopened_with_another_default("x = scale(5)");
    let printed = session.run("script(x); trace(x).steps[1].text").unwrap();
    assert!(printed[0].as_str().unwrap().contains("scale(5, factor=2)"), "{printed:?}");
    assert_eq!(printed[1].as_str(), Some("by 2"));
}

#[test]
fn completing_a_stored_trace_can_be_cancelled_and_tried_again() {
    let session = reopened_with_another_default("steps = trace(nj(dist(example())))");
    let steps = session.get("steps").unwrap();
    let Data::Trace(trace) = steps.data() else { panic!() };
    let cancelled = context();
    cancelled.monitor().cancel();
    assert_eq!(steps.complete_trace(&cancelled).unwrap_err().kind(), ErrorKind::Interrupted);
    assert!(trace.lacks_parts());
    steps.complete_trace(&context()).unwrap();
    assert!(!trace.lacks_parts());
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
    assert_eq!(tree.trace(None, &context()).unwrap().steps.len(), 6);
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
