//! The graph and signal readers.
#![no_main]

use gfb::{Graph, Signals};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(graph) = Graph::parse(bytes) {
        for vertex in 0..graph.size().min(1000) {
            for &other in graph.neighbors(vertex) {
                assert!(
                    other as usize != vertex
                        && graph.neighbors(other as usize).contains(&(vertex as u32))
                );
            }
        }
    }
    if let Ok(signals) = Signals::parse(bytes) {
        assert_eq!(signals.values.len(), signals.n * signals.count);
    }
});
