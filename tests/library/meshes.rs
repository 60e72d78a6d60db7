//! The nodal and the dual graph of cells, given with offsets or as a table.

use crate::common::graphs::{self, edges_of, pairs_where};
use crate::common::{assert_fails, plans};
use gfb::ErrorKind::{Argument, Limit};
use gfb::{Basis, Graph, Method};
use proptest::collection::vec;
use proptest::prelude::*;
use std::collections::BTreeSet;

const NODES: usize = 14;
const WIDTH: usize = 8;

proptest! {
    #![proptest_config(crate::common::cases(64))]

    /// Cells are of mixed sizes, some empty and some collapsed, with padding anywhere in a row.
    #[test]
    fn mesh_graphs_follow_their_definitions(
        rows in vec(vec(prop::option::weighted(0.4, 0..NODES), WIDTH), 0..40),
        base in 0..2,
        common in 1..5usize,
        padding in prop::sample::select(vec![-1, -999, i64::MIN, i64::MAX]),
    ) {
        let number = |node: usize| node as i64 + i64::from(base);
        let table: Vec<i64> = rows.iter().flatten().map(|node| node.map_or(padding, number)).collect();
        let eind: Vec<i64> = table.iter().copied().filter(|&entry| entry != padding).collect();
        let eptr: Vec<i64> =
            (0..=rows.len()).map(|end| number(rows[..end].iter().flatten().flatten().count())).collect();
        let sets: Vec<BTreeSet<usize>> =
            rows.iter().map(|row| row.iter().flatten().copied().collect()).collect();

        let nodal = pairs_where(NODES, |a, b| sets.iter().any(|set| set.contains(&a) && set.contains(&b)));
        let clean = graphs::from_pairs(NODES, &nodal);
        for graph in [
            Graph::from_mesh_nodal(NODES, &eptr, &eind, base)?,
            Graph::from_table_nodal(NODES, &table, WIDTH, padding, base)?,
        ] {
            prop_assert_eq!(graph.size(), NODES);
            prop_assert!((0..NODES).all(|node| graph.neighbors(node) == clean.neighbors(node)));
        }

        let dual = pairs_where(sets.len(), |a, b| {
            let shared = sets[a].intersection(&sets[b]).count();
            shared > 0 && (shared >= common || shared + 1 >= sets[a].len().min(sets[b].len()))
        });
        for nodes in [NODES, 1 << 30] {
            for graph in [
                Graph::from_mesh_dual(nodes, &eptr, &eind, common, base)?,
                Graph::from_table_dual(nodes, &table, WIDTH, padding, common, base)?,
            ] {
                prop_assert_eq!((graph.size(), &edges_of(&graph)), (sets.len(), &dual));
            }
        }
    }
}

#[test]
fn padding_is_skipped_in_a_table_and_named_as_a_cause_elsewhere() {
    for padding in [0, -1, -999, 999_999] {
        let table = [1, 2, 3, 4, 2, 5, 3, padding];
        assert_eq!(Graph::from_table_nodal(5, &table, 4, padding, 1).unwrap().edge_count(), 8);
        for (result, words) in [
            (Graph::from_mesh_nodal(5, &[1, 5, 9], &table, 1), "cell 1 (counting from 0)"),
            (Graph::from_mesh_dual(5, &[0, 4, 8], &table, 2, 0), "eind[5] is 5"),
            (Graph::from_csr(&[1, 5, 9, 9, 9, 9], &table, None, 1), "neighbors[7]"),
            (Graph::from_edges(5, &table[..4], &table[4..], None, 1), "targets[3]"),
            (Graph::from_table_nodal(5, &table, 4, -7, 1), "may not be -7"),
        ] {
            let message = result.unwrap_err().to_string();
            assert!(message.contains(words) && message.contains("padding"), "{message}");
            assert!(!message.contains("pass base"), "{message}");
        }
    }
}

#[test]
fn bad_cells_are_errors_that_name_the_place() {
    assert_fails(Graph::from_mesh_nodal(3, &[0, 3], &[1, 2, 3], 0), Argument, "eind[2] is 3");
    assert_fails(Graph::from_mesh_dual(3, &[0, 3], &[0, 1, 2], 0, 0), Argument, "common is 0");
    let nodal = |table: &[i32], padding, base| Graph::from_table_nodal(3, table, 4, padding, base);
    assert_fails(nodal(&[1, 2, 3, -1], -1, 0), Argument, "pass base 1");
    assert_fails(nodal(&[0, 1, 2, -1], -1, 1), Argument, "pass base 0");
    assert_fails(nodal(&[0, 1, 2, 0], 0, 0), Argument, "padding is 0, which is a node");
    assert_fails(nodal(&[0, 1, 2], -1, 0), Argument, "not whole cells of 4");
    assert_fails(Graph::from_table_nodal(1 << 31, &[0, 1], 2, -1, 0), Limit, "vertices");
}

