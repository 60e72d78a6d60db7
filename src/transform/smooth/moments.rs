//! The pass up the tree that carries each function's inner products with the test functions, its
//! *moments*, and finds every node's reflections from them.

use super::dense::{Aligned, Row};
use super::fields::{Fields, field_count};
use super::merges::Merges;
use super::polynomials::{Axes, Frame, MONOMIALS, Monomials, QUADRATICS};
use super::reflections::{Tails, Tests, factorise};
use crate::base::error::Result;
use crate::base::memory;
use crate::simd::vectorized;
use std::array::from_fn;

/// How much each test function counts, once it is scaled to the aggregate.
const DEGREE_WEIGHTS: [f64; 4] = [1.0, 1.0, 0.1, 0.01];
const FIELD_WEIGHT: f64 = 0.15;
/// How many vertices ahead coordinates are prefetched.
const AHEAD: usize = 32;

/// A row of moments has the monomials, the fields, and zeros up to a multiple of four.
const fn width(dims: usize) -> usize {
    (MONOMIALS[dims] + field_count(dims)).next_multiple_of(4)
}

/// The columns that are not kept exactly, and a few before them up to a multiple of four.
const fn soft_width(dims: usize) -> usize {
    (MONOMIALS[dims] - QUADRATICS[dims] + field_count(dims)).next_multiple_of(4)
}

/// All that the reflections depend on. The fields are in the tree's order, and the rest by vertex.
pub struct Sources<'a> {
    pub merges: &'a Merges,
    pub axes: &'a Axes<'a>,
    pub fields: &'a Fields,
    /// Empty if all are 1.
    pub volumes: &'a [f64],
}

/// Takes a node's number, its splitting tails and its ordering tails.
pub type Store<'a> = &'a mut dyn FnMut(usize, &[f64], &[i16]);

pub fn find_reflections(sources: &Sources, store: Store) -> Result<()> {
    // After the dimension: the most inputs of a leaf and of any node, and the soft columns and all.
    match sources.axes.dims {
        0 => ascend::<0, 12, 16, { soft_width(0) }, { width(0) }>(sources, store),
        1 => ascend::<1, 8, 8, { soft_width(1) }, { width(1) }>(sources, store),
        2 => ascend::<2, 12, 16, { soft_width(2) }, { width(2) }>(sources, store),
        _ => ascend::<3, 20, 20, { soft_width(3) }, { width(3) }>(sources, store),
    }
}

/// A vertex or a finished node, whose functions are on the stack.
struct Part {
    frame: Frame,
    /// 1 for a vertex, whose moments are filled in once it has a frame to be seen from.
    functions: usize,
}

fn ascend<
    const DIMS: usize,
    const LEAF_ROWS: usize,
    const ROWS: usize,
    const SOFT: usize,
    const WIDTH: usize,
>(
    sources: &Sources,
    store: Store,
) -> Result<()> {
    let Sources { merges, axes, fields, volumes } = *sources;
    let first_field = MONOMIALS[DIMS];
    let weights = from_fn(|column| match column < first_field {
        true => DEGREE_WEIGHTS[Monomials::<DIMS>::degree(column)],
        false => FIELD_WEIGHT,
    });
    let tests = Tests { exact: QUADRATICS[DIMS], first_field, weights };
    let first_soft = first_field + field_count(DIMS) - SOFT;
    let mut tails = Tails { splitting: [0.0; _], ordering: [0; _] };
    let (mut parts, mut moments) = (Vec::new(), Vec::<Row<WIDTH>>::new());
    for (number, (node, pushed)) in merges.steps().enumerate() {
        for at in pushed {
            if let Some(&later) = merges.vertices.get(at + AHEAD) {
                axes.prefetch(later as usize);
            }
            let vertex = merges.vertices[at] as usize;
            let weight = volumes.get(vertex).map_or(1.0, |volume| volume.sqrt());
            let mut row = Aligned([0.0; WIDTH]);
            row[0] = weight;
            fields.write(at, weight, &mut row[first_field..]);
            memory::push(&mut moments, row)?;
            memory::push(
                &mut parts,
                Part { frame: Frame::of_point(axes.point(vertex)), functions: 1 },
            )?;
        }

        let first_row = moments.len() - usize::from(node.inputs);
        let (mut first_part, mut row) = (parts.len(), moments.len());
        while row > first_row {
            first_part -= 1;
            row -= parts[first_part].functions;
        }
        let frame = Frame::union::<DIMS>(parts[first_part..].iter().map(|part| &part.frame));
        for part in parts.drain(first_part..) {
            match &mut moments[row..row + part.functions] {
                [vertex] => Monomials::<DIMS>::of_vertex(&part.frame, &frame, &mut vertex[..]),
                rows => vectorized(
                    #[inline(always)]
                    || {
                        Monomials::<DIMS>::reframe(
                            &part.frame,
                            &frame,
                            rows.iter_mut().map(|row| &mut row[..]),
                        )
                    },
                ),
            }
            row += part.functions;
        }

        let own = &mut moments[first_row..];
        if node.wavelets() > 0 {
            if node.is_root() {
                // Only the mean is kept here, so the polynomials steer the order too.
                factorise::<ROWS, WIDTH, WIDTH>(node, &tests, 0, own, &mut tails);
            } else if own.len() <= LEAF_ROWS {
                vectorized(
                    #[inline(always)]
                    || {
                        factorise::<LEAF_ROWS, SOFT, WIDTH>(
                            node, &tests, first_soft, own, &mut tails,
                        )
                    },
                );
            } else if const { ROWS > LEAF_ROWS } {
                vectorized(
                    #[inline(always)]
                    || factorise::<ROWS, SOFT, WIDTH>(node, &tests, first_soft, own, &mut tails),
                );
            }
        }
        store(
            number,
            &tails.splitting[..node.splitting_len()],
            &tails.ordering[..node.ordering_len()],
        );
        let functions = if node.is_root() { 0 } else { usize::from(node.kept) };
        moments.truncate(first_row + functions);
        if functions > 0 {
            parts.push(Part { frame, functions });
        }
    }
    Ok(())
}
