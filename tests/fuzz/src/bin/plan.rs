//! The plan loader: whatever loads must be an orthonormal basis.
#![no_main]

use gfb::{Arrays, Isa, Plan};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Plan::load(bytes);
    let Ok(plan) = Plan::load(&gfb_fuzz::resealed(bytes)) else { return };
    let signal = gfb_fuzz::wave(plan.size());
    let energy = |values: &[f64]| values.iter().map(|x| x * x).sum::<f64>();
    for isa in Isa::available() {
        gfb::set_isa(Some(isa)).unwrap();
        let mut values = vec![f64::NAN; signal.len()];
        plan.forward(Arrays::Separate(&signal, &mut values)).unwrap();
        assert!((energy(&values) - energy(&signal)).abs() < 1e-9);
        plan.inverse(Arrays::InPlace(&mut values)).unwrap();
        assert!(values.iter().zip(&signal).all(|(a, b)| (a - b).abs() < 1e-12));
    }
    plan.adapt(&signal, 1).unwrap();
    for level in 0..plan.levels() {
        plan.aggregates(level, &mut vec![0; signal.len()]).unwrap();
    }
});
