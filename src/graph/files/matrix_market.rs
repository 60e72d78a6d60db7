//! The Matrix Market exchange format, as a graph or as columns of signals.

use super::Signals;
use super::tokens::{Line, Lines, excerpt, unseen_characters};
use crate::base::error::{Result, ensure, fail};
use crate::base::memory;
use crate::graph::{Adjacency, MAX_EDGES, MAX_VERTICES};

pub fn has_banner(text: &[u8]) -> bool {
    find_banner(&mut Lines::new(text)).is_some()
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
    let size = n.saturating_mul(count);
    // A dry run, so that a damaged file fails before its declared size is allocated.
    if matrix.is_coordinate || size > text.len() {
        matrix.clone().for_each_entry(size, |_, _, _, _| Ok(()))?;
    }
    let mut values = memory::filled(size, 0.0)?;
    let (mirror, is_coordinate) = (matrix.mirror, matrix.is_coordinate);
    matrix.for_each_entry(size, |row, column, value, line| {
        let slot = &mut values[column * n + row];
        ensure!(
            !is_coordinate || *slot == 0.0 || *slot == value,
            Syntax,
            "line {line}: row {}, column {} already has another value",
            row + 1,
            column + 1
        );
        *slot = value;
        if let Some(sign) = mirror.filter(|_| row != column) {
            values[row * n + column] = sign * value;
        }
        Ok(())
    })?;
    Ok(Signals { n, count, values })
}

/// The words after `%%MatrixMarket`, which blank lines and comments may precede.
fn find_banner<'a>(lines: &mut Lines<'a>) -> Option<Line<'a>> {
    lines.take_while(|line| !line.has_word()).find_map(|mut line| {
        let start = line.rest.iter().position(|byte| !b"% \t".contains(byte))?;
        line.rest = &line.rest[start..];
        let is_banner = line.word("").ok()?.eq_ignore_ascii_case(b"MatrixMarket");
        is_banner.then_some(line)
    })
}

/// The position among `choices` of the banner's next word.
fn choose(banner: &mut Line, what: &str, choices: &[&str]) -> Result<usize> {
    let word = banner.word(what)?;
    match choices.iter().position(|choice| word.eq_ignore_ascii_case(choice.as_bytes())) {
        Some(choice) => Ok(choice),
        None => fail!(
            Syntax,
            "line {}: {what} is '{}'; gfb reads {choices:?}{}",
            banner.number,
            excerpt(word),
            unseen_characters(word)
        ),
    }
}

/// A file that has been read up to its size line.
#[derive(Clone)]
struct Matrix<'a> {
    lines: Lines<'a>,
    file_size: usize,
    is_coordinate: bool,
    is_pattern: bool,
    /// The factor from a stored entry to its transpose, where only one triangle is stored.
    mirror: Option<f64>,
    rows: usize,
    columns: usize,
    entries: usize,
}

impl<'a> Matrix<'a> {
    fn open(text: &'a [u8]) -> Result<Self> {
        let mut lines = Lines::new(text);
        let Some(mut banner) = find_banner(&mut lines) else {
            let Some(first) = Lines::new(text).find(|line| !line.is_blank()) else {
                fail!(Syntax, "line 1: the file is empty");
            };
            fail!(
                Syntax,
                "line {}: the '%%MatrixMarket matrix ...' banner is missing; the file starts with '{}'{}",
                first.number,
                excerpt(first.rest),
                unseen_characters(first.rest)
            );
        };
        choose(&mut banner, "the banner's object", &["matrix"])?;
        let is_coordinate =
            choose(&mut banner, "the banner's format", &["coordinate", "array"])? == 0;
        let fields = ["pattern", "real", "double", "integer", "unsigned-integer"];
        let is_pattern = choose(&mut banner, "the banner's field", &fields)? == 0;
        let symmetries = ["general", "symmetric", "hermitian", "skew-symmetric"];
        let symmetry = choose(&mut banner, "the banner's symmetry", &symmetries)?;
        let mirror = [None, Some(1.0), Some(1.0), Some(-1.0)][symmetry];
        ensure!(
            is_coordinate || !is_pattern,
            Syntax,
            "line {}: an array has values, so its field cannot be 'pattern'",
            banner.number
        );

        let Some(mut sizes) = lines.next_data() else {
            fail!(Syntax, "line {}: the file ends before its size line", lines.number);
        };
        let line = sizes.number;
        let (rows, columns) = (sizes.whole("the row count")?, sizes.whole("the column count")?);
        let entries = match mirror {
            _ if is_coordinate => sizes.whole("the entry count")?,
            None => rows.saturating_mul(columns),
            Some(1.0) => rows.saturating_mul(rows.saturating_add(1)) / 2,
            Some(_) => rows.saturating_mul(rows.saturating_sub(1)) / 2,
        };
        sizes.end("the sizes")?;
        ensure!(
            rows.max(columns) <= MAX_VERTICES && entries <= MAX_EDGES,
            Limit,
            "line {line}: {rows} by {columns} with {entries} entries is above the limit of {MAX_VERTICES} for each"
        );
        ensure!(
            mirror.is_none() || rows == columns,
            Syntax,
            "line {line}: a {rows} by {columns} matrix cannot be symmetric"
        );
        let file_size = text.len();
        Ok(Self { lines, file_size, is_coordinate, is_pattern, mirror, rows, columns, entries })
    }

    /// Calls `visit(row, column, value, line)` on every stored entry. `size` is how many items the
    /// caller will allocate whatever the entries are.
    fn for_each_entry(
        mut self,
        size: usize,
        mut visit: impl FnMut(usize, usize, f64, usize) -> Result<()>,
    ) -> Result<()> {
        let (entries, size_line) = (self.entries, self.lines.number);
        let mirror = self.mirror;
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
            if self.is_coordinate {
                row = line.index("the row", self.rows)?;
                column = line.index("the column", self.columns)?;
            }
            let value = if self.is_pattern { 1.0 } else { line.real("the value")? };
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
