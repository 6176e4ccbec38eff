//! Imports run one way: between the modules of src/lib.rs, and between the files and folders of any one folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use regex::Regex;

use crate::common::project;

/// A module or an item, from the crate's root.
type ItemPath = Vec<String>;

/// The code of every module, without its comments and tests.
fn modules() -> BTreeMap<ItemPath, String> {
    fn gather(folder: &Path, parent: &[String], found: &mut BTreeMap<ItemPath, String>) {
        for entry in folder.read_dir().unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_stem().unwrap().to_str().unwrap();
            let own = if ["mod", "lib"].contains(&name) { parent.to_vec() } else { [parent, &[name.into()]].concat() };
            if ["tests", "testing", "snapshots", "main"].contains(&name) {
                continue;
            } else if path.is_dir() {
                gather(&path, &own, found);
            } else {
                let text = std::fs::read_to_string(&path).unwrap();
                let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
                let code = product.lines().filter(|line| !line.trim_start().starts_with("//"));
                found.insert(own, code.collect::<Vec<_>>().join("\n"));
            }
        }
    }
    let mut found = BTreeMap::new();
    gather(&project("src"), &[], &mut found);
    found
}

/// `a::{b, c::{d}}` gives `a::b` and `a::c::d`.
fn without_braces(tree: &str) -> Vec<String> {
    let mut paths = Vec::new();
    let mut prefixes = vec![String::new()];
    for piece in tree.split_inclusive(['{', ',', '}']) {
        let word = piece.trim_end_matches(['{', ',', '}']).split_whitespace().next().unwrap_or_default();
        let path = format!("{}{word}", prefixes.last().unwrap());
        if piece.ends_with('{') {
            prefixes.push(path);
        } else if !word.is_empty() {
            paths.push(path);
        }
        if piece.ends_with('}') {
            prefixes.pop();
        }
    }
    paths
}

/// The items of this crate that each module names.
fn imports(modules: &BTreeMap<ItemPath, String>) -> BTreeMap<&ItemPath, Vec<ItemPath>> {
    let mention =
        Regex::new(r"(?m)^ *(?:pub\S* |pub\(in \S+ )?use ([^;]+);|pub\(in [\w:]+\)|\b((?:crate|super)(?:::\w+)+)")
            .unwrap();
    let absolute = |module: &ItemPath, path: &str| {
        let mut whole = module.clone();
        for segment in path.split("::") {
            match segment {
                "crate" => whole.clear(),
                "super" => _ = whole.pop(),
                "self" => {}
                name => whole.push(name.to_owned()),
            }
        }
        whole
    };
    let of_module = |module, code| {
        let trees = mention.captures_iter(code).filter_map(|found| found.get(1).or(found.get(2)));
        trees.flat_map(|tree| without_braces(tree.as_str())).map(|path| absolute(module, &path)).collect()
    };
    modules.iter().map(|(module, code)| (module, of_module(module, code))).collect()
}

/// Each module that names an item, with the module that defines the item.
fn dependencies() -> BTreeSet<(ItemPath, ItemPath)> {
    let modules = modules();
    let imports = imports(&modules);
    let home = |item: &ItemPath| {
        let mut item = item.clone();
        let mut module = ItemPath::new();
        // Each turn follows one `use`, and no item is passed on more often than the folders are deep.
        for _ in 0..8 {
            let depth = (0..=item.len()).rfind(|&depth| modules.contains_key(&item[..depth])).unwrap();
            module = item[..depth].to_vec();
            match imports[&module].iter().find(|path| path.last() == item.get(depth)) {
                Some(source) => item = source.clone(),
                None => break,
            }
        }
        module
    };
    imports.iter().flat_map(|(&user, items)| items.iter().map(|item| (user.clone(), home(item)))).collect()
}

#[test]
fn a_module_uses_only_those_before_it() {
    let declaration = Regex::new(r"(?m)^(?:pub )?mod (\w+);").unwrap();
    let library = &modules()[&ItemPath::new()];
    let order: Vec<&str> = declaration.captures_iter(library).map(|found| found.extract::<1>().1[0]).collect();
    let rank = |module: &ItemPath| order.iter().position(|name| Some(*name) == module.first().map(String::as_str));
    let dependencies = dependencies();
    assert!(dependencies.len() > 1000);
    for (user, used) in dependencies.iter().filter(|(user, _)| !user.is_empty()) {
        assert!(rank(used) <= rank(user), "{user:?} uses {used:?}");
    }
}

#[test]
fn no_siblings_import_each_other_in_a_circle() {
    let mut edges = BTreeSet::new();
    for (user, used) in dependencies() {
        if let Some(depth) = user.iter().zip(&used).position(|(a, b)| a != b) {
            edges.insert((user[..=depth].join("::"), used[..=depth].join("::")));
        }
    }
    // An edge that nothing leads to, or that leads nowhere, is on no circle.
    loop {
        let (users, used): (BTreeSet<String>, BTreeSet<String>) = edges.iter().cloned().unzip();
        let before = edges.len();
        edges.retain(|(from, to)| used.contains(from) && users.contains(to));
        if edges.len() == before {
            break;
        }
    }
    assert!(edges.is_empty(), "{edges:#?}");
}

#[test]
fn only_os_calls_the_operating_system() {
    let call = Regex::new(r"\b(rustix|signal_hook|libc)::|\bstd::os::|\.(spawn|output)\(\)|/proc/|/sys/").unwrap();
    let modules = modules();
    let callers = modules.iter().filter(|(_, code)| call.is_match(code)).map(|(module, _)| module[0].as_str());
    assert_eq!(callers.collect::<BTreeSet<_>>(), BTreeSet::from(["os"]));
}
