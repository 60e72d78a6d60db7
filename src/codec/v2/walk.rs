//! The walk through a segment: layer by layer, pass by pass, and group by group.

use super::field::Field;
use super::group::{Coder, GroupBuffers, Layer};
use super::header::Reference;
use super::history::{History, LayerBefore};
use super::model::{Model, Situation, Sums};
use super::symbols::Symbols;
use super::table::{ERRORS, Record, Table};
use crate::simd::{Kernel, Vector};

/// Among the four error codes, that of the candidate that expects no change.
const NO_CHANGE_CODE: u32 = 0xFF << 8;

/// All that a walk reads and writes.
pub struct Walk<'a> {
    pub field: &'a Field<'a>,
    pub table: Table<'a>,
    pub model: &'a mut Model,
    pub sums: &'a mut Sums,
    /// For each layer and group: of the last step, and of this one. A stream keeps neither.
    pub last_step: &'a [History],
    pub this_step: &'a mut [History],
    /// For each group, if there are several layers.
    pub layer_before: &'a mut [LayerBefore],
    /// For each slot and layer: of the earlier stages, and of this segment if a later stage reads it.
    pub imports: &'a [Record],
    pub exports: &'a mut [Record],
    /// Whether the segment's vertices are copies of coincident ones.
    pub is_copies: bool,
}

/// Whether the walk reached its end.
pub struct Walking<'a, C>(pub Walk<'a>, pub &'a mut C);

impl<C: Coder> Kernel<f32> for Walking<'_, C> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector<f32>>(self) -> bool {
        let Self(mut walk, coder) = self;
        let (field, segment) = (walk.field, walk.table.segment());
        let (groups, layers) = (segment.groups(), field.layers);
        let mut buffers = GroupBuffers::default();
        let mut groups_seen = [0; 4];
        for layer in 0..layers {
            // Of an original's errors, only how far it moved says anything of its copies.
            let kept_codes = if walk.is_copies { NO_CHANGE_CODE } else { u32::MAX };
            walk.table.import(|slot| {
                let mut record = walk.imports[slot * layers + layer];
                record[ERRORS] = f32::from_bits(record[ERRORS].to_bits() & kept_codes);
                record
            });
            let (done, rest) =
                walk.this_step.split_at_mut((layer * groups).min(walk.this_step.len()));
            let (situation, reference, step_ratio) = match field.header.reference {
                Reference::Step => (
                    if layer > 0 { Situation::AfterBoth } else { Situation::AfterStep },
                    &walk.last_step[layer * groups..],
                    field.step_ratio,
                ),
                Reference::Layer if layer > 0 => (
                    Situation::AfterLayer,
                    &done[(layer - 1) * groups..],
                    (layer > 1).then_some(1.0),
                ),
                _ => (Situation::Alone, &[][..], None),
            };
            let mut current = Layer {
                field,
                table: &mut walk.table,
                model: walk.model,
                sums: walk.sums,
                situation,
                reference,
                step_ratio,
                history: rest,
                layer_before: walk.layer_before,
                buffers: &mut buffers,
                groups_seen: &mut groups_seen[situation as usize],
                has_samples: false,
                was_unchanged: false,
            };
            for pass in &segment.order.passes {
                current.table.fade::<V>(pass.first_group);
                let refinement = field.quantizer.refinement(pass.level);
                for group in pass.first_group..pass.end_group {
                    if !coder.symbols().next_group() {
                        return false;
                    }
                    let labels = coder.begin(layer, group);
                    current.code_group::<V, C>(coder, group, refinement, labels);
                }
            }
            current.learn::<V>();
            for (records, &record) in
                walk.exports.chunks_exact_mut(layers).zip(walk.table.records())
            {
                records[layer] = record;
            }
        }
        true
    }
}
