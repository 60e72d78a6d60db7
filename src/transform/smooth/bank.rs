//! A hierarchy with the reflections of its smooth basis: building, storing and running them.

use super::fields::Fields;
use super::merges::{Merges, Node};
use super::moments::{Sources, find_reflections};
use super::polynomials::Axes;
use super::reflections::LARGEST_TAIL;
use super::tiles::Tiles;
use crate::base::envelope::{Reader, Writer};
use crate::base::error::{Result, ensure};
use crate::base::memory;
use crate::base::real::{Real, SampleType};
use crate::base::strided::InOut;
use crate::graph::Graph;
use crate::hierarchy::{MAX_LEVELS, Tree};
use crate::transform::batch::{self, Direction};
use crate::transform::workspace::Workspaces;
use std::ops::Range;
use triomphe::Arc;

pub struct SmoothBank {
    pub tree: Tree,
    /// Empty if all are 1.
    pub volumes: Vec<f64>,
    /// The number of axes along which the coordinates extend.
    dims: usize,
    /// The first coefficient of each band.
    band_starts: [u32; MAX_LEVELS],
    tiles: Tiles,
    workspaces: Workspaces,
}

impl SmoothBank {
    pub fn build(graph: &Graph, tree: Tree, volumes: Vec<f64>, seed: u64) -> Result<Arc<Self>> {
        let axes = Axes::find(graph.coordinates());
        let merges = Merges::new(&tree, axes.dims)?;
        let fields = Fields::new(graph.adjacency(), &merges, seed, axes.dims)?;
        let mut bank = Self::blank(tree, volumes, axes.dims, &merges)?;
        let sources =
            Sources { merges: &merges, axes: &axes, fields: &fields, volumes: &bank.volumes };
        find_reflections(&sources, &mut |node, splitting, ordering| {
            bank.tiles.set_tails(node, splitting.iter().copied(), ordering.iter().copied());
        })?;
        bank.shared()
    }

    /// Any tails make an orthonormal basis, so only their size is checked.
    pub fn read(reader: &mut Reader, tree: Tree, volumes: Vec<f64>) -> Result<Arc<Self>> {
        let dims = reader.u32()? as usize;
        ensure!(dims <= 3, Corrupt, "the saved plan has {dims} dimensions");
        let merges = Merges::new(&tree, dims)?;
        let total = |len: fn(Node) -> usize| merges.nodes.iter().copied().map(len).sum();
        let splitting = reader.records(total(Node::splitting_len))?;
        let ordering = reader.records(total(Node::ordering_len))?;
        let mut splitting = splitting.iter().map(|&bytes| f64::from_le_bytes(bytes));
        let mut ordering = ordering.iter().map(|&bytes| i16::from_le_bytes(bytes));
        ensure!(
            splitting.clone().all(|entry| entry.abs() <= LARGEST_TAIL),
            Corrupt,
            "the saved plan has a reflection that is out of range"
        );
        let mut bank = Self::blank(tree, volumes, dims, &merges)?;
        for node in 0..merges.nodes.len() {
            bank.tiles.set_tails(node, &mut splitting, &mut ordering);
        }
        bank.shared()
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.u32(self.dims as u32);
        let tails = || (0..self.tiles.node_count()).map(|node| self.tiles.tails(node));
        tails().flat_map(|tails| tails.0).for_each(|entry| writer.bytes(&entry.to_le_bytes()));
        tails().flat_map(|tails| tails.1).for_each(|entry| writer.bytes(&entry.to_le_bytes()));
    }

    /// With all tails zero.
    fn blank(tree: Tree, volumes: Vec<f64>, dims: usize, merges: &Merges) -> Result<Self> {
        let mut band_starts = [0; MAX_LEVELS];
        for node in &merges.nodes {
            node.places().for_each(|place| band_starts[node.band(place)] += 1);
        }
        let mut next = tree.levels[tree.depth()].size() as u32;
        for start in band_starts.iter_mut().rev() {
            next += std::mem::replace(start, next);
        }
        let tiles = Tiles::new(merges, band_starts)?;
        Ok(Self { tree, volumes, dims, band_starts, tiles, workspaces: Workspaces::default() })
    }

    fn shared(self) -> Result<Arc<Self>> {
        Arc::try_new(self).map_err(|_| memory::exhausted::<Self>(1))
    }

    /// A level's coefficients; at the last level, the components' means.
    pub fn band(&self, level: usize) -> Range<usize> {
        let end =
            level.checked_sub(1).map_or(self.tree.size(), |finer| self.band_starts[finer] as usize);
        if level == self.tree.depth() { 0..end } else { self.band_starts[level] as usize..end }
    }

    /// Each coefficient's node's volume, over its place among that node's functions.
    pub fn scales(&self) -> Result<Vec<f64>> {
        let merges = Merges::new(&self.tree, self.dims)?;
        let mut scales = memory::filled(self.tree.size(), 0.0)?;
        let (mut next, mut means) = (self.band_starts, 0);
        // A node's volume stands in the first of its kept functions, and 0 in the others.
        let mut stack = Vec::new();
        for (node, pushed) in merges.steps() {
            memory::reserve(&mut stack, pushed.len())?;
            let volume = |&vertex: &u32| self.volumes.get(vertex as usize).copied().unwrap_or(1.0);
            stack.extend(merges.vertices[pushed].iter().map(volume));
            let first = stack.len() - usize::from(node.inputs);
            let volume: f64 = stack.drain(first..).sum();
            for place in node.places() {
                let index = &mut next[node.band(place)];
                scales[*index as usize] = volume / place as f64;
                *index += 1;
            }
            if node.is_root() {
                scales[means] = volume;
                means += 1;
            } else {
                stack.push(volume);
                stack.resize(first + usize::from(node.kept), 0.0);
            }
        }
        Ok(scales)
    }

    /// Transforms every signal of a batch.
    pub fn transform<T: Real>(&self, signals: InOut<T>, direction: Direction) -> Result<()> {
        match T::TYPE {
            SampleType::Double => self.transform_doubles(signals.cast(), direction),
            SampleType::Float => self.transform_floats(signals.cast(), direction),
        }
    }

    // Not generic, so that other crates do not compile the kernel again.
    #[inline(never)]
    fn transform_doubles(&self, signals: InOut<f64>, direction: Direction) -> Result<()> {
        batch::run(&self.tiles, &self.workspaces, &self.volumes, signals, direction)
    }

    #[inline(never)]
    fn transform_floats(&self, signals: InOut<f32>, direction: Direction) -> Result<()> {
        batch::run(&self.tiles, &self.workspaces, &self.volumes, signals, direction)
    }

    pub fn bytes(&self) -> usize {
        let Self { tree, volumes, tiles, workspaces, .. } = self;
        size_of::<Self>()
            + tree.bytes()
            + memory::held(volumes)
            + tiles.bytes()
            + workspaces.bytes()
    }
}
