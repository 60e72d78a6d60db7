//! Matrix Market and METIS files, clean and as people save them.

use crate::common::{assert_fails, graphs, plans, project_path};
use gfb::ErrorKind::{self, Io, Limit, Syntax};
use gfb::{Basis, Graph, Method, Signals};

/// A square whose sides 2–3 and 4–1 are heavy, and an isolated fifth vertex.
const MARKET: &str = "%%MatrixMarket matrix coordinate real symmetric\n% a comment\n5 5 4\n2 1 1.5\n3 2 1.0e+03\n4 3 1.5\n4 1 1.0e+03\n";
const METIS: &str = "% a comment\n5 4 1\n2 3 4 2000\n1 3 3 2000\n2 2000 4 3\n3 3 1 2000\n\n";
const SIGNALS: &str =
    "%%MatrixMarket matrix array real general\n% a comment\n2 2\n1.5\n1.0e+03\n-2\n0.25\n";

#[track_caller]
fn assert_square(file: &[u8], weighted: bool) {
    let graph = Graph::parse(file).unwrap();
    assert_eq!((graph.size(), graphs::edges_of(&graph)), (5, vec![(0, 1), (0, 3), (1, 2), (2, 3)]));
    let matching = plans::canonical(&plans::aggregates(
        &plans::build(&graph, Method::Default, Basis::Packet),
        0,
    ));
    assert_eq!(matching, if weighted { [0, 1, 1, 0, 4] } else { [0, 0, 2, 2, 4] });
}

fn respellings(clean: &str) -> Vec<Vec<u8>> {
    let edits = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", "\r\r\n"),
        ("\n", "  \n\t"),
        (" ", "\t"),
        (" ", "   "),
        ("%%", "%"),
        ("%%", "\n%% "),
        ("%%", "% MatrixMarket export\n%%"),
        (" matrix ", "\u{a0}matrix\u{202f}"),
        ("% a comment", "% MatrixMarket file converted to METIS"),
        ("% a comment", "%%MatrixMarket file"),
        ("% a comment", "% MatrixMarket matrix coordinate file"),
        ("% a comment\n", "   % indented\n\n%\n"),
        ("e+03", "D+03"),
        ("1.0e+03", "+1000."),
        ("1.0e+03", "0.1+004"),
        ("1.5\n", ".15E1 % trailing\n"),
        ("\n2 ", "\n2.000000e+00 "),
    ];
    let mut texts: Vec<String> = edits.iter().map(|(from, to)| clean.replace(from, to)).collect();
    texts.extend([
        clean.into(),
        clean.to_lowercase(),
        clean.to_uppercase(),
        format!("{clean}\n\n% end\n\x1a"),
    ]);
    let mut files: Vec<Vec<u8>> = texts.into_iter().map(String::into_bytes).collect();
    let accented = clean.replace("comment", "caf\u{e9}");
    files.push(accented.chars().map(|latin1| latin1 as u8).collect());
    for text in [format!("\u{feff}{accented}"), accented] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        files.push(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
        files.push(text.into_bytes());
    }
    files
}

#[test]
fn other_encodings_line_ends_and_spellings_read_as_the_clean_file() {
    respellings(MARKET)
        .iter()
        .chain(&respellings(METIS))
        .for_each(|file| assert_square(file, true));
    assert_square(MARKET.trim_end().as_bytes(), true);
    assert_square(METIS.strip_suffix('\n').unwrap().as_bytes(), true);
    for file in respellings(SIGNALS) {
        let signals = Signals::parse(&file).unwrap();
        assert_eq!(
            (signals.n, signals.count, signals.values),
            (2, 2, vec![1.5, 1000.0, -2.0, 0.25])
        );
    }
}

fn market(kind: &str, body: &str) -> Vec<u8> {
    format!("%%MatrixMarket matrix {kind}\n{}\n", body.replace('|', "\n")).into_bytes()
}

fn array(kind: &str, size: &str, values: &str) -> Vec<u8> {
    market(&format!("array {kind}"), &format!("{size}|{}", values.replace(' ', "|")))
}

