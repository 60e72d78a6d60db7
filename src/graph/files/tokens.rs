//! Lines, words and numbers, with errors that carry the line number.

use crate::base::error::{Error, Result, error, fail};
use std::fmt;

/// The lines of a text, ended by LF, CRLF or CR.
#[derive(Clone)]
pub struct Lines<'a> {
    rest: &'a [u8],
    /// The number of the last line given out.
    pub number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        // DOS tools end a file with Ctrl-Z.
        Self { rest: text.strip_suffix(b"\x1a").unwrap_or(text), number: 0 }
    }

    /// The next line that is neither blank nor a comment.
    pub fn next_data(&mut self) -> Option<Line<'a>> {
        self.find(|line| !line.is_blank() && !line.is_comment())
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        if self.rest.is_empty() {
            return None;
        }
        let end = self.rest.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        let (line, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = match rest {
            // CR CR LF is CRLF written once more in text mode.
            [b'\r', b'\r', b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] | [_, rest @ ..] => rest,
            [] => rest,
        };
        self.number += 1;
        Some(Line { rest: line.trim_ascii(), number: self.number })
    }
}

/// What is left of one line.
#[derive(Clone)]
pub struct Line<'a> {
    pub rest: &'a [u8],
    pub number: usize,
}

impl<'a> Line<'a> {
    pub fn is_blank(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn is_comment(&self) -> bool {
        self.rest.starts_with(b"%")
    }

    /// Whether another word comes before the end of the line or a trailing comment.
    pub fn has_word(&self) -> bool {
        !self.is_blank() && !self.is_comment()
    }

    pub fn word(&mut self, what: &str) -> Result<&'a [u8]> {
        if !self.has_word() {
            fail!(Syntax, "line {}: {what} is missing", self.number);
        }
        let end = self.rest.iter().position(u8::is_ascii_whitespace);
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest.trim_ascii_start();
        Ok(word)
    }

    pub fn real(&mut self, what: &str) -> Result<f64> {
        let word = self.word(what)?;
        parse_real(word).ok_or_else(|| self.not_a("a number that fits a double", what, word))
    }

    /// A whole number, which saturates, and how it was written. `1.0e+01` counts, since array tools
    /// write every column that way.
    pub fn whole(&mut self, what: &str) -> Result<(usize, Excerpt<'a>)> {
        let word = self.word(what)?;
        let digits = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        let spelled = || parse_real(word).filter(|x| *x >= 0.0 && x.fract() == 0.0);
        match digits.or_else(|| spelled().map(|x| x as usize)) {
            Some(value) => Ok((value, Excerpt(word))),
            None => Err(self.not_a("a whole number, 0 or more", what, word)),
        }
    }

    /// A count of at most `limit`.
    pub fn count(&mut self, what: &str, limit: usize) -> Result<usize> {
        let (count, written) = self.whole(what)?;
        if count > limit {
            fail!(Limit, "line {}: {what} is {written}, above the limit of {limit}", self.number);
        }
        Ok(count)
    }

    /// An index from 1 to `n`, as an index from 0.
    pub fn index(&mut self, what: &str, n: usize) -> Result<usize> {
        let line = self.number;
        match self.whole(what)? {
            (0, _) => fail!(Syntax, "line {line}: {what} is 0, but this format counts from 1"),
            (index, written) if index > n => {
                fail!(Syntax, "line {line}: {what} is {written}, above the declared {n}")
            }
            (index, _) => Ok(index - 1),
        }
    }

    /// Checks that nothing follows `what`.
    pub fn end(&self, what: &str) -> Result<()> {
        if self.has_word() {
            fail!(Syntax, "line {}: unexpected '{}' after {what}", self.number, Excerpt(self.rest));
        }
        Ok(())
    }

