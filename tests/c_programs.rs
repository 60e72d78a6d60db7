//! Compiles the C programs, links them against the shared library and runs them: under Valgrind if
//! `GFB_VALGRIND` is set. `GFB_TEST_LIBRARY` names another build of the library to test.
#![cfg(target_os = "linux")]

mod common;

use common::{data, project_path};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

const WARNINGS: [&str; 4] = ["-Wall", "-Wextra", "-Werror", "-pedantic"];

fn compiler(cpp: bool) -> Command {
    let mut build = cc::Build::new();
    build.cpp(cpp).cargo_metadata(false).cargo_warnings(false).opt_level(1).debug(true);
    build.target(env!("GFB_TARGET")).host(env!("GFB_TARGET")).include(project_path("include"));
    let mut command = build.get_compiler().to_command();
    command.arg(if cpp { "-std=c++11" } else { "-std=c99" }).args(WARNINGS);
    command
}

fn succeed(command: &mut Command) -> String {
    let shown = format!("{:?} {:?}", command.get_program(), command.get_args().collect::<Vec<_>>());
    let output = command.output().unwrap_or_else(|error| panic!("{shown}: {error}"));
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{shown}: {}\n{stdout}{stderr}", output.status);
    assert_eq!(stderr, "", "{shown} printed");
    stdout
}

/// The shared library that was built with this test. Where that is, is Cargo's own affair, so this
/// repeats the request, which leaves nothing to compile, and reads the path from Cargo's report.
fn built_library() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["test", "--no-run", "--test", "c_programs", "--message-format=json"]);
    cargo.args((env!("GFB_PROFILE") == "release").then_some("--release"));
    let output = cargo.current_dir(project_path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let report = String::from_utf8(output.stdout).unwrap();
    report.split('"').find(|text| text.ends_with("/libgfb.so")).expect("Cargo built it").into()
}

/// A folder that holds the library under the names that the linker and the loader ask for.
static LIBRARY_FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = std::env::var_os("GFB_TEST_LIBRARY").map_or_else(built_library, PathBuf::from);
    let folder = scratch("library");
    for name in ["libgfb.so", concat!("libgfb.so.", env!("CARGO_PKG_VERSION_MAJOR"))] {
        std::fs::copy(&library, folder.join(name)).unwrap();
    }
    folder
});

