//! Imports run one way: a module uses only those that src/lib.rs declares before it.

use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(Some(path.with_extension("rs")).filter(|file| file.exists())),
    }
}

#[test]
fn a_module_uses_only_those_before_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let library = std::fs::read_to_string(root.join("lib.rs")).unwrap();
    let modules: Vec<&str> = library
        .lines()
        .filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';'))
        .collect();
    assert!(modules.len() > 10);
    for (position, module) in modules.iter().enumerate() {
        let later = modules[position + 1..].iter().filter(|&&later| later != "testing");
        let pattern = regex::Regex::new(&format!(
            r"crate::(\{{[^;]*)?\b({})\b",
            later.copied().chain(["NONE"]).collect::<Vec<_>>().join("|")
        ))
        .unwrap();
        for file in sources(&root.join(module)).iter().filter(|file| !file.ends_with("tests.rs")) {
            let text = std::fs::read_to_string(file).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            assert_eq!(pattern.find(product).map(|found| found.as_str()), None, "in {file:?}");
        }
    }
}
