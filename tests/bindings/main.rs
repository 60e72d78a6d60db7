//! Keeps the bindings and their manual in step with `gfb.h`, with no other compiler at hand.
//!
//! The C++ header and the MEX gateway include `gfb.h`, so their compilers check every call. Fortran
//! and Julia declare the calls again, and those declarations are generated here.

mod fortran;
mod header;
mod julia;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Where each binding calls the library, and how its comments begin.
const BINDINGS: [(&str, &str); 4] = [
    ("include/gfb.hpp", "//"),
    ("bindings/fortran", "!"),
    ("bindings/julia/src", "#"),
    ("bindings/matlab/mex", "//"),
];

fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

fn read(relative: &str) -> String {
    fs::read_to_string(path(relative)).unwrap_or_else(|error| panic!("{relative}: {error}"))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn without_block_comments(text: &str) -> String {
    text.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code)).collect()
}

/// The identifiers in a file, or in a folder's own files, outside comments and generated code.
fn identifiers((source, comment): (&str, &str)) -> HashSet<String> {
    let files: Vec<_> = match fs::read_dir(path(source)) {
        Ok(folder) => folder.map(|entry| entry.unwrap().path()).filter(|p| p.is_file()).collect(),
        Err(_) => vec![path(source)],
    };
    let mut found = HashSet::new();
    for file in files {
        let text = without_block_comments(&fs::read_to_string(file).unwrap());
        if !text.contains("Generated from gfb.h") {
            let code = text.lines().filter_map(|line| line.split(comment).next());
            found.extend(code.flat_map(words).map(String::from));
        }
    }
    found
}

#[test]
fn the_declarations_are_those_of_the_header() {
    let header = header::parse();
    for (file, generated) in [
        ("bindings/fortran/c_constants.inc", fortran::constants(&header)),
        ("bindings/fortran/c_interfaces.inc", fortran::interfaces(&header)),
        ("bindings/julia/src/libgfb.jl", julia::declarations(&header)),
    ] {
        if std::env::var_os("GFB_WRITE_DECLARATIONS").is_some() {
            fs::write(path(file), &generated).unwrap();
        }
        assert!(read(file) == generated, "{file} differs from gfb.h; run `make header`");
    }
}

#[test]
fn every_binding_covers_every_call() {
    let [cpp, fortran, julia, matlab] = BINDINGS.map(identifiers);
    let mut missing = Vec::new();
    for function in &header::parse().functions {
        let (name, family) = (function.name(), function.family());
        let twin = &name[family.len()..];
        // A call is also covered by its more general form.
        let uses = |code: &HashSet<String>, family: &str, twin: &str| {
            ["", "_batch", "_strided"]
                .iter()
                .any(|form| code.contains(&[family, form, twin].concat()))
        };
        for (language, covered) in [
            ("C++", uses(&cpp, family, twin)),
            // Julia indexes with 64 bits. Generic names and a macro reach the twins in the others.
            ("Julia", uses(&julia, family, twin.trim_end_matches("_i32"))),
            ("Fortran", uses(&fortran, &fortran::local_name(family), "")),
            ("MATLAB", uses(&matlab, family, "")),
        ] {
            missing.extend((!covered).then(|| format!("{language} does not call {name}")));
        }
    }
    assert!(missing.is_empty(), "{missing:#?}");
}

/// Fortran hands on all constants as they are, and C++ the statuses. The rest get names of their own.
#[test]
fn every_binding_names_every_option_and_status() {
    let [cpp, _, julia, matlab] = BINDINGS.map(identifiers);
    for (name, _) in &header::parse().constants {
        if !name.starts_with("GFB_VERSION_") && !name.starts_with("GFB_MAX_") {
            assert!(name.starts_with("GFB_ERROR_") || cpp.contains(name), "C++ lacks {name}");
            assert!(julia.contains(name), "Julia lacks {name}");
            assert!(matlab.contains(name), "MATLAB lacks {name}");
        }
    }
}

#[test]
fn the_julia_package_has_the_crates_version() {
    let line = format!("version = \"{}\"", env!("CARGO_PKG_VERSION"));
    assert!(read("bindings/julia/Project.toml").contains(&line), "Project.toml lacks {line}");
}

/// Every block of code but shell commands follows a `<!-- path -->` line, and is part of that file.
#[test]
fn the_manuals_snippets_are_the_tested_examples() {
    let unindented = |code: &str| code.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    for page in ["docs/install.md", "docs/languages.md"] {
        let text = read(page);
        let parts: Vec<_> = text.split("```").collect();
        let mut checked = 0;
        for [prose, block] in parts.as_chunks().0 {
            let (language, code) = block.split_once('\n').unwrap();
            if language == "sh" {
                continue;
            }
            let marker = prose.lines().last().and_then(|line| line.strip_prefix("<!-- "));
            let file = marker.and_then(|marker| marker.strip_suffix(" -->"));
            let file = file.unwrap_or_else(|| panic!("{page}: a {language} block names no file"));
            assert!(
                unindented(&read(file)).contains(&unindented(code)),
                "{page} differs from {file}"
            );
            checked += 1;
        }
        assert!(checked > 0, "{page} has no snippets");
    }
}
