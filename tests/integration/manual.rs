//! The code that the project shows to users runs.

use std::path::{Path, PathBuf};

use crate::common::{Scratch, project};

fn files(folder: &str, ending: &str) -> Vec<PathBuf> {
    let paths = project(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.to_string_lossy().ends_with(ending)).collect()
}

/// The blocks of a page that are marked as physh code.
fn blocks(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    text.split("```physh\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

#[test]
fn the_example_of_every_command_runs_alone() {
    let examples = blocks(&project("docs/commands.md"));
    assert!(examples.len() > 80);
    examples.iter().for_each(|example| _ = Scratch::new().outputs(&["-e", example], 0));
}

#[test]
fn the_tutorial_and_the_language_guide_run_from_top_to_bottom() {
    for page in ["docs/tutorial.md", "docs/language.md"] {
        let blocks = blocks(&project(page));
        assert!(blocks.len() > 3, "{page}");
        Scratch::new().outputs(&["-e", &blocks.concat()], 0);
    }
}

#[test]
fn every_script_replays_and_checks_its_claims() {
    let scripts = files("scripts", ".phy");
    assert!(scripts.len() > 5);
    for script in scripts {
        let scratch = Scratch::new();
        std::os::unix::fs::symlink(project("scripts"), scratch.path("scripts")).unwrap();
        assert!(std::fs::read_to_string(&script).unwrap().contains("assert("), "{script:?}");
        scratch.outputs(&["--check", script.to_str().unwrap()], 0);
        scratch.outputs(&[script.to_str().unwrap()], 0);
    }
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    for page in [files("", ".md"), files("docs", ".md"), files("docs/methods", ".md")].concat() {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{page:?} links to {target}");
        }
    }
}
