//! METIS graph files: a header `n m [fmt [ncon]]`, then one line a vertex.

use super::tokens::Lines;
use crate::base::error::{Result, ensure, fail};
use crate::base::memory;
use crate::graph::{Adjacency, MAX_EDGES, MAX_VERTICES};
use std::ops::Range;

/// A vertex's line, and its edges among all of them, sorted by neighbour.
struct List {
    line: usize,
    edges: Range<usize>,
}

pub fn graph(text: &[u8]) -> Result<Adjacency> {
    let mut lines = Lines::new(text);
    let Some(mut header) = lines.next_data() else {
        fail!(
            Syntax,
            "line {}: the file has no Matrix Market or METIS header",
            lines.number.max(1)
        );
    };
    let at = header.number;
    let n = header.count("the METIS vertex count", MAX_VERTICES)?;
    let declared = header.count("the METIS edge count", MAX_EDGES / 2)?;
    let mut format = 0;
    if header.has_word() {
        let written;
        (format, written) = header.whole("the METIS format")?;
        ensure!(
            matches!(format, 0 | 1 | 10 | 11 | 100 | 101 | 110 | 111),
            Syntax,
            "line {at}: the METIS format is {written}, not three digits of 0 or 1; a Matrix Market file needs its banner"
        );
    }
    let constraints = if header.has_word() { header.whole("the METIS ncon")?.0 } else { 1 };
    header.end("the METIS header")?;
    // The digits announce a vertex size, vertex weights and edge weights. Only the last matter here.
    let skipped = (format / 100).saturating_add(format / 10 % 10 * constraints.max(1));
    let has_weights = format % 10 == 1;

    let (mut edges, mut lists) = (Vec::new(), Vec::new());
    for vertex in 0..n {
        let Some(mut line) = lines.find(|line| !line.is_comment()) else {
            // With no line end after it, a last blank line is not there at all. The edge count
            // shows that nothing else is missing.
            if vertex + 1 == n && skipped == 0 && declared > 0 && edges.len() == 2 * declared {
                memory::push(&mut lists, List { line: lines.number + 1, edges: 0..0 })?;
                break;
            }
            fail!(
                Syntax,
                "line {}: the file ends after {vertex} of the {n} vertices that line {at} declares (an isolated vertex needs a blank line)",
                lines.number
            );
        };
        for _ in 0..skipped {
            line.real("the vertex size or weight")?;
        }
        let start = edges.len();
        while line.has_word() {
            let neighbor = line.index("the neighbour", n)?;
            let weight = if has_weights { line.real("the edge weight")? } else { 1.0 };
            ensure!(
                weight.is_finite(),
                Syntax,
                "line {}: an edge weight is {weight}; it must be finite",
                line.number
            );
            ensure!(
                edges.len() < 2 * declared,
                Syntax,
                "line {}: more edges than the {declared} that line {at} declares",
                line.number
            );
            memory::push(&mut edges, (vertex as u32, neighbor as u32, weight))?;
        }
        edges[start..].sort_unstable_by_key(|&(_, neighbor, _)| neighbor);
        memory::push(&mut lists, List { line: line.number, edges: start..edges.len() })?;
    }
    if let Some(line) = lines.next_data() {
        fail!(
            Syntax,
            "line {}: more vertices than the {n} that line {at} declares (a blank line is a vertex)",
            line.number
        );
    }
    let adjacency = Adjacency::from_edges(n, edges.iter().copied())?;
    // Some tools list each edge at one end only. The declared count then vouches for the file.
    if edges.len() == declared && adjacency.neighbors.len() == 2 * declared {
        return Ok(adjacency);
    }
    check_reverses(&edges, &lists)?;
    ensure!(
        edges.len() == 2 * declared,
        Syntax,
        "line {at}: {declared} edges are declared, which takes {} neighbours, but {} are listed",
        2 * declared,
        edges.len()
    );
    Ok(adjacency)
}

fn check_reverses(edges: &[(u32, u32, f64)], lists: &[List]) -> Result<()> {
    for &(a, b, _) in edges {
        let (own, other) = (&lists[a as usize], &lists[b as usize]);
        let (first, second) = (a + 1, b + 1);
        ensure!(
            edges[other.edges.clone()].binary_search_by_key(&a, |edge| edge.1).is_ok(),
            Syntax,
            "line {}: the edge from {first} to {second} has no reverse on line {}; in a METIS file each line lists all neighbours of one vertex, and a list of edges needs a Matrix Market banner",
            own.line,
            other.line
        );
    }
    Ok(())
}
