//! Saved plans of version 2 and their coefficients, which no release has written yet. They move to
//! `tests/released` with the first that does.

use crate::common::meshes::Mesh;
use crate::common::{golden, graphs, plans};
use gfb::{Basis, Graph, Method, Plan};

fn cases(side: usize) -> [(&'static str, Graph, Basis); 7] {
    let mesh = Mesh::graded(side);
    [
        ("smooth-graph", graphs::mesh(side, side, 1), Basis::Smooth),
        ("smooth-hubs", graphs::power_law(side * side, 1, 1), Basis::Smooth),
        ("smooth-line", mesh.placed(|x, _| [x]), Basis::Smooth),
        ("smooth-plane-volumes", mesh.weighed(), Basis::Smooth),
        ("smooth-surface", mesh.placed(|x, y| [x, y, x * x * y]), Basis::Smooth),
        ("packet-volumes", mesh.weighed(), Basis::Packet),
        ("wavelet-volumes", mesh.weighed(), Basis::Wavelet),
    ]
}

fn coefficients(plan: &Plan) -> Vec<u8> {
    let signal: Vec<f64> = (0..plan.size()).map(|v| (v * v % 101) as f64 / 7.0).collect();
    plans::forward(plan, &signal).iter().flat_map(|value| value.to_le_bytes()).collect()
}

#[test]
fn built_and_loaded_plans_give_the_stored_coefficients() {
    for (name, graph, basis) in cases(11) {
        let built = Plan::build(&graph, Method::Default, basis, 7).unwrap();
        let stored = golden(&format!("plans/{name}.plan"), &plans::saved(&built));
        let expected = golden(&format!("plans/{name}.f64"), &coefficients(&built));
        for plan in [built, Plan::load(&stored).unwrap()] {
            assert!(plans::saved(&plan) == stored && coefficients(&plan) == expected, "{name}");
        }
    }
}

#[test]
fn plans_of_larger_meshes_give_the_stored_checksums() {
    let line = |(name, graph, basis): &(&str, Graph, Basis)| {
        let plan = plans::build(graph, Method::Default, *basis);
        format!("{name} {:08x}\n", crc32fast::hash(&coefficients(&plan)))
    };
    let lines: String = cases(140).iter().map(line).collect();
    assert_eq!(lines, String::from_utf8(golden("plans/checksums.txt", lines.as_bytes())).unwrap());
}
