//! The plan loader: whatever loads must be an orthonormal basis.
#![no_main]

use gfb::{Arrays, Basis, Isa, Plan};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Plan::load(bytes);
    let Ok(plan) = Plan::load(&gfb_fuzz::resealed(bytes)) else { return };
    let mut volumes = vec![0.0; plan.size()];
    plan.volumes(&mut volumes).unwrap();
    // The basis is plainly orthonormal for the signal times the roots of the volumes.
    let weighted = gfb_fuzz::wave(plan.size());
    let signal: Vec<f64> = weighted.iter().zip(&volumes).map(|(x, v)| x / v.sqrt()).collect();
    let energy = |values: &[f64]| values.iter().map(|x| x * x).sum::<f64>();
    for isa in Isa::available() {
        gfb::set_isa(Some(isa)).unwrap();
        let mut values = vec![f64::NAN; signal.len()];
        plan.forward(Arrays::Separate(&signal, &mut values)).unwrap();
        assert!((energy(&values) - energy(&weighted)).abs() < 1e-9);
        plan.inverse(Arrays::InPlace(&mut values)).unwrap();
        assert!(
            (0..signal.len()).all(|v| (values[v] - signal[v]).abs() * volumes[v].sqrt() < 1e-12)
        );
    }
    assert_eq!(plan.adapt(&signal, 1).is_err(), plan.basis() == Basis::Smooth);
    plan.scales(&mut volumes).unwrap();
    assert!(volumes.iter().all(|scale| scale.is_finite() && *scale > 0.0));
    plan.level_energies(&signal, &mut vec![0.0; plan.levels() + 1]).unwrap();
    for level in 0..plan.levels() {
        plan.aggregates(level, &mut vec![0; signal.len()]).unwrap();
    }
});