#[test]
fn every_kind_of_file_reads() {
    assert_square(&market("coordinate pattern general", "5 5 6|1 2|2 1|2 3|3 4|1 4|5 5"), false);
    assert_square(
        &market("coordinate integer skew-symmetric", "5 5 5|2 1 -1|3 2 9|4 3 1|4 1 -9|5 1 0"),
        true,
    );
    assert_square(
        &array("real general", "5 5", "7 1 0 9 0 0 7 9 0 0 0 0 7 1 0 0 0 0 7 0 0 0 0 0 7"),
        true,
    );
    assert_square(&array("integer symmetric", "5 5", "7 1 0 9 0 7 9 0 0 7 1 0 7 0 7"), true);
    assert_square(&array("real skew-symmetric", "5 5", "1 0 9 0 9 0 0 1 0 0"), true);
    assert_square(b"5 4\n2 4\n1 3\n% between\n2 4\n3 1\n\n", false);
    assert_square(b"5 4\n2 4\n3\n4\n\n\n", false);
    assert_square(b"5 4 010 2\n7 7 2 4\n7 7 1 3\n7 7 2 4\n7 7 3 1\n7 7\n", false);
    assert_square(b"5 4 111\n8 7 2 1 4 9\n8 7 1 1 3 9\n8 7 2 9 4 1\n8 7 3 1 1 9\n8 7\n", true);
    assert_square(
        b"% %%MatrixMarket matrix coordinate real general\n5 4\n2 4\n1 3\n2 4\n3 1\n\n",
        false,
    );
    assert_square(
        b"%%MatrixMarket\xa0matrix coordinate pattern general\n5 5 4\n1 2\n2 3\n3 4\n4 1",
        false,
    );
    assert_eq!(Graph::parse(b"0 0\n").unwrap().size(), 0);

    let values = |file: Vec<u8>| Signals::parse(&file).unwrap().values;
    assert_eq!(
        values(market("coordinate real general", "3 2 2|2 1 5|3 2 6")),
        [0.0, 5.0, 0.0, 0.0, 0.0, 6.0]
    );
    assert_eq!(values(array("integer symmetric", "2 2", "1 2 3")), [1.0, 2.0, 2.0, 3.0]);
    assert_eq!(values(array("real skew-symmetric", "2 2", "2")), [0.0, 2.0, -2.0, 0.0]);
    assert_eq!(format!("{:?}", values(array("real general", "2 1", "NaN -Inf"))), "[NaN, -inf]");
    assert_eq!(values(array("real general", "0 3", "")), [0.0; 0]);
}

#[test]
fn complex_weights_count_by_magnitude() {
    // Neither part alone, nor their sum, makes the sides 2-3 and 4-1 the heavy ones.
    for scale in ["", "e300", "e-300"] {
        let entries = "5 5 5|2 1 7@ 7@|3 2 0 -10@|4 3 -7@ 7@|4 1 10@ 0|5 1 0 0".replace('@', scale);
        assert_square(&market("coordinate complex hermitian", &entries), true);
    }
    let complex = |body| market("coordinate complex general", body);
    assert_fails(Graph::parse(&complex("2 2 1|1 2 1")), Syntax, "imaginary part is missing");
    for entry in ["2 2 1|1 2 nan 0", "2 2 1|1 2 0 nan", "2 2 1|1 2 inf 1"] {
        assert_fails(Graph::parse(&complex(entry)), Syntax, "must be finite");
    }
    assert_fails(Signals::parse(&complex("1 1 0")), Syntax, "signals are real");
}