    #[cold]
    fn not_a(&self, expected: &str, what: &str, word: &[u8]) -> Error {
        let hint = if word.contains(&b',') || word.contains(&b';') {
            "; use a decimal point, not a comma, no digit grouping, and spaces between numbers"
        } else if word.starts_with(b"#") {
            "; a comment starts with %"
        } else if word.starts_with(b"**") {
            "; Fortran writes stars where a number does not fit its format"
        } else {
            unseen_characters(word)
        };
        error!(Syntax, "line {}: {what} '{}' is not {expected}{hint}", self.number, Excerpt(word))
    }
}

fn parse_real(word: &[u8]) -> Option<f64> {
    parse_number(word).or_else(|| parse_non_finite(word))
}

/// What C libraries write besides `nan` and `inf`: `-nan(ind)`, `NaNQ`, and Windows' `1.#INF` and
/// `-1.#IND00e+000`. Rounded ones such as `1.#J` are left out, because they stand for both.
fn parse_non_finite(word: &[u8]) -> Option<f64> {
    let (sign, word) = match word {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] | rest => (1.0, rest),
    };
    let after = |prefix: &str| {
        let (start, rest) = word.split_at_checked(prefix.len())?;
        start.eq_ignore_ascii_case(prefix.as_bytes()).then_some(rest)
    };
    let is_padded =
        |name: &str| after(name).is_some_and(|rest| rest.iter().all(|byte| b"0eE+".contains(byte)));
    if is_padded("1.#INF") {
        return Some(sign * f64::INFINITY);
    }
    let is_nan =
        ["1.#IND", "1.#QNAN", "1.#SNAN", "nanq", "nans", "qnan", "snan"].into_iter().any(is_padded)
            || after("nan(").is_some_and(|rest| rest.ends_with(b")"));
    is_nan.then_some(f64::NAN.copysign(sign))
}

/// C's spellings and Fortran's: `1.0D+03`, and `1.0+103`, whose exponent pushes out the letter.
fn parse_number(word: &[u8]) -> Option<f64> {
    let parse = |bytes: &[u8]| str::from_utf8(bytes).ok()?.parse::<f64>().ok();
    let value = parse(word).or_else(|| {
        let (mantissa, exponent) = match word.iter().position(|byte| b"dDqQ".contains(byte)) {
            Some(at) => (&word[..at], &word[at + 1..]),
            None => match word {
                [mantissa @ .., b'+' | b'-', _, _, _] if mantissa.contains(&b'.') => {
                    word.split_at(mantissa.len())
                }
                _ => return None,
            },
        };
        let mut buffer = [b'e'; 96];
        let respelled = buffer.get_mut(..mantissa.len() + 1 + exponent.len())?;
        respelled[..mantissa.len()].copy_from_slice(mantissa);
        respelled[mantissa.len() + 1..].copy_from_slice(exponent);
        parse(respelled)
    })?;
    let overflowed = value.is_infinite() && word.iter().any(u8::is_ascii_digit);
    (!overflowed).then_some(value)
}

/// A hint for text that may look right in an editor, or nothing.
pub fn unseen_characters(text: &[u8]) -> &'static str {
    if !text.is_ascii() {
        "; it has a character outside ASCII, such as a typographic minus or a no-break space"
    } else if text.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) {
        "; it has a control character, such as a terminal's colour code"
    } else {
        ""
    }
}

/// The start of some text from a file, for a message.
pub struct Excerpt<'a>(pub &'a [u8]);

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const LONGEST: usize = 40;
        match self.0.split_at_checked(LONGEST) {
            Some((start, [_, ..])) => write!(f, "{}...", Shown(start)),
            _ => Shown(self.0).fmt(f),
        }
    }
}

/// Bytes of unknown encoding, for a message.
pub struct Shown<'a>(pub &'a [u8]);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                write!(f, "{}", if character.is_control() { ' ' } else { character })?;
            }
            write!(f, "{}", chunk.invalid().escape_ascii())?;
        }
        Ok(())
    }
}
