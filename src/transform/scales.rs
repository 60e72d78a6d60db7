//! The volume that each coefficient resolves.

use super::algorithm2::InBasis;
use super::bank::FilterBank;
use super::plan::{Filters, Plan};
use super::pruning::{Pruning, first_node};
use crate::base::error::Result;
use crate::base::memory;
use crate::base::strided::Output;
use crate::hierarchy::Rows;

impl Plan {
    /// The volume that each coefficient resolves, in vertices if the graph had no volumes. Its d-th
    /// root, in d dimensions, is about half a wavelength. A component's mean has the component's volume.
    pub fn scales(&self, scales: &mut [f64]) -> Result<()> {
        self.scales_into(scales.into())
    }

    pub(crate) fn scales_into(&self, mut scales: Output<f64>) -> Result<()> {
        self.check_size(scales.size())?;
        scales.fill(self.scales_in(InBasis::Own)?);
        Ok(())
    }

    pub(crate) fn scales_in(&self, basis: InBasis) -> Result<Vec<f64>> {
        match (&self.filters, basis) {
            (Filters::Smooth(bank), _) => bank.scales(),
            (Filters::Channels(bank, pruning), InBasis::Own) => of_channels(bank, pruning),
            (Filters::Channels(bank, _), InBasis::Wavelet) => {
                of_channels(bank, &Pruning::wavelet(self.levels()))
            }
        }
    }
}

/// A wavelet has its aggregate's volume over its place among the aggregate's functions: 2 for the `-`,
/// and from 3 on for the stars. Splitting a channel mixes wavelets, and gives the mean of their scales.
fn of_channels(
    FilterBank { tree, volumes, .. }: &FilterBank,
    pruning: &Pruning,
) -> Result<Vec<f64>> {
    let volume = |vertex: usize| volumes.get(vertex).copied().unwrap_or(1.0);
    let mut scales = memory::collect((0..tree.size()).map(volume))?;
    if pruning.depth == 0 {
        return Ok(scales);
    }
    let mut rows_volumes = memory::collect(tree.vertices.iter().map(|&v| volume(v as usize)))?;
    for (level, rows) in tree.levels[..pruning.depth].iter().enumerate() {
        let roots = &rows_volumes[rows.first_root()..];
        scales[tree.first_root_at(level, pruning.depth)..][..roots.len()].copy_from_slice(roots);
        rows_volumes = sums(rows, &rows_volumes)?;

        let (minus, stars) = scales[tree.band(level)].split_at_mut(rows.pairs);
        minus.iter_mut().zip(&rows_volumes).for_each(|(scale, volume)| *scale = volume / 2.0);
        let groups = rows.stars.chunk_by(|a, b| a.aggregate() == b.aggregate());
        for (scale, (star, place)) in
            stars.iter_mut().zip(groups.flat_map(|own| own.iter().zip(3..)))
        {
            *scale = rows_volumes[star.aggregate()] / f64::from(place);
        }
        mix(minus, &tree.levels[level + 1..pruning.bands[level].any], level + 1, pruning)?;
    }
    scales[..rows_volumes.len()].copy_from_slice(&rows_volumes);
    Ok(scales)
}

/// Follows the splits of one band through `levels`, of which the first is `first_level`.
fn mix(band: &mut [f64], levels: &[Rows], first_level: usize, pruning: &Pruning) -> Result<()> {
    if levels.is_empty() {
        return Ok(());
    }
    let (mut totals, mut counts) = (memory::copied(band)?, memory::filled(band.len(), 1.0)?);
    for (step, rows) in levels.iter().enumerate() {
        (totals, counts) = (sums(rows, &totals)?, sums(rows, &counts)?);
        let width = 1 << step;
        for channel in
            (0..width).filter(|k| pruning.splits(first_node(first_level + step, width) + k))
        {
            for (aggregate, (total, count)) in totals.iter().zip(&counts).enumerate() {
                band[2 * aggregate * width + channel] = total / count;
                band[(2 * aggregate + 1) * width + channel] = total / count;
            }
        }
    }
    Ok(())
}

/// Adds up the values of each aggregate's rows.
fn sums(rows: &Rows, values: &[f64]) -> Result<Vec<f64>> {
    let mut sums =
        memory::collect((0..rows.pairs).map(|pair| values[2 * pair] + values[2 * pair + 1]))?;
    for (star, value) in rows.stars.iter().zip(&values[rows.first_star()..]) {
        sums[star.aggregate()] += value;
    }
    Ok(sums)
}
