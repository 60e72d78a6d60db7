//! METIS graph files: a header `n m [fmt [ncon]]`, then one line a vertex.

use super::tokens::Lines;
use crate::base::error::{Result, ensure, fail};
use crate::base::memory;
use crate::graph::{Adjacency, MAX_EDGES, MAX_VERTICES};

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
    let n = header.whole("the METIS vertex count")?;
    let declared = header.whole("the METIS edge count")?;
    let format = if header.has_word() { header.whole("the METIS format")? } else { 0 };
    let constraints = if header.has_word() { header.whole("the METIS ncon")? } else { 1 };
    header.end("the METIS header")?;
    ensure!(
        matches!(format, 0 | 1 | 10 | 11 | 100 | 101 | 110 | 111),
        Syntax,
        "line {at}: the METIS format is {format}, not three digits of 0 or 1; a Matrix Market file needs its banner"
    );
    ensure!(
        n <= MAX_VERTICES && declared <= MAX_EDGES / 2,
        Limit,
        "line {at}: {n} vertices and {declared} edges are above the limits of {MAX_VERTICES} and {}",
        MAX_EDGES / 2
    );
    // The digits announce a vertex size, vertex weights and edge weights. Only the last matter here.
    let skipped = (format / 100).saturating_add(format / 10 % 10 * constraints.max(1));
    let has_weights = format % 10 == 1;

    let mut edges = Vec::new();
    for vertex in 0..n {
        let Some(mut line) = lines.find(|line| !line.is_comment()) else {
            fail!(
                Syntax,
                "line {}: the file ends after {vertex} of the {n} vertices that line {at} declares (an isolated vertex needs a blank line)",
                lines.number
            );
        };
        for _ in 0..skipped {
            line.real("the vertex size or weight")?;
        }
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
    }
    if let Some(line) = lines.next_data() {
        fail!(
            Syntax,
            "line {}: more vertices than the {n} that line {at} declares (a blank line is a vertex)",
            line.number
        );
    }
    let adjacency = Adjacency::from_edges(n, edges.iter().copied())?;
    let one_sided = edges.len() == declared && adjacency.neighbors.len() == 2 * declared;
    ensure!(
        edges.len() == 2 * declared || one_sided,
        Syntax,
        "line {at}: {declared} edges are declared, which takes {} neighbours, but {} are listed",
        2 * declared,
        edges.len()
    );
    Ok(adjacency)
}
