//! The real data sets.

use crate::common::plans::{self, METHODS};
use crate::common::{data, distance, graphs, noise, part_means};
use crate::transforms::{assert_constant_is_one_term_a_component, assert_orthonormal_on};
use gfb::{Basis, Graph, Method};

#[test]
fn every_set_makes_the_round_trip_and_keeps_its_energy() {
    let Some(folder) = data::folder() else { return };
    let sets = data::load_all(&folder);
    assert!(sets.len() > data::MESH_SETS.len());
    for set in sets {
        assert_constant_is_one_term_a_component(&set.graph);
        for (method, basis) in METHODS
            .into_iter()
            .flat_map(|method| [(method, Basis::Packet), (method, Basis::Wavelet)])
        {
            let plan = plans::build(&set.graph, method, basis);
            for signal in set.signals.iter().chain(&[noise(plan.size(), 1)]) {
                assert_orthonormal_on(&plan, signal);
                assert_orthonormal_on(&plan.adapt(signal, 1).unwrap(), signal);
            }
        }
    }
}

#[test]
fn both_files_of_4elt_hold_one_graph() {
    let Some(folder) = data::folder() else { return };
    let [metis, market] = ["4elt.graph", "graph.mtx"]
        .map(|file| Graph::read(folder.join("metis_4elt").join(file)).unwrap());
    assert_eq!((metis.size(), metis.edge_count()), (7434, 43031));
    assert_eq!(graphs::edges_of(&metis), graphs::edges_of(&market));
}

/// The limits are those of plain mass-weighted matching in the meshes' own numbering.
#[test]
fn four_percent_of_the_terms_approximate_the_meshes_under_any_numbering() {
    let Some(folder) = data::folder() else { return };
    let sets = data::MESH_SETS.map(|name| data::load(&folder, name));
    for seed in [None, Some(1)] {
        let mut logs = [0.0; 3];
        for set in &sets {
            let n = set.graph.size();
            let shuffled = seed.map(|seed| graphs::renumbered(&set.graph, seed));
            let graph = shuffled.as_ref().map_or(&set.graph, |(graph, _)| graph);
            let [packet, wavelet] = [Basis::Packet, Basis::Wavelet]
                .map(|basis| plans::build(graph, Method::Default, basis));
            for original in &set.signals {
                let mut signal = original.clone();
                shuffled
                    .iter()
                    .flat_map(|(_, number)| number.iter().zip(original))
                    .for_each(|(&to, &value)| signal[to] = value);
                let spread = distance(&signal, &part_means(&signal, &vec![0; n]));
                for (log, plan) in
                    logs.iter_mut().zip([&packet, &wavelet, &packet.adapt(&signal, 1).unwrap()])
                {
                    let error = distance(&signal, &plans::filtered(plan, &signal, (n + 12) / 25));
                    *log += (error / spread).ln() / (set.signals.len() * sets.len()) as f64;
                }
            }
        }
        let errors = logs.map(f64::exp);
        println!("renumbered by seed {seed:?}: packet, wavelet, adapted {errors:.4?}");
        assert!(
            errors.iter().zip([0.161, 0.120, 0.103]).all(|(&error, limit)| error <= 1.03 * limit),
            "{errors:?}"
        );
    }
}
