//! The first line of a Matrix Market file: `%%MatrixMarket matrix coordinate real general`.

use super::tokens::{Excerpt, Line, Lines};
use crate::base::error::{Result, ensure, fail};

/// The four words after `MatrixMarket`, and what each may be.
const WORDS: [(&str, &[&str]); 4] = [
    ("object", &["matrix"]),
    ("format", &["coordinate", "array"]),
    ("field", &["pattern", "real", "double", "integer", "unsigned-integer", "complex"]),
    ("symmetry", &["general", "symmetric", "hermitian", "skew-symmetric"]),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Pattern,
    Real,
    Complex,
}

#[derive(Clone, Copy)]
pub struct Banner {
    pub line: usize,
    pub is_coordinate: bool,
    pub field: Field,
    /// The factor from a stored real entry to its transpose, where only one triangle is stored.
    pub mirror: Option<f64>,
}

impl Banner {
    /// Finds the banner among the comments that open a file, and leaves `lines` after it.
    pub fn find(lines: &mut Lines) -> Option<Result<Self>> {
        let line = lines.take_while(|line| !line.has_word()).find(is_banner)?;
        Some(Self::parse(&line))
    }

    fn parse(line: &Line) -> Result<Self> {
        let (mut chosen, mut written) = ([""; 4], words(line).skip(1));
        for (chosen, (what, choices)) in chosen.iter_mut().zip(WORDS) {
            let Some(word) = written.next() else {
                fail!(Syntax, "line {}: the banner's {what} is missing", line.number);
            };
            let Some(choice) = choose(word, choices) else {
                fail!(
                    Syntax,
                    "line {}: the banner's {what} is '{}'; gfb reads {choices:?}",
                    line.number,
                    Excerpt(word)
                );
            };
            *chosen = choice;
        }
        let [_, format, field, symmetry] = chosen;
        ensure!(
            (format, field) != ("array", "pattern"),
            Syntax,
            "line {}: an array has values, so its field cannot be 'pattern'",
            line.number
        );
        let field = match field {
            "pattern" => Field::Pattern,
            "complex" => Field::Complex,
            _ => Field::Real,
        };
        let mirror = match symmetry {
            "general" => None,
            "skew-symmetric" => Some(-1.0),
            _ => Some(1.0),
        };
        Ok(Self { line: line.number, is_coordinate: format == "coordinate", field, mirror })
    }
}

/// Any other character parts the words, so a no-break space in any encoding does too.
fn words<'a>(line: &Line<'a>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let parts = line.rest.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'-');
    parts.filter(|word| !word.is_empty())
}

fn choose(word: &[u8], choices: &[&'static str]) -> Option<&'static str> {
    choices.iter().copied().find(|choice| word.eq_ignore_ascii_case(choice.as_bytes()))
}

/// Tells a banner, even a faulty one, from a comment that only mentions the format.
fn is_banner(line: &Line) -> bool {
    let mut words = words(line);
    let is_named = words.next().is_some_and(|word| word.eq_ignore_ascii_case(b"MatrixMarket"));
    let fitting = words.zip(WORDS).filter(|(word, (_, choices))| choose(word, choices).is_some());
    let needed = if line.rest.starts_with(b"%%MatrixMarket") { 1 } else { 3 };
    is_named && fitting.count() >= needed
}
