use std::sync::Arc;

use super::REGISTRY;
use crate::error::ErrorKind;
use crate::session::{Command, Data, Family, Need, Registry, Session};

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
    let (matrix, tree) = (Arc::downgrade(matrix), session.get("t").unwrap().clone());
    drop(session);
    assert_eq!(matrix.strong_count(), 0);
    assert_eq!(tree.trace(None, &crate::testing::context()).unwrap().steps.len(), 6);
}
