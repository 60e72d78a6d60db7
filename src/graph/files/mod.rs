//! Graphs and signals from Matrix Market and METIS files.

mod banner;
mod matrix_market;
mod metis;
mod text;
mod tokens;

pub use matrix_market::Signals;

use super::Graph;
use crate::base::error::{Error, Result};
use std::path::Path;

impl Graph {
    /// Reads a Matrix Market file or, where there is no Matrix Market banner, a METIS graph file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let named_mtx = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("mtx"));
        parse_file(path, |bytes| parse_graph(bytes, named_mtx))
    }

    /// Reads what [`Graph::read`] does from the bytes of a file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        parse_graph(bytes, false)
    }
}

impl Signals {
    /// Reads a Matrix Market file with one signal in each column. Repeated entries add up.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        parse_file(path.as_ref(), Self::parse)
    }

    /// Reads what [`Signals::read`] does from the bytes of a file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        matrix_market::signals(&text::decode(bytes)?)
    }
}

fn parse_graph(bytes: &[u8], named_mtx: bool) -> Result<Graph> {
    let text = text::decode(bytes)?;
    if named_mtx || matrix_market::recognises(&text) {
        matrix_market::graph(&text)
    } else {
        metis::graph(&text)
    }
    .map(Graph::new)
}

fn parse_file<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    text::load(path).and_then(|bytes| parse(&bytes)).map_err(|error| {
        // The end of a long path is what tells files apart, and the cause must still fit.
        let name = path.as_os_str().as_encoded_bytes();
        let name = tokens::Shown(&name[name.len().saturating_sub(400)..]);
        Error::new(error.kind(), format_args!("{name}: {error}"))
    })
}
