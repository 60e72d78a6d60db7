//! A mesh's cells in either of the caller's forms, checked and copied into rows of nodes.

use super::Adjacency;
use super::checks::{
    Numbering, check_length, check_offsets, check_table_size, check_vertex_count, rebased, span,
};
use crate::base::error::{Error, Result, ensure, error};
use crate::base::memory;
use std::ops::Range;

/// The caller's cells. Every entry is a node or the table's padding.
pub(super) struct Cells<'a, I> {
    entries: &'a [I],
    form: Form<'a, I>,
    count: usize,
    nodes: Numbering,
}

enum Form<'a, I> {
    /// `eptr`, as METIS takes it.
    Offsets(&'a [I]),
    Table {
        width: usize,
        padding: i64,
    },
}

impl<'a, I: Copy + Into<i64>> Cells<'a, I> {
    pub fn from_offsets(nodes: usize, eptr: &'a [I], eind: &'a [I], base: i32) -> Result<Self> {
        let count = check_vertex_count(eptr.len().saturating_sub(1))?;
        check_length("eind", eind.len(), check_offsets("eptr", eptr, base)?)?;
        let nodes = Numbering::new(nodes, base)?;
        Self { entries: eind, form: Form::Offsets(eptr), count, nodes }.checked()
    }

    pub fn from_table(
        nodes: usize,
        table: &'a [I],
        width: usize,
        padding: i64,
        base: i32,
    ) -> Result<Self> {
        let entries = check_table_size(table.len())?;
        let count = entries.checked_div(width).unwrap_or(0);
        ensure!(
            count * width == entries,
            Argument,
            "the table has {entries} entries, which are not whole cells of {width}"
        );
        let nodes = Numbering::new(nodes, base)?;
        ensure!(
            !nodes.contains(padding),
            Argument,
            "padding is {padding}, which is a node when they are numbered from {base}; use -1 if there is none"
        );
        Self { entries: table, form: Form::Table { width, padding }, count, nodes }.checked()
    }

    /// The number of nodes.
    pub fn nodes(&self) -> Result<usize> {
        check_vertex_count(self.nodes.count)
    }

    /// The entries of each cell, padding included.
    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        (0..self.count).map(|cell| self.span(cell).len())
    }

    /// Every two nodes that share a cell, counted from 0, once for each such cell.
    pub fn node_pairs(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        let cells = (0..self.count).map(|cell| &self.entries[self.span(cell)]);
        let pairs = cells.flat_map(|cell| {
            (1..cell.len())
                .flat_map(move |at| cell[..at].iter().map(move |&a| (a.into(), cell[at].into())))
        });
        let nodes = pairs.filter(|&(a, b)| !self.is_padding(a) && !self.is_padding(b));
        nodes.map(|(a, b)| (rebased(a, self.nodes.base), rebased(b, self.nodes.base)))
    }

    /// A row for each cell, with its nodes counted from 0.
    pub fn rows(&self) -> Result<Adjacency> {
        self.nodes()?;
        self.numbered(|node| rebased(node, self.nodes.base))
    }

    /// [`Self::rows`] and a count of nodes, for uses in which the nodes' numbers do not matter. One
    /// part of a large mesh uses few of them, and then only those are counted.
    pub fn compact_rows(&self) -> Result<(Adjacency, usize)> {
        if self.nodes.count <= self.entries.len() {
            return Ok((self.rows()?, self.nodes.count));
        }
        let mut used: Vec<i64> = memory::collect(self.entries.iter().map(|&node| node.into()))?;
        used.sort_unstable();
        used.dedup();
        Ok((self.numbered(|node| used.partition_point(|&other| other < node) as u32)?, used.len()))
    }

    fn numbered(&self, number: impl Fn(i64) -> u32) -> Result<Adjacency> {
        let mut offsets = memory::with_capacity(self.count + 1)?;
        let mut nodes = memory::with_capacity(self.entries.len())?;
        offsets.push(0);
        for cell in 0..self.count {
            nodes.extend(self.without_padding(self.span(cell)).map(&number));
            offsets.push(nodes.len() as u32);
        }
        Ok(Adjacency { offsets, neighbors: nodes, weights: Vec::new() })
    }

    fn span(&self, cell: usize) -> Range<usize> {
        match self.form {
            Form::Offsets(eptr) => span(eptr, cell, self.nodes.base),
            Form::Table { width, .. } => cell * width..(cell + 1) * width,
        }
    }

    fn is_padding(&self, entry: i64) -> bool {
        matches!(self.form, Form::Table { padding, .. } if entry == padding)
    }

    fn without_padding(&self, span: Range<usize>) -> impl Iterator<Item = i64> {
        let entries = self.entries[span].iter().map(|&entry| entry.into());
        entries.filter(|&entry| !self.is_padding(entry))
    }

    fn checked(self) -> Result<Self> {
        let is_valid = |entry| self.nodes.contains(entry) || self.is_padding(entry);
        match self.entries.iter().position(|&entry| !is_valid(entry.into())) {
            Some(at) => Err(self.out_of_range(at)),
            None => Ok(self),
        }
    }

    #[cold]
    fn out_of_range(&self, at: usize) -> Error {
        let (Numbering { count, base }, node) = (self.nodes, self.entries[at].into());
        let cell = (0..self.count).take_while(|&cell| self.span(cell).end <= at).count();
        let hint = self.nodes.base_hint(node, self.without_padding(0..self.entries.len()));
        let fault = format_args!(
            "cell {cell} (counting from 0) has node {node}, out of range for {count} nodes numbered from {base}"
        );
        match self.form {
            Form::Table { padding, .. } => {
                error!(Argument, "{fault}; the padding may not be {padding}{hint}")
            }
            Form::Offsets(_) => error!(
                Argument,
                "eind[{at}] is {node}, so {fault}; it may be padding, which is skipped only in a table of cells{hint}"
            ),
        }
    }
}
