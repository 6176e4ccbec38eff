use super::REGISTRY;
use crate::session::Need;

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