/// The expected values are those of `scipy.io.mmread(...).toarray()`.
#[test]
fn repeated_entries_of_signals_add_up() {
    let values = |kind, body| Signals::parse(&market(kind, body)).unwrap().values;
    assert_eq!(values("coordinate real general", "2 1 2|1 1 1|1 1 1"), [2.0, 0.0]);
    assert_eq!(values("coordinate real general", "2 1 3|2 1 5|2 1 -5|2 1 6"), [0.0, 6.0]);
    assert_eq!(values("coordinate pattern general", "1 1 2|1 1|1 1"), [2.0]);
    assert_eq!(values("coordinate real symmetric", "2 2 2|2 1 1|1 2 3"), [0.0, 4.0, 4.0, 0.0]);
    let skew = values("coordinate real skew-symmetric", "2 2 2|2 1 1|1 2 3");
    assert_eq!(skew, [0.0, -2.0, 2.0, 0.0]);
}

#[test]
fn non_finite_values_read_as_each_c_library_writes_them() {
    let read = |word| Signals::parse(&array("real general", "1 1", word)).map(|s| s.values[0]);
    for word in ["-nan(ind)", "nan(snan)", "NAN(0x7f)", "-1.#IND", "1.#QNAN0e+000", "NaNQ"] {
        assert!(read(word).unwrap().is_nan(), "{word}");
    }
    for word in ["1.#INF", "+1.#INF00", "1.#INF00e+000", "+Infinity"] {
        assert_eq!(read(word).unwrap(), f64::INFINITY, "{word}");
    }
    assert_eq!(read("-1.#INF").unwrap(), f64::NEG_INFINITY);
    assert!(read("-0.0").unwrap().is_sign_negative());
    for word in ["-1.#J", "nan(ind", "2.#INF", "1.#INF5", "*****"] {
        assert_fails(read(word), Syntax, word);
    }
}

#[test]
fn huge_numbers_are_quoted_as_written() {
    let huge = "12345678901234567890123";
    let real = |body| market("coordinate real general", body);
    for (file, kind) in [
        (real("3 3 1|@ 2 1"), Syntax),
        (real("3 3 1|2 @ 1"), Syntax),
        (real("@ 3 1"), Limit),
        (real("3 @ 1"), Limit),
        (real("3 3 @"), Limit),
        (b"@ 1".into(), Limit),
        (b"2 @".into(), Limit),
        (b"2 1 @".into(), Syntax),
        (b"2 1\n@\n1".into(), Syntax),
    ] {
        for number in [huge, "1e30"] {
            let file = String::from_utf8_lossy(&file).replace('@', number);
            assert_fails(Graph::parse(file.as_bytes()), kind, number);
        }
    }
}

