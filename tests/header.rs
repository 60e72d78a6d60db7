//! The committed header against the generated one.

mod common;

const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/gfb.h"));

#[test]
fn the_committed_header_is_current() {
    let path = common::project_path("include/gfb.h");
    if std::env::var_os("GFB_WRITE_HEADER").is_some() {
        std::fs::write(&path, GENERATED).unwrap();
    }
    let committed = std::fs::read_to_string(path).unwrap();
    assert!(committed == GENERATED, "include/gfb.h is stale; run `make header`");
}

#[test]
fn the_header_states_the_crates_version_and_limits() {
    use gfb::ffi::{graph::*, settings::*};
    let version = format!("{GFB_VERSION_MAJOR}.{GFB_VERSION_MINOR}.{GFB_VERSION_PATCH}");
    assert_eq!(version, env!("CARGO_PKG_VERSION"));
    assert_eq!(GFB_MAX_VERTICES as usize, gfb::MAX_VERTICES);
    assert_eq!(GFB_MAX_EDGES as usize, gfb::MAX_EDGES);
}

fn without_comments(header: &str) -> String {
    header.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code)).collect()
}

/// Each constant, type and prototype, with its spacing folded.
fn declarations(header: &str) -> Vec<String> {
    let code = without_comments(header);
    let (constants, rest): (Vec<&str>, Vec<&str>) =
        code.lines().partition(|line| line.starts_with('#'));
    let rest = rest.join(" ").replace("extern \"C\" {", "");
    let all = constants.into_iter().chain(rest.split(';'));
    all.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_header_keeps_every_declaration_of_the_release() {
    let (released, current) =
        (declarations(include_str!("../c_tests/abi/gfb.h")), declarations(GENERATED));
    assert!(released.len() > 100);
    for declaration in released {
        let may_rise = ["GFB_VERSION_MINOR", "GFB_VERSION_PATCH"]
            .iter()
            .any(|name| declaration.contains(name));
        assert!(may_rise || current.contains(&declaration), "changed or gone: {declaration}");
    }
}

/// MATLAB's `loadlibrary` parses only a plain subset of C.
#[test]
fn the_header_keeps_to_plain_c() {
    let code = without_comments(GENERATED);
    let includes: Vec<_> = code.lines().filter(|line| line.starts_with("#include")).collect();
    assert_eq!(includes, ["#include <stddef.h>", "#include <stdint.h>"]);
    for word in ["union", "enum", "(*", "size_t", "bool", "uint32_t", "uint64_t"] {
        assert!(!code.contains(word), "the header uses {word}");
    }
    for name in code.lines().filter_map(|line| line.strip_prefix("#define ")) {
        assert!(name.starts_with("GFB_"), "the header defines {name}");
    }
}
