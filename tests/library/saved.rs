//! Saving and loading a plan.

use crate::common::plans::{self, saved};
use crate::common::{assert_fails, cases, graphs, noise, random};
use crate::transforms::assert_orthonormal_on;
use gfb::ErrorKind::{Capacity, Corrupt, Version};
use gfb::{Basis, Method, Plan};
use proptest::prelude::{any, proptest};
use proptest::sample::{Index, select};
use rand::Rng;
use std::cell::Cell;

fn reseal(buffer: &mut [u8]) {
    let (covered, checksum) = buffer.split_at_mut(buffer.len() - 4);
    checksum.copy_from_slice(&crc32fast::hash(covered).to_le_bytes());
}

#[test]
fn a_loaded_plan_is_the_same_plan() {
    for graph in graphs::assorted().iter().chain(&[graphs::mesh(200, 200, 1)]) {
        let signal = noise(graph.size(), 1);
        for plan in plans::every_kind(graph, 3) {
            let mut buffer = saved(&plan);
            buffer.extend(b"the rest of a checkpoint");
            let loaded = Plan::load(&buffer).unwrap();
            assert_eq!((loaded.method(), loaded.basis()), (plan.method(), plan.basis()));
            assert_eq!(plans::forward(&loaded, &signal), plans::forward(&plan, &signal));
            assert_eq!(saved(&loaded), saved(&plan));
        }
    }
}

#[test]
fn cut_altered_and_newer_buffers_are_told_apart() {
    let plan = plans::build(&graphs::mesh(5, 6, 1), Method::Default, Basis::Packet);
    let buffer = saved(&plan);
    for at in 0..buffer.len() {
        assert_fails(Plan::load(&buffer[..at]), Corrupt, "cut short");
        let mut altered = buffer.clone();
        altered[at] ^= 1 << (at % 8);
        let cause = match at {
            0..4 => "not a saved plan",
            8..16 => "saved plan",
            _ => "has been altered: its checksum",
        };
        assert_fails(Plan::load(&altered), Corrupt, cause);
    }
    let mut newer = buffer.clone();
    newer[4] = 3;
    reseal(&mut newer);
    assert_fails(Plan::load(&newer), Version, "upgrade");
    assert_fails(plan.save(&mut newer[1..]), Capacity, &format!("needs {}", buffer.len()));
}

#[test]
fn whatever_loads_behind_a_valid_checksum_is_orthonormal() {
    let graphs = graphs::assorted();
    let buffers: Vec<Vec<u8>> = graphs
        .iter()
        .flat_map(|graph| plans::every_kind(graph, 1))
        .map(|plan| saved(&plan))
        .collect();
    let changes = (0..buffers.len(), any::<Index>(), select(&[1, 4, 8, 252, 255, 128][..]));
    let loaded = Cell::new(0);
    proptest!(cases(20_000), |((which, place, change) in changes)| {
        let mut forged = buffers[which].clone();
        let at = 16 + place.index(forged.len() - 20);
        forged[at] = forged[at].wrapping_add(change);
        reseal(&mut forged);
        if let Ok(plan) = Plan::load(&forged) {
            assert_orthonormal_on(&plan, &noise(plan.size(), 1));
            loaded.set(loaded.get() + 1);
        }
    });
    assert!(loaded.get() > 50, "only {} forgeries reached the kernels", loaded.get());
}

/// Seeded plans depend on these numbers: xoshiro256++, seeded through SplitMix64.
#[test]
fn the_generator_is_pinned() {
    let mut generator = random(0);
    assert_eq!(
        [generator.next_u64(), generator.next_u64()],
        [5987356902031041503, 7051070477665621255]
    );
}
