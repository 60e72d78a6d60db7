//! Saved plans (docs/formats.md). Only the shape of the hierarchy is stored and the rotations are
//! computed again, so whatever loads is an orthonormal basis. Version 2 adds volumes and the
//! smooth basis, and a plan that needs neither is written in version 1.

use super::bank::FilterBank;
use super::plan::{Basis, Filters, Plan};
use super::pruning::Pruning;
use super::smooth::SmoothBank;
use crate::base::envelope::{Format, Framing, Opened, Reader, Writer};
use crate::base::error::{Result, ensure, error};
use crate::base::memory;
use crate::graph::{MAX_VERTICES, VOLUME_RANGE};
use crate::hierarchy::{MAX_LEVELS, Method, Rows, Side, Star, Tree};

const FORMAT: Format =
    Format { name: "saved plan", magic: b"GFBP", framing: Framing::Fixed, newest: 2 };
const METHODS: [Method; 2] = [Method::Default, Method::Classic];
const BASES: [Basis; 4] = [Basis::Packet, Basis::Wavelet, Basis::Adapted, Basis::Smooth];

impl Plan {
    /// The number of bytes that [`Plan::save`] writes.
    pub fn saved_size(&self) -> usize {
        FORMAT.measure(|writer| self.write(writer))
    }

    /// Writes the plan to the start of `buffer`, and returns its size.
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize> {
        FORMAT.seal(self.format_version(), buffer, |writer| self.write(writer))
    }

    /// Reads a saved plan from the start of `buffer`.
    pub fn load(buffer: &[u8]) -> Result<Self> {
        let Opened { version, body: mut reader, .. } = FORMAT.open(buffer)?;
        let method = one_of(&mut reader, "method", &METHODS)?;
        let basis = one_of(&mut reader, "basis", &BASES[..if version == 1 { 3 } else { 4 }])?;
        ensure!(
            version == 1 || method == Method::Default,
            Corrupt,
            "the saved plan is classic, which version {version} never is"
        );
        let tree = read_tree(&mut reader, method)?;
        let volumes =
            if version == 1 { Vec::new() } else { read_volumes(&mut reader, tree.size())? };
        if basis == Basis::Smooth {
            let bank = SmoothBank::read(&mut reader, tree, volumes)?;
            reader.finish()?;
            return Ok(Self { basis, filters: Filters::Smooth(bank) });
        }
        let levels = tree.depth();
        let choice = reader.records::<1>(if basis == Basis::Adapted {
            Pruning::choice_size(levels)
        } else {
            0
        })?;
        reader.finish()?;
        let plan = Self::fixed(FilterBank::compile(tree, volumes)?, basis);
        if basis == Basis::Adapted { plan.with_choice(choice.as_flattened()) } else { Ok(plan) }
    }

    fn write(&self, writer: &mut Writer) {
        let tree = self.tree();
        writer.u32(METHODS.iter().take_while(|&&method| method != tree.method).count() as u32);
        writer.u32(BASES.iter().take_while(|&&basis| basis != self.basis).count() as u32);
        writer.u32(tree.depth() as u32);
        for rows in tree.levels.iter().rev() {
            writer.u32(rows.roots as u32);
            writer.u32(rows.stars.len() as u32);
            rows.stars.iter().for_each(|star| writer.u32(star.0));
        }
        tree.vertices.iter().for_each(|&vertex| writer.u32(vertex));
        if self.format_version() > 1 {
            writer.u32(self.stored_volumes().len() as u32);
            self.stored_volumes().iter().for_each(|volume| writer.u64(volume.to_bits()));
        }
        match &self.filters {
            Filters::Channels(_, pruning) if self.basis == Basis::Adapted => {
                pruning.choice(tree.depth()).for_each(|byte| writer.bytes(&[byte]));
            }
            Filters::Channels(..) => {}
            Filters::Smooth(bank) => bank.write(writer),
        }
    }

    fn format_version(&self) -> u32 {
        if self.basis == Basis::Smooth || !self.stored_volumes().is_empty() { 2 } else { 1 }
    }
}

fn read_volumes(reader: &mut Reader, n: usize) -> Result<Vec<f64>> {
    let count = reader.u32()? as usize;
    let volumes =
        memory::collect(reader.records(count)?.iter().map(|&bytes| f64::from_le_bytes(bytes)))?;
    ensure!(
        (count == 0 || count == n) && volumes.iter().all(|volume| VOLUME_RANGE.contains(volume)),
        Corrupt,
        "the saved plan does not have a valid volume for each vertex"
    );
    Ok(volumes)
}

fn one_of<T: Copy>(reader: &mut Reader, what: &str, choices: &[T]) -> Result<T> {
    let code = reader.u32()?;
    let choice = choices.get(code as usize).copied();
    choice.ok_or_else(|| {
        error!(
            Version,
            "the saved plan has {what} {code}, which this library does not know; upgrade gfb"
        )
    })
}

/// Checks everything that the kernels trust.
fn read_tree(reader: &mut Reader, method: Method) -> Result<Tree> {
    let depth = reader.u32()? as usize;
    ensure!(depth < MAX_LEVELS, Corrupt, "the saved plan has {depth} levels, more than any graph");
    let last_side = if method == Method::Classic { Side::Both } else { Side::Second } as usize;
    let mut levels = memory::with_capacity(depth + 1)?;
    let mut count = 0;
    for level in (0..=depth).rev() {
        let (roots, star_count) = (reader.u32()? as usize, reader.u32()? as usize);
        let stars = memory::collect(
            reader.records(star_count)?.iter().map(|&bytes| Star(u32::from_le_bytes(bytes))),
        )?;
        let total = 2 * count as u64 + star_count as u64 + roots as u64;
        let sides_ascend = |pair: &[Star]| {
            pair[0].aggregate() != pair[1].aggregate() || pair[0].side() <= pair[1].side()
        };
        ensure!(
            total <= MAX_VERTICES as u64
                && (total > 0 || depth == 0)
                && stars.iter().all(|star| star.side() <= last_side)
                && stars.windows(2).all(sides_ascend),
            Corrupt,
            "level {level} of the saved plan is not a set of aggregates"
        );
        levels.push(Rows { pairs: count, stars, roots, retired: 0 });
        count = total as usize;
    }
    levels.reverse();

    let vertices =
        memory::collect(reader.records(count)?.iter().map(|&bytes| u32::from_le_bytes(bytes)))?;
    let mut seen = memory::filled(count, false)?;
    let is_new = |&vertex: &u32| {
        seen.get_mut(vertex as usize).is_some_and(|seen| !std::mem::replace(seen, true))
    };
    ensure!(vertices.iter().all(is_new), Corrupt, "the saved plan does not list each vertex once");
    let tree = Tree::new(method, vertices, levels);
    // Succeeds only if every star names an aggregate, in the order that the tiling relies on.
    tree.depth_first(0)?;
    Ok(tree)
}
