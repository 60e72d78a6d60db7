//! The checks that a caller's arrays go through.
//!
//! Bindings reword these messages for languages that count from 1. So a position always counts from
//! 0, whatever the base, and advice on the base is the last clause.

use crate::base::error::{Result, ensure, fail};
use std::ops::Range;

/// The most vertices in a graph.
pub const MAX_VERTICES: usize = i32::MAX as usize;
/// The most edges in a graph's input, where an edge given twice counts twice.
pub const MAX_EDGES: usize = i32::MAX as usize;

pub(crate) fn check_vertex_count(n: usize) -> Result<usize> {
    ensure!(n <= MAX_VERTICES, Limit, "{n} vertices are more than the limit of {MAX_VERTICES}");
    Ok(n)
}

pub(crate) fn check_edge_count(count: usize) -> Result<usize> {
    ensure!(count <= MAX_EDGES, Limit, "{count} edges are more than the limit of {MAX_EDGES}");
    Ok(count)
}

pub(crate) fn check_table_size(entries: usize) -> Result<usize> {
    ensure!(
        entries <= MAX_EDGES,
        Limit,
        "the table has more than the limit of {MAX_EDGES} entries"
    );
    Ok(entries)
}

pub(crate) fn check_dims(dims: i64) -> Result<usize> {
    ensure!((1..=3).contains(&dims), Argument, "dims is {dims}; it must be 1, 2 or 3");
    Ok(dims as usize)
}

pub(super) fn check_finite_coordinates(xyz: &[f64], dims: usize) -> Result<()> {
    if let Some(at) = xyz.iter().position(|x| !x.is_finite()) {
        fail!(
            Argument,
            "coordinate {} of vertex {} (counting from 0) is {}; coordinates must be finite",
            at % dims,
            at / dims,
            xyz[at]
        );
    }
    Ok(())
}

pub(super) fn check_length(name: &str, len: usize, count: usize) -> Result<()> {
    ensure!(len == count, Argument, "{name} has {len} entries where {count} are needed");
    Ok(())
}

fn check_base(base: i32) -> Result<i64> {
    ensure!(base == 0 || base == 1, Argument, "base is {base}; it must be 0 or 1");
    Ok(base.into())
}

fn other_base_advice(base: i32) -> &'static str {
    match base {
        0 => "; if the arrays count from 1, pass base 1",
        _ => "; if the arrays count from 0, pass base 0",
    }
}

/// Checks that offsets start at `base` and never fall, and returns the number of entries.
pub(crate) fn check_offsets<I: Copy + Into<i64>>(
    name: &str,
    offsets: &[I],
    base: i32,
) -> Result<usize> {
    let start = check_base(base)?;
    let mut previous = offsets.first().map_or(start, |&offset| offset.into());
    ensure!(
        previous == start,
        Argument,
        "{name}[0] is {previous}, but offsets start at {base}{}",
        if previous == 1 - start { other_base_advice(base) } else { "" }
    );
    for (at, &offset) in offsets.iter().enumerate() {
        let offset = offset.into();
        ensure!(
            offset >= previous,
            Argument,
            "{name}[{at}] is {offset}, below the {previous} before it; offsets must not fall"
        );
        previous = offset;
    }
    check_edge_count(usize::try_from(previous - start).unwrap_or(usize::MAX))
}

/// A checked index, counted from 0.
pub(super) fn rebased(index: impl Into<i64>, base: i32) -> u32 {
    (index.into() - i64::from(base)) as u32
}

/// The entries of one row of checked offsets.
pub(super) fn span<I: Copy + Into<i64>>(offsets: &[I], row: usize, base: i32) -> Range<usize> {
    rebased(offsets[row], base) as usize..rebased(offsets[row + 1], base) as usize
}

/// The numbers that the caller gives to `count` vertices or nodes.
#[derive(Clone, Copy)]
pub(super) struct Numbering {
    pub count: usize,
    pub base: i32,
}

impl Numbering {
    pub fn new(count: usize, base: i32) -> Result<Self> {
        check_base(base)?;
        Ok(Self { count, base })
    }

    #[inline]
    pub fn contains(self, index: i64) -> bool {
        let base = i64::from(self.base);
        index >= base && ((index - base) as u64) < self.count as u64
    }

    /// The end of a message about a bad `index` among `indices`. It advises the other base only if
    /// that mends every index, or else the advice would lead back and forth.
    pub fn base_hint(self, index: i64, mut indices: impl Iterator<Item = i64>) -> &'static str {
        let other = Self { base: 1 - self.base, ..self };
        if indices.all(|index| other.contains(index)) {
            other_base_advice(self.base)
        } else if other.base == 1 && other.contains(index) {
            "; or the numbers may count from 1, with padding elsewhere"
        } else {
            ""
        }
    }
}
