//! What comes before the header in the body of a stream and of a frame: whose values they are, and
//! where in a series they belong.

use crate::base::envelope::{Reader, Writer};
use crate::base::error::{Result, ensure};
use crate::codec::bound::Bound;
use crate::codec::v1::fingerprint::Fingerprint;
use crate::codec::v1::header::{MOST_PLACES, NOT_DECIMAL, power_of_ten};
use crate::graph::MAX_VERTICES;

/// The mesh of a stream or of a key frame.
#[derive(Clone, Copy)]
pub struct MeshId {
    pub n: usize,
    pub fingerprint: Fingerprint,
}

impl MeshId {
    fn write(&self, writer: &mut Writer) {
        let Fingerprint { has_coordinates, degrees, edges, whole } = self.fingerprint;
        writer.varint(2 * self.n as u64 + u64::from(has_coordinates));
        writer.bytes(&[degrees, edges]);
        writer.u32(whole);
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        let number = reader.varint().ok().filter(|number| number / 2 <= MAX_VERTICES as u64)?;
        let ([degrees, edges], whole) = (reader.array().ok()?, reader.u32().ok()?);
        let fingerprint = Fingerprint { has_coordinates: number % 2 == 1, degrees, edges, whole };
        Some(Self { n: (number / 2) as usize, fingerprint })
    }

    /// Checks that the stream or frame called `name` was `written` for this mesh.
    pub fn check(self, written: Self, name: &str) -> Result<()> {
        ensure!(
            written.n == self.n,
            Mismatch,
            "the {name} was written by the codec of another mesh, with {} vertices to this one's {}",
            written.n,
            self.n
        );
        self.fingerprint.check(written.fingerprint, name)
    }
}

#[derive(Clone, Copy)]
pub struct StreamPrefix {
    pub mesh: MeshId,
    /// As it was asked for. Decoding does not need it.
    pub bound: Bound,
}

/// The mode is in the top bits of the byte that holds a bound's decimal places.
const MODE_SHIFT: u32 = 5;
const PLACES: u8 = (1 << MODE_SHIFT) - 1;

impl StreamPrefix {
    pub fn write(&self, writer: &mut Writer) {
        self.mesh.write(writer);
        let (mode, bound) = self.bound.parts();
        let decimal = (0..=MOST_PLACES).find_map(|places| {
            let digits = (bound * power_of_ten(places) + 0.5) as u8;
            (f64::from(digits) / power_of_ten(places) == bound).then_some((places, digits))
        });
        match decimal {
            Some((places, digits)) => writer.bytes(&[mode << MODE_SHIFT | places, digits]),
            None => {
                writer.bytes(&[mode << MODE_SHIFT | NOT_DECIMAL & PLACES]);
                writer.u64(bound.to_bits());
            }
        }
    }

    pub fn read(reader: &mut Reader) -> Option<Self> {
        let (mesh, [byte]) = (MeshId::read(reader)?, reader.array().ok()?);
        let bound = match byte & PLACES {
            PLACES => Some(f64::from_bits(reader.u64().ok()?)).filter(|&bound| bound >= 0.0)?,
            places @ ..=MOST_PLACES => {
                f64::from(reader.array::<1>().ok()?[0]) / power_of_ten(places)
            }
            _ => return None,
        };
        Some(Self { mesh, bound: Bound::from_parts((byte >> MODE_SHIFT).into(), bound)? })
    }
}

#[derive(Clone, Copy)]
pub struct FramePrefix {
    pub step: u64,
    /// The low half of the checksum of the frame before; 0 at step 0.
    pub link: u16,
    /// A key frame's mesh and number of layers.
    pub key: Option<(MeshId, u64)>,
}

impl FramePrefix {
    pub fn write(&self, writer: &mut Writer) {
        writer.varint(2 * self.step + u64::from(self.key.is_some()));
        writer.bytes(&self.link.to_le_bytes());
        if let Some((mesh, layers)) = self.key {
            mesh.write(writer);
            writer.varint(layers);
        }
    }

    pub fn read(reader: &mut Reader) -> Option<Self> {
        // No run is half this long, and so counting on from it cannot overflow.
        let number = reader.varint().ok().filter(|&number| number < 1 << 62)?;
        let link = u16::from_le_bytes(reader.array().ok()?);
        let key = if number % 2 == 1 {
            Some((MeshId::read(reader)?, reader.varint().ok()?))
        } else {
            None
        };
        Some(Self { step: number / 2, link, key })
    }
}