/// A run under Valgrind has its own folders, so that it may overlap with a plain run.
fn scratch(name: impl AsRef<Path>) -> PathBuf {
    let run = if is_under_valgrind() { "valgrind" } else { "plain" };
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(run).join(name);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn is_under_valgrind() -> bool {
    std::env::var_os("GFB_VALGRIND").is_some()
}

fn run(compiler: Command, source: &Path, arguments: &[&str]) -> String {
    built(compiler, source)(arguments)
}

/// Builds a program in a folder of its own. The result runs it there, and gives what it printed.
fn built(mut compiler: Command, source: &Path) -> impl Fn(&[&str]) -> String + use<> {
    let name =
        source.strip_prefix(project_path("")).unwrap_or(source).to_str().unwrap().replace('/', "-");
    let (library, folder) = (&*LIBRARY_FOLDER, scratch(name));
    let program = folder.join("program");
    compiler.arg(source).arg("-o").arg(&program).arg("-L").arg(library);
    succeed(compiler.args(["-pthread", "-Wl,--as-needed", "-lgfb", "-lm", "-ldl"]));

    move |arguments| {
        let mut command = Command::new(&program);
        if is_under_valgrind() {
            command = Command::new("valgrind");
            command.args(["--quiet", "--error-exitcode=9", "--leak-check=full"]).arg(&program);
        }
        succeed(command.args(arguments).current_dir(&folder).env("LD_LIBRARY_PATH", library))
    }
}

#[test]
fn every_c_test_passes() {
    let files =
        std::fs::read_dir(project_path("c_tests")).unwrap().map(|entry| entry.unwrap().path());
    let mut sources: Vec<PathBuf> =
        files.filter(|path| path.extension().is_some_and(|end| end == "c")).collect();
    assert!(sources.len() >= 7);
    sources.extend(
        ["1.0", "1.1"].map(|release| project_path(&format!("c_tests/abi/{release}/release.c"))),
    );
    std::thread::scope(|scope| {
        for source in &sources {
            scope.spawn(move || {
                assert_eq!(run(compiler(false), source, &[]), "", "{source:?} printed")
            });
        }
    });
}

#[test]
fn the_readmes_program_prints_what_it_says() {
    let source = project_path("examples/first.c");
    let text = std::fs::read_to_string(&source).unwrap();
    assert!(
        include_str!("../README.md").contains(&text),
        "the README differs from examples/first.c"
    );
    assert_eq!(run(compiler(false), &source, &[]), "7.5 -4.5 -2.5 1.5\n");
}

#[test]
fn the_tutorial_quotes_a_program_that_does_what_it_says() {
    let unindented = |code: &str| code.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let program = unindented(include_str!("../examples/tutorial.c"));
    for block in include_str!("../docs/tutorial.md").split("```c\n").skip(1) {
        let code = block.split_once("```").unwrap().0;
        assert!(program.contains(&unindented(code)), "examples/tutorial.c lacks:\n{code}");
    }
    let report = run(compiler(false), &project_path("examples/tutorial.c"), &[]);
    let numbers: Vec<f64> =
        report.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    let [round_trip, _, filtered, bytes, decoded] = numbers[..] else { panic!("{report}") };
    assert!(round_trip < 1e-12 && filtered < 0.03 && bytes < 2000.0 && decoded <= 1e-3, "{report}");
}

#[test]
fn the_demo_gets_the_precipitation_back() {
    let signals = project_path("examples/data/precip_annual.mtx");
    let report = run(
        compiler(false),
        &project_path("examples/demo.c"),
        &[signals.to_str().unwrap(), "168x360"],
    );
    let row = |name: &str| -> Vec<f64> {
        let line = report.lines().find_map(|line| line.trim().strip_prefix(name)).unwrap();
        line.split_whitespace().map(|word| word.parse().unwrap()).collect()
    };
    for basis in ["packet", "wavelet", "adapted"].map(row) {
        assert!(basis[3] < 1e-9 && basis[4] > basis[5] && basis[5] > basis[6], "{report}");
    }
    let values = gfb::Signals::read(signals).unwrap().values;
    let range = values.iter().fold(f64::MIN, |a, &b| a.max(b))
        - values.iter().fold(f64::MAX, |a, &b| a.min(b));
    let compressed = row("1e-03");
    assert!(compressed[1] > 10.0 && compressed[2] <= 1.00001e-3 * range, "{report}");
    let (streams, series) = (row("streams"), row("a series"));
    assert!(3.0 * series[0] < streams[0] && series[2] <= 1e-3, "{report}");
}

#[test]
fn a_c_program_writes_each_real_run_and_reads_it_back() {
    let program = built(compiler(false), &project_path("examples/series.c"));
    let Some(runs) = data::runs() else { return };
    let mut fields = Vec::new();
    for run in
        data::entries(&runs).into_iter().map(|name| runs.join(name)).filter(|run| run.is_dir())
    {
        let files = data::entries(&run)
            .into_iter()
            .filter(|file| file.ends_with(".npy") && file != "coords.npy");
        fields.extend(
            files.map(|file| ["graph.mtx", "coords.npy", &file].map(|file| run.join(file))),
        );
    }
    assert!(fields.len() >= 9);
    for paths in fields.iter().step_by(if is_under_valgrind() { 7 } else { 1 }) {
        let [graph, coordinates, field] = paths.each_ref().map(|path| path.to_str().unwrap());
        let report = program(&[graph, coordinates, field, "1e-3", "run.frames"]);
        assert!(
            report.split(' ').next().unwrap().parse::<f64>().unwrap() < 4.0,
            "{field}: {report}"
        );
    }
}

#[test]
fn the_header_compiles_and_links_as_cpp() {
    if compiler(true).arg("--version").output().is_err() {
        return common::skip("no C++ compiler");
    }
    let source = scratch("sources").join("version.cpp");
    std::fs::write(
        &source,
        "#include <gfb.h>\n#include <cstdio>\nint main() { std::puts(gfb_version()); }\n",
    )
    .unwrap();
    assert_eq!(run(compiler(true), &source, &[]).trim(), env!("CARGO_PKG_VERSION"));
}