/// Each has over 2³¹ edges, which would take 17 GB to list.
#[test]
fn too_many_edges_are_refused_before_they_are_listed() {
    let triangles = |nodes_of: fn(i32) -> [i32; 3], common| {
        let table: Vec<i32> = (0..120_000).flat_map(nodes_of).collect();
        Graph::from_table_dual(200_000, &table, 3, -1, common, 0)
    };
    assert_fails(triangles(|cell| [0, cell + 1, cell + 2], 1), Limit, "raise common");
    assert_fails(triangles(|cell| [cell % 3, cell + 3, cell + 4], 1), Limit, "raise common");
    assert_fails(triangles(|cell| [0, 1, cell + 2], 2), Limit, "edges");
    for (width, shared) in [(50_000, 0), (50_000, 100), (25_000, 10)] {
        let starts = (0..(50_000 / width) * (100_000 / width)).map(|cell| cell * (width - shared));
        let table: Vec<i32> = starts.flat_map(|start| start..start + width).collect();
        let nodal = Graph::from_table_nodal(table.len(), &table, width as usize, -1, 0);
        assert_fails(nodal, Limit, "split large cells");
    }
}

/// A collapsed cell has far fewer edges than its length suggests.
#[test]
fn repeated_nodes_do_not_count_towards_the_limit() {
    let cell: Vec<i32> = (0..70_000).map(|entry| entry % 3).collect();
    assert_eq!(Graph::from_table_nodal(3, &cell, cell.len(), -1, 0).unwrap().edge_count(), 3);
}

/// A count for each of these nodes would not fit any memory.
#[test]
fn the_dual_takes_the_node_numbers_of_a_whole_run() {
    let table = [0, 1, 2, 1, 2, 3, 3, 4, 5].map(|node: i64| (1 << 50) + (node << 32));
    let dual = Graph::from_table_dual(1 << 51, &table, 3, -1, 2, 0).unwrap();
    assert_eq!((dual.size(), edges_of(&dual)), (3, vec![(0, 1)]));
}

/// The header's rule: one more than the nodes on an edge.
#[test]
fn hexahedra_of_any_order_are_joined_across_faces() {
    let points =
        |len: i32| (0..len.pow(3)).map(move |at| [at / len / len, at / len % len, at % len]);
    for order in 1..4 {
        let side = 6 * order + 1;
        let number = |cell: [i32; 3], node: [i32; 3]| {
            (0..3).fold(0, |number, axis| number * side + cell[axis] * order + node[axis])
        };
        let table: Vec<i32> = points(6)
            .flat_map(|cell| points(order + 1).map(move |node| number(cell, node)))
            .collect();
        let (nodes, common) = (side.pow(3) as usize, order as usize + 2);
        let dual = Graph::from_table_dual(nodes, &table, table.len() / 216, -1, common, 0).unwrap();
        assert_eq!(edges_of(&dual), edges_of(&Graph::from_lattice(&[6, 6, 6]).unwrap()));
    }
}

#[test]
fn a_nodal_graph_is_matched_along_edges_and_not_diagonals() {
    let corners = (0..512).filter(|v| v % 8 < 7 && v / 8 % 8 < 7 && v / 64 < 7);
    let eind: Vec<i32> =
        corners.flat_map(|v| [0, 1, 8, 9, 64, 65, 72, 73].map(|step| v + step)).collect();
    let eptr: Vec<i32> = (0..=343).map(|cell| 8 * cell).collect();
    let plan = plans::build(
        &Graph::from_mesh_nodal(512, &eptr, &eind, 0).unwrap(),
        Method::Default,
        Basis::Packet,
    );
    let pairs = plans::canonical(&plans::aggregates(&plan, 0));
    let along_edges =
        pairs.iter().enumerate().filter(|&(v, lowest)| [1, 8, 64].contains(&(v - lowest))).count();
    assert!(along_edges >= 240, "only {along_edges} of 256 pairs are edges");
}

/// Listing the cells at the centre for each of them would take 10¹¹ steps.
#[test]
fn the_dual_of_a_fan_is_a_path() {
    let cells = 300_000;
    let eptr: Vec<i32> = (0..=cells).map(|cell| 3 * cell).collect();
    let eind: Vec<i32> = (0..cells).flat_map(|cell| [0, cell + 1, cell + 2]).collect();
    let dual = Graph::from_mesh_dual(cells as usize + 2, &eptr, &eind, 2, 0).unwrap();
    assert!(edges_of(&dual) == edges_of(&graphs::path(cells as usize)));
}
