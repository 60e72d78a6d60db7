//! NaN, infinities and fill values.

use crate::common::noise;
use crate::support::{Square, check, check_filled, floats, smooth};
use gfb::Bound;

const FILL: f32 = 9.96921e36;

#[test]
fn a_masked_region_is_cheap_and_leaves_its_neighbours_their_ratio() {
    let square = Square::new(120);
    let (codec, bound) = (square.codec(), Bound::Absolute(1e-4));
    let whole = check(&codec, &square.field(smooth), bound);
    for hole in [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let half =
            |left: bool| square.field(|x, y| if (x < 0.5) == left { smooth(x, y) } else { hole });
        let halves = check(&codec, &half(true), bound) + check(&codec, &half(false), bound);
        assert!(halves < whole * 3 / 2, "{halves} bytes in halves, {whole} as a whole");
    }
}

#[test]
fn scattered_holes_cost_little_more_than_their_places() {
    let square = Square::new(120);
    let (codec, mut field) = (square.codec(), square.field(smooth));
    let whole = check(&codec, &field, Bound::Range(1e-4));
    let places = noise(144, 1).into_iter().map(|x| ((x + 1.0) * 7200.0) as usize);
    for (place, hole) in places.zip([f64::NAN, f64::INFINITY, f64::NEG_INFINITY].iter().cycle()) {
        field[place] = *hole;
    }
    let size = check(&codec, &field, Bound::Range(1e-4));
    assert!(size < whole + 144 * 3, "{size} bytes with 144 holes, {whole} without");
}

#[test]
fn a_declared_fill_value_is_treated_as_nan_is() {
    let square = Square::new(80);
    let codec = square.codec();
    let sea = |land: f64| {
        floats(&square.field(|x, y| if x * x + y * y < 0.3 { land } else { 280.0 + smooth(x, y) }))
    };
    for bound in [Bound::Range(1e-3), Bound::L2(1e-5), Bound::Absolute(0.01)] {
        let with_nan = check(&codec, &sea(f64::NAN), bound);
        let with_fill = check_filled(&codec, &sea(FILL.into()), Some(FILL), bound);
        assert!(with_fill.abs_diff(with_nan) <= 12, "{with_fill} bytes, and {with_nan} with NaN");
    }
}

#[test]
fn an_undeclared_fill_value_comes_back_exactly_and_spoils_little() {
    let square = Square::new(80);
    let field = square.field(|x, y| if x < 0.3 { FILL.into() } else { 280.0 + smooth(x, y) });
    assert!(check(&square.codec(), &floats(&field), Bound::Absolute(0.01)) < field.len() / 4);
}

#[test]
fn no_value_comes_back_as_the_fill_value() {
    let square = Square::new(40);
    let near_zero = square.field(|x, y| if y < 0.1 { 0.0 } else { 1e-9 + (x - 0.5).max(0.0) });
    check_filled(&square.codec(), &near_zero, Some(0.0), Bound::Absolute(0.01));
    let around = square.field(|x, _| if x < 0.5 { -1.0 } else { 1.0 });
    check_filled(&square.codec(), &around, Some(0.0), Bound::Absolute(5.0));
}

#[test]
fn a_field_of_nothing_but_holes_keeps_their_payloads() {
    let holes: Vec<f64> =
        (0..900).map(|v| f64::from_bits(0x7FF0_0000_0000_0000 + v / 300)).collect();
    for bound in [Bound::Absolute(1.0), Bound::Range(1e-3), Bound::L2(1e-3)] {
        assert!(check(&Square::new(30).codec(), &holes, bound) < 900);
    }
}
