//! Saved plans, choices and coefficients of release 1.0, for flags 0 to 3.
//!
//! `1.0/plans` holds them whole for a small graph: a mesh with holes, a power-law graph and small
//! components, with unequal weights in one part. For large meshes, a line of `1.0/plans.txt` names a
//! mesh, a method and a basis, and gives the results of [`checksums`].

use crate::{checksum, checksum_of_doubles, checksum_of_floats};
use crate::{fixture, inputs, table, under_every_setting};
use gfb::{Arrays, Basis, Graph, Method, Plan, Real};

/// The first line has the number of vertices, and each other the ends and the weight of an edge.
fn small_graph() -> Graph {
    let rows = table("1.0/plans/graph.txt");
    let ends = |end: usize| rows[1..].iter().map(|row| row[end].parse().unwrap()).collect();
    let [sources, targets]: [Vec<i64>; 2] = [0, 1].map(ends);
    let weights: Vec<f64> = rows[1..].iter().map(|row| row[2].parse().unwrap()).collect();
    Graph::from_edges(rows[0][0].parse().unwrap(), &sources, &targets, Some(&weights), 0).unwrap()
}

/// An adapted basis takes the choice that is stored under `name`.
fn build(graph: &Graph, method: &str, basis: &str, seed: u64, name: &str) -> Plan {
    let method = if method == "classic" { Method::Classic } else { Method::Default };
    let fixed = if basis == "wavelet" { Basis::Wavelet } else { Basis::Packet };
    let plan = Plan::build(graph, method, fixed, seed).unwrap();
    match basis {
        "adapted" => plan.with_choice(&fixture(&format!("1.0/plans/{name}.choice"))).unwrap(),
        _ => plan,
    }
}

pub fn saved(plan: &Plan) -> Vec<u8> {
    let mut buffer = vec![0; plan.saved_size()];
    plan.save(&mut buffer).unwrap();
    buffer
}

/// The coefficients of a signal, and the signal that they give back.
pub fn round_trip<T: Real>(plan: &Plan, signal: &[T]) -> [Vec<T>; 2] {
    let (mut coefficients, mut back) = (signal.to_vec(), signal.to_vec());
    plan.forward(Arrays::Separate(signal, &mut coefficients)).unwrap();
    plan.inverse(Arrays::Separate(&coefficients, &mut back)).unwrap();
    [coefficients, back]
}

/// Of the saved plan, and of a round trip in `double` and in `float`.
pub fn checksums(plan: &Plan) -> Vec<String> {
    let doubles = inputs::signal(plan.size());
    let floats: Vec<f32> = doubles.iter().map(|&value| value as f32).collect();
    let mut checksums = vec![checksum(saved(plan))];
    checksums.extend(round_trip(plan, &doubles).map(|values| checksum_of_doubles(&values)));
    checksums.extend(round_trip(plan, &floats).map(|values| checksum_of_floats(&values)));
    checksums
}

#[test]
fn built_and_loaded_plans_give_the_stored_coefficients() {
    let graph = small_graph();
    let signal = inputs::signal(graph.size());
    let check = |method, basis, seed| {
        let name = format!("{method}-{basis}-seed{seed}");
        let stored = fixture(&format!("1.0/plans/{name}.plan"));
        for plan in [build(&graph, method, basis, seed, &name), Plan::load(&stored).unwrap()] {
            assert!(saved(&plan) == stored, "the saved plan {name}");
            let [coefficients, back] = round_trip(&plan, &signal);
            let bytes: Vec<u8> = coefficients.iter().flat_map(|c| c.to_le_bytes()).collect();
            assert!(bytes == fixture(&format!("1.0/plans/{name}.f64")), "coefficients of {name}");
            assert!(back.iter().zip(&signal).all(|(a, b)| (a - b).abs() < 1e-12), "{name}");
            if basis == "adapted" {
                let mut choice = vec![0; plan.choice_size()];
                plan.choice(&mut choice).unwrap();
                assert_eq!(choice, fixture(&format!("1.0/plans/{name}.choice")), "{name}");
            }
        }
    };
    under_every_setting(|| {
        for (method, seed) in [("default", 0), ("default", 7), ("classic", 0), ("classic", 7)] {
            for basis in ["packet", "wavelet", "adapted"] {
                check(method, basis, seed);
            }
        }
    });
}

#[test]
fn plans_of_large_meshes_give_the_stored_checksums() {
    let rows = table("1.0/plans.txt");
    assert_eq!(rows.len(), 12);
    for row in rows {
        let plan = build(&inputs::mesh(&row[0]), &row[1], &row[2], 0, &row[..3].join("-"));
        under_every_setting(|| assert_eq!(checksums(&plan), row[3..], "{:?}", &row[..3]));
    }
}
