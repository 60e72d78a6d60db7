//! Writes what `v1::header` reads.

use crate::base::envelope::Writer;
use crate::base::real::SampleType;
use crate::base::varint::zigzag;
use crate::codec::v1::header::{
    HAS_COORDINATES, Header, IS_FLOAT, LAYOUT_SHIFT, Layout, MOST_PLACES, NOT_DECIMAL, power_of_ten,
};
use crate::codec::v1::quantizer::STEP_BYTES;

pub fn write_header(writer: &mut Writer, header: &Header) {
    let Header { n, sample_type, bound, fingerprint, layout } = *header;
    let (mode, bound) = bound.parts();
    let number = match layout {
        Layout::Constant => 0,
        Layout::Raw => 1,
        Layout::Predicted { has_missing, fill, .. } => {
            2 + u8::from(has_missing) + u8::from(fill.is_some())
        }
    };
    let is_float = u8::from(sample_type == SampleType::Float) * IS_FLOAT;
    let has_coordinates = u8::from(fingerprint.has_coordinates) * HAS_COORDINATES;
    writer.bytes(&[mode | is_float | number << LAYOUT_SHIFT | has_coordinates]);
    writer.varint(n as u64);
    match decimal_of(bound) {
        Some((places, digits)) => writer.bytes(&[places, digits]),
        None => {
            writer.bytes(&[NOT_DECIMAL]);
            writer.u64(bound.to_bits());
        }
    }
    writer.bytes(&[fingerprint.degrees, fingerprint.edges]);
    writer.u32(fingerprint.whole);
    if let Layout::Predicted { quantizer, fill, .. } = layout {
        writer.bytes(&quantizer.step.to_le_bytes()[8 - STEP_BYTES..]);
        writer.varint(zigzag(quantizer.low));
        writer.varint((quantizer.high - quantizer.low) as u64);
        fill.into_iter().for_each(|fill| writer.u64(fill));
    }
}

fn decimal_of(bound: f64) -> Option<(u8, u8)> {
    (0..=MOST_PLACES).find_map(|places| {
        let digits = (bound * power_of_ten(places) + 0.5) as u8;
        (f64::from(digits) / power_of_ten(places) == bound).then_some((places, digits))
    })
}
