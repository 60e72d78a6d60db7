//! The Matrix Market exchange format, as a graph or as columns of signals.

use super::banner::{Banner, Field};
use super::tokens::{Excerpt, Line, Lines, unseen_characters};
use crate::base::error::{Result, ensure, fail};
use crate::base::memory;
use crate::graph::{Adjacency, MAX_EDGES, MAX_VERTICES};

/// Signals read from a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Signals {
    /// The length of a signal: the matrix's rows.
    pub n: usize,
    /// The number of signals: the matrix's columns.
    pub count: usize,
    /// The signals, one after another.
    pub values: Vec<f64>,
}

/// Whether the text has a banner of its own. A METIS file may quote its source's in a comment, and
/// then has two sizes where that banner calls for three.
pub fn recognises(text: &[u8]) -> bool {
    let mut lines = Lines::new(text);
    let banner = Banner::find(&mut lines);
    let has_two_words = |mut line: Line| (0..3).filter(|_| line.word("").is_ok()).count() == 2;
    let is_quoted = matches!(banner, Some(Ok(Banner { is_coordinate: true, .. })))
        && !text.trim_ascii_start().starts_with(b"%%")
        && lines.next_data().is_some_and(has_two_words);
    banner.is_some() && !is_quoted
}

pub fn graph(text: &[u8]) -> Result<Adjacency> {
    let matrix = Matrix::open(text)?;
    let (n, line) = (matrix.rows, matrix.lines.number);
    ensure!(
        n == matrix.columns,
        Syntax,
        "line {line}: the matrix is {n} by {}; a graph's is square",
        matrix.columns
    );
    let mut edges = Vec::new();
    matrix.for_each_entry(n, |row, column, weight, line| {
        ensure!(
            weight.is_finite(),
            Syntax,
            "line {line}: the weight is {weight}; it must be finite"
        );
        memory::push(&mut edges, (row as u32, column as u32, weight))
    })?;
    Adjacency::from_edges(n, edges.iter().copied())
}

pub fn signals(text: &[u8]) -> Result<Signals> {
    let matrix = Matrix::open(text)?;
    let (n, count) = (matrix.rows, matrix.columns);
    let Banner { line, is_coordinate, field, mirror } = matrix.banner;
    ensure!(
        field != Field::Complex,
        Syntax,
        "line {line}: the banner's field is 'complex', but signals are real; store the two parts as two columns"
    );
    let size = n.saturating_mul(count);
    // A dry run, so that a damaged file fails before its declared size is allocated.
    if is_coordinate || size > text.len() {
        matrix.clone().for_each_entry(size, |_, _, _, _| Ok(()))?;
    }
    let mut values = memory::filled(size, 0.0)?;
    matrix.for_each_entry(size, |row, column, value, line| {
        let earlier = values[column * n + row];
        // Adding to 0 would turn -0 into 0.
        let sum = if earlier == 0.0 { value } else { earlier + value };
        ensure!(
            sum.is_finite() || !earlier.is_finite() || !value.is_finite(),
            Syntax,
            "line {line}: the repeats of row {}, column {} add up to more than a double holds",
            row + 1,
            column + 1
        );
        values[column * n + row] = sum;
        if let Some(sign) = mirror.filter(|_| row != column) {
            values[row * n + column] = sign * sum;
        }
        Ok(())
    })?;
    Ok(Signals { n, count, values })
}

/// Plans rest on weights, so this avoids the C library's `hypot`, whose last bit varies.
fn magnitude(real: f64, imaginary: f64) -> f64 {
    let (a, b) = (real.abs(), imaginary.abs());
    let (large, small) = if a > b { (a, b) } else { (b, a) };
    if small == 0.0 { large } else { large * (1.0 + (small / large) * (small / large)).sqrt() }
}

/// A file that has been read up to its size line.
#[derive(Clone)]
struct Matrix<'a> {
    lines: Lines<'a>,
    file_size: usize,
    banner: Banner,
    rows: usize,
    columns: usize,
    entries: usize,
}

impl<'a> Matrix<'a> {
    fn open(text: &'a [u8]) -> Result<Self> {
        let mut lines = Lines::new(text);
        let Some(banner) = Banner::find(&mut lines).transpose()? else {
            let Some(first) = Lines::new(text).find(|line| !line.is_blank()) else {
                fail!(Syntax, "line 1: the file is empty");
            };
            fail!(
                Syntax,
                "line {}: the '%%MatrixMarket matrix ...' banner is missing; the file starts with '{}'{}",
                first.number,
                Excerpt(first.rest),
                unseen_characters(first.rest)
            );
        };
        let Some(mut sizes) = lines.next_data() else {
            fail!(Syntax, "line {}: the file ends before its size line", lines.number);
        };
        let line = sizes.number;
        let rows = sizes.count("the row count", MAX_VERTICES)?;
        let columns = sizes.count("the column count", MAX_VERTICES)?;
        let entries = match banner.mirror {
            _ if banner.is_coordinate => sizes.count("the entry count", MAX_EDGES)?,
            None => rows.saturating_mul(columns),
            Some(1.0) => rows.saturating_mul(rows.saturating_add(1)) / 2,
            Some(_) => rows.saturating_mul(rows.saturating_sub(1)) / 2,
        };
        sizes.end("the sizes")?;
        ensure!(
            entries <= MAX_EDGES,
            Limit,
            "line {line}: a {rows} by {columns} array is above the limit of {MAX_EDGES} entries"
        );
        ensure!(
            banner.mirror.is_none() || rows == columns,
            Syntax,
            "line {line}: a {rows} by {columns} matrix cannot be symmetric"
        );
        let file_size = text.len();
        Ok(Self { lines, file_size, banner, rows, columns, entries })
    }

    /// Calls `visit(row, column, value, line)` on every stored entry, a complex one by its magnitude.
    /// `size` is how many items the caller will allocate whatever the entries are.
    fn for_each_entry(
        mut self,
        size: usize,
        mut visit: impl FnMut(usize, usize, f64, usize) -> Result<()>,
    ) -> Result<()> {
        let (entries, size_line) = (self.entries, self.lines.number);
        let Banner { is_coordinate, field, mirror, .. } = self.banner;
        let first_row = |column| mirror.map_or(0, |sign| column + usize::from(sign < 0.0));
        let (mut row, mut column) = (first_row(0), 0);
        for read in 0..entries {
            let Some(mut line) = self.lines.next_data() else {
                fail!(
                    Syntax,
                    "line {}: the file ends after {read} of the {entries} entries that line {size_line} declares",
                    self.lines.number
                );
            };
            if is_coordinate {
                row = line.index("the row", self.rows)?;
                column = line.index("the column", self.columns)?;
            }
            let value = match field {
                Field::Pattern => 1.0,
                Field::Real => line.real("the value")?,
                Field::Complex => {
                    magnitude(line.real("the real part")?, line.real("the imaginary part")?)
                }
            };
            line.end("the entry")?;
            visit(row, column, value, line.number)?;
            row += 1;
            if row == self.rows {
                column += 1;
                row = first_row(column);
            }
        }
        if let Some(line) = self.lines.next_data() {
            fail!(
                Syntax,
                "line {}: more entries than the {entries} that line {size_line} declares",
                line.number
            );
        }
        // Unlisted rows cost the file nothing, so a slip in the size line could take gigabytes.
        ensure!(
            size <= self.file_size.saturating_mul(16).saturating_add(1 << 24),
            Limit,
            "line {size_line}: a file of {} bytes declares {size} vertices or values; if nearly all are really empty, pass arrays instead",
            self.file_size
        );
        Ok(())
    }
}
