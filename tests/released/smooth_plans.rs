//! Saved plans of version 2 and their coefficients, from release 1.1: the smooth basis, and volumes.
//!
//! A line of `1.1/plans.txt` names a mesh and a basis, and gives the checksums of the plan with seed 7.
//! `1.1/plans` also holds those of the small meshes whole.

use crate::plans::{checksums, round_trip, saved};
use crate::{fixture, inputs, table, under_every_setting};
use gfb::{Basis, Method, Plan};

pub fn build(mesh: &str, basis: &str) -> Plan {
    let mut graph = inputs::mesh(mesh);
    if basis.ends_with("-volumes") {
        graph.set_volumes(&inputs::volumes(graph.size())).unwrap();
    }
    let basis = match basis.trim_end_matches("-volumes") {
        "packet" => Basis::Packet,
        "wavelet" => Basis::Wavelet,
        _ => Basis::Smooth,
    };
    Plan::build(&graph, Method::Default, basis, 7).unwrap()
}

#[test]
fn built_and_loaded_plans_give_the_stored_coefficients() {
    let rows = table("1.1/plans.txt");
    assert_eq!(rows.len(), 12);
    for row in rows {
        let (name, plan) = (row[..2].join("."), build(&row[0], &row[1]));
        under_every_setting(|| assert_eq!(checksums(&plan), row[2..], "{name}"));
        if name.starts_with("patch") {
            let stored = fixture(&format!("1.1/plans/{name}.plan"));
            let loaded = Plan::load(&stored).unwrap();
            let [coefficients, _] = round_trip(&loaded, &inputs::signal(loaded.size()));
            let bytes: Vec<u8> = coefficients.iter().flat_map(|c| c.to_le_bytes()).collect();
            assert!(bytes == fixture(&format!("1.1/plans/{name}.f64")), "coefficients of {name}");
            assert!(saved(&plan) == stored, "the saved plan {name}");
        }
    }
}
