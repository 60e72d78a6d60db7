//! The default method: rotations weighted by mass, the volume of the vertices under a row.
//!
//! Rows x and y of masses a and b merge by
//!
//! ```text
//! [ mean     ]       1      [ √a   √b ] [ x ]
//! [ contrast ] = ────────── [ √b  -√a ] [ y ]
//!                 √(a + b)
//! ```
//!
//! so a constant signal has no contrast anywhere. The stars on each end of a pair merge into that
//! end, and then the two ends merge.

use super::level::{Builder, LevelMap, merge};
use crate::base::error::Result;
use crate::base::memory;
use crate::hierarchy::{Rows, Tree};
use std::f64::consts::FRAC_1_SQRT_2;

/// One map for each matching. `volumes` is empty if all are 1.
pub fn maps(tree: &Tree, volumes: &[f64]) -> Result<Vec<LevelMap>> {
    let mut maps = memory::with_capacity(tree.depth())?;
    // Empty while every row has the same mass.
    let vertices = if volumes.is_empty() { &[] } else { &tree.vertices[..] };
    let mut masses = memory::collect(vertices.iter().map(|&vertex| volumes[vertex as usize]))?;
    for (level, rows) in tree.levels[..tree.depth()].iter().enumerate() {
        let mut builder = Builder::new(rows)?;
        if !(masses.is_empty() && rows.stars.is_empty()) {
            masses = merge_aggregates(&mut builder, rows, &masses, level)?;
        }
        maps.push(builder.finish()?);
    }
    Ok(maps)
}

/// Returns the masses of the aggregates.
fn merge_aggregates(
    builder: &mut Builder,
    rows: &Rows,
    masses: &[f64],
    level: usize,
) -> Result<Vec<f64>> {
    let mass = |row: usize| masses.get(row).copied().unwrap_or(1.0);
    let mut ends =
        memory::collect((0..rows.pairs).map(|pair| [mass(2 * pair), mass(2 * pair + 1)]))?;
    for (star, row) in rows.stars.iter().zip(rows.first_star()..) {
        ends[star.aggregate()][star.side()] += mass(row);
    }
    // Where rows are short and most pairs are even, reading a table costs more than making up the
    // difference from the even reflection with a rotation.
    let uneven = ends.iter().filter(|[first, second]| first != second).count();
    let by_rotations = masses.is_empty() && level == 0 || level <= 1 && 3 * uneven <= rows.pairs;
    for (aggregate, &[first, second]) in ends.iter().enumerate() {
        let row = 2 * aggregate;
        if builder.has_stars(aggregate) {
            let [on_first, on_second, _] = builder.stars_by_side(aggregate);
            builder.merge_tree(row, on_first, &mass)?;
            builder.merge_tree(row + 1, on_second, &mass)?;
        }
        if by_rotations && first != second {
            // The even reflection times this rotation is the merge.
            let [cos, sin, ..] = merge(first, second);
            let (sum, difference) = ((cos + sin) * FRAC_1_SQRT_2, (sin - cos) * FRAC_1_SQRT_2);
            builder.rotate(row, row + 1, [sum, difference, -difference, sum])?;
        }
        builder.end_aggregate()?;
    }
    if !by_rotations && uneven > 0 {
        builder.reflect(|pair| {
            let [cos, sin, ..] = merge(ends[pair][0], ends[pair][1]);
            [cos, sin]
        })?;
    }
    memory::collect(ends.iter().map(|[first, second]| first + second))
}