#[test]
fn damaged_graph_files_are_errors_with_the_line() {
    let real = |body| market("coordinate real general", body);
    let cases: Vec<(Vec<u8>, ErrorKind, &str)> = vec![
        (vec![], Syntax, "line 1: the file has no"),
        (real("% nothing"), Syntax, "line 2: the file ends before its size line"),
        (real("3 3 2"), Syntax, "line 2: the file ends after 0 of the 2"),
        (real("3 3 1|1 2 1|2 3 1"), Syntax, "line 4: more entries"),
        (
            real("3 3 1|1 2 1,5"),
            Syntax,
            "line 3: the value '1,5' is not a number that fits a double; use a decimal point",
        ),
        (real("3 3 1|1 2 \u{2212}1"), Syntax, "outside ASCII"),
        (real("3 3 1|1 2 1e999"), Syntax, "line 3: the value '1e999'"),
        (real("3 3 1|1 2 nan"), Syntax, "line 3: the weight is NaN"),
        (real("3 3 1|1 2"), Syntax, "line 3: the value is missing"),
        (real("3 3 1|1 2 1 000"), Syntax, "line 3: unexpected '000'"),
        (real("3 3 1|0 2 1"), Syntax, "line 3: the row is 0"),
        (real("3 3 1|1 4294967298 1"), Syntax, "line 3: the column is 4294967298"),
        (real("3 3 1|1.5 2 1"), Syntax, "line 3: the row '1.5'"),
        (real("3 2 0"), Syntax, "line 2: the matrix is 3 by 2"),
        (real("3 3 2000000000|1 2 1"), Syntax, "line 3: the file ends after 1 of"),
        (real("3 3 99999999999999999999999|1 2 1"), Limit, "line 2"),
        (real("2000000000 2000000000 1|1 2 1"), Limit, "line 2: a file of"),
        (
            market("coordinate rael general", "1 1 0"),
            Syntax,
            "line 1: the banner's field is 'rael'",
        ),
        (market("coordinate real", "1 1 0"), Syntax, "line 1: the banner's symmetry is missing"),
        (real("2 1|2|1"), Syntax, "line 2: the entry count is missing"),
        (
            b"3 2\n2\n1 3\n1\n".into(),
            Syntax,
            "line 3: the edge from 2 to 3 has no reverse on line 4",
        ),
        (
            b"4 4\n3 4\n1 2\n2 3\n1 4\n".into(),
            Syntax,
            "line 2: the edge from 1 to 3 has no reverse",
        ),
        (b"3 2\n2\n1 3\n\n".into(), Syntax, "the edge from 2 to 3 has no reverse"),
        (b"3 3 2\n1 2\n2 3\n".into(), Syntax, "needs its banner"),
        (b"3 2\n2\n1 3\n".into(), Syntax, "line 3: the file ends after 2 of the 3"),
        (b"3 2\n".into(), Syntax, "line 1: the file ends after 0 of the 3"),
        (b"2000000000 1\n2\n1\n".into(), Syntax, "line 3: the file ends after 2"),
        (b"2 1\n2\n1\n1\n".into(), Syntax, "line 4: more vertices"),
        (b"3 1\n2 3\n1\n1\n".into(), Syntax, "line 3: more edges"),
        (b"3 2\n2\n1\n\n".into(), Syntax, "line 1: 2 edges are declared"),
        (b"2 1\n1\n0\n".into(), Syntax, "line 3: the neighbour is 0"),
        (b"2 1 1\n2\n1 5\n".into(), Syntax, "line 2: the edge weight is missing"),
        (b"\x1f\x8b\x08\0".into(), Syntax, "compressed"),
        (b"2 1\n2\n1\0\0\n".into(), Syntax, "line 3: a zero byte"),
        (b"\xff\xfe2\0 ".into(), Syntax, "UTF-16"),
    ];
    for (file, kind, words) in cases {
        assert_fails(Graph::parse(&file), kind, words);
    }
}

#[test]
fn damaged_signal_files_are_errors_with_the_line() {
    let parse = |file: Vec<u8>| Signals::parse(&file);
    assert_fails(parse(b"1\n2\n".into()), Syntax, "banner is missing; the file starts with '1'");
    assert_fails(parse(b"\n".into()), Syntax, "empty");
    assert_fails(parse(SIGNALS.replace(' ', "\u{a0}").into()), Syntax, "no-break space");
    assert_fails(parse(format!("\x1b[32m{SIGNALS}").into()), Syntax, "control character");
    assert_fails(
        parse(array("real general", "3 1", "1 2")),
        Syntax,
        "line 4: the file ends after 2 of the 3",
    );
    assert_fails(parse(array("real general", "1 1", "1 2")), Syntax, "line 4: more entries");
    assert_fails(
        parse(array("real general", "2000000000 1", "1")),
        Syntax,
        "line 3: the file ends after 1",
    );
    assert_fails(
        parse(market("coordinate real general", "2000000000 2000000000 0")),
        Limit,
        "line 2",
    );
    assert_fails(
        parse(market("coordinate real general", "2 1 2|1 1 1e308|1 1 1e308")),
        Syntax,
        "line 4: the repeats of row 1, column 1",
    );
}

#[test]
fn errors_name_the_file() {
    assert_fails(Graph::read("absent.mtx"), Io, "absent.mtx: cannot read the file: no such file");
    assert_fails(Graph::read(project_path("src")), Io, "src: cannot read");
    assert_fails(Signals::read(project_path("Cargo.toml")), Syntax, "Cargo.toml: line 1");
    assert_fails(Graph::read("\u{e9}".repeat(5000)), Io, "cannot read");
}
