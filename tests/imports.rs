//! Imports run down the list of layers and never up, and no files import each other in a cycle.
//! A re-export is followed to the file that defines the name, and is no import itself.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const LAYERS: [&str; 8] =
    ["ffi", "codec", "analysis", "transform", "hierarchy", "graph", "simd", "base"];

/// The names that lead from the crate's root to a module or an item.
type Name = Vec<String>;
type Imports = BTreeMap<Name, BTreeSet<Name>>;

fn read_modules(path: &Path, name: Name, sources: &mut BTreeMap<Name, String>) {
    for entry in std::fs::read_dir(path).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let is_own = stem == "mod" || stem == "lib";
        let name = name.iter().cloned().chain((!is_own).then_some(stem)).collect();
        if path.is_dir() {
            read_modules(&path, name, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            sources.insert(name, std::fs::read_to_string(&path).unwrap());
        }
    }
}

/// Words and single marks, without comments and unit tests.
fn tokens(source: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let code = source.split("#[cfg(test)]\nmod ").next().unwrap();
    let mut tokens = Vec::new();
    for mut rest in code.lines().map(|line| line.split("//").next().unwrap().trim()) {
        while let Some(first) = rest.chars().next() {
            let word = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
            let mark = if rest.starts_with("::") { 2 } else { first.len_utf8() };
            let (token, after) = rest.split_at(word.max(mark));
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}

/// Takes `a::{b, c::d}` from the front, and adds each of its paths to `found`.
fn take_paths(tokens: &mut &[&str], mut prefix: Name, found: &mut Vec<Name>) {
    match *tokens.split_off_first().unwrap() {
        "{" => {
            while tokens[0] != "}" {
                take_paths(tokens, prefix.clone(), found);
                while tokens[0] != "}" && *tokens.split_off_first().unwrap() != "," {}
            }
            *tokens = &tokens[1..];
            return;
        }
        "crate" => prefix.clear(),
        "super" => drop(prefix.pop()),
        "self" => {}
        word => prefix.push(word.to_owned()),
    }
    match tokens.strip_prefix(&["::"]) {
        Some(rest) => {
            *tokens = rest;
            take_paths(tokens, prefix, found);
        }
        None => found.push(prefix),
    }
}

fn imports(sources: &BTreeMap<Name, String>) -> Imports {
    let (mut used, mut exported) = (Vec::new(), BTreeMap::new());
    for (module, source) in sources {
        let all = tokens(source);
        let mut rest = &all[..];
        while let [first, second, ..] = *rest {
            let before = &all[..all.len() - rest.len()];
            let is_child = sources.contains_key(&[&module[..], &[first.to_owned()]].concat());
            let is_local = is_child || ["crate", "super", "self"].contains(&first);
            if !is_local || second != "::" || before.ends_with(&["::"]) {
                rest = &rest[1..];
                continue;
            }
            let mut paths = Vec::new();
            take_paths(&mut rest, module.clone(), &mut paths);
            for path in paths {
                if before.ends_with(&["pub", "use"]) || before.ends_with(&[")", "use"]) {
                    exported.insert([&module[..], &path[path.len() - 1..]].concat(), path);
                } else {
                    used.push((module, path));
                }
            }
        }
    }
    let mut imports = Imports::new();
    for (module, mut path) in used {
        while !sources.contains_key(&path) {
            path = exported.get(&path).cloned().unwrap_or_else(|| path[..path.len() - 1].to_vec());
        }
        imports.entry(module.clone()).or_default().extend((path != *module).then_some(path));
    }
    imports
}

fn faults(mut imports: Imports) -> Vec<String> {
    let layer =
        |name: &Name| LAYERS.iter().position(|layer| name.first().is_some_and(|top| top == layer));
    let mut faults = Vec::new();
    for (from, to) in imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to))) {
        if layer(from).is_none() || layer(to) < layer(from) {
            faults.push(format!("{} imports {}", from.join("::"), to.join("::")));
        }
    }
    // A file that imports none of the others, or that none of them imports, is in no cycle.
    while let Some(outside) = imports.iter().find(|(name, all)| {
        !all.iter().any(|to| imports.contains_key(to))
            || !imports.values().any(|all| all.contains(*name))
    }) {
        imports.remove(&outside.0.clone());
    }
    faults.extend(imports.keys().map(|name| format!("{} is in a cycle", name.join("::"))));
    faults
}

#[test]
fn imports_run_down_the_layers_without_a_cycle() {
    let mut sources = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Name::new(), &mut sources);
    let imports = imports(&sources);
    assert!(imports.len() > 50, "only {} files were understood", imports.len());
    assert_eq!(faults(imports), [""; 0]);
}

#[test]
fn an_upward_import_and_a_cycle_are_found_through_reexports() {
    let files = [
        ("", "pub use graph::Graph;"),
        ("base", "fn size(graph: &crate::Graph) {}"),
        ("graph", "pub use a::Graph; fn f() { b::g() }"),
        ("graph a", "use super::{b::{self, g}, c};"),
        ("graph b", "use super::Graph;"),
        ("graph c", "// use super::a;"),
    ];
    let name = |words: &str| words.split_whitespace().map(String::from).collect();
    let sources = files.map(|(words, source)| (name(words), source.to_owned())).into();
    let expected = ["base imports graph::a", "graph::a is in a cycle", "graph::b is in a cycle"];
    assert_eq!(faults(imports(&sources)), expected);
}
