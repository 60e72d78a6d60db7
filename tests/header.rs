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

/// MATLAB's `loadlibrary` parses only a plain subset of C.
#[test]
fn the_header_keeps_to_plain_c() {
    let code: String = GENERATED
        .split("/*")
        .map(|part| part.split_once("*/").map_or(part, |(_, code)| code))
        .collect();
    let includes: Vec<_> = code.lines().filter(|line| line.starts_with("#include")).collect();
    assert_eq!(includes, ["#include <stddef.h>", "#include <stdint.h>"]);
    for word in ["union", "enum", "(*", "size_t", "bool", "uint32_t", "uint64_t"] {
        assert!(!code.contains(word), "the header uses {word}");
    }
    for name in code.lines().filter_map(|line| line.strip_prefix("#define ")) {
        assert!(name.starts_with("GFB_"), "the header defines {name}");
    }
}
