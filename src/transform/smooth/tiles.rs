//! The order in which the kernel works through the nodes. It affects speed and nothing else.
//!
//! A *tile* is a run of whole subtrees whose values fit the cache, each in a *slot* of a small buffer.
//! What their tops keep is *carried* to a tile of a later *tier*, so the tiles of one tier do not depend
//! on each other. In a tile, nodes of one shape and height form *groups*, with a vector lane each.

use super::dense::{Aligned, Row};
use super::merges::{Merges, Node};
use crate::base::error::Result;
use crate::base::memory;
use crate::hierarchy::MAX_LEVELS;
use std::ops::Range;

/// The nodes in a full group.
pub const LANES: usize = 8;
/// A tile is closed once it has this many slots, and none of its subtrees has more than the second.
const TILE_SLOTS: usize = 1 << 14;
const SUBTREE_SLOTS: usize = 1 << 11;
/// The slot of the lanes that have no node.
const SPARE_SLOT: u16 = 0;

/// One value for each node of a group.
pub type Lanes<T> = [T; LANES];

#[derive(Clone, Copy)]
pub struct Group {
    pub shape: Node,
    /// Where its rows start in the tile's tables.
    pub slots: u32,
    pub splitting: u32,
    pub ordering: u32,
}

#[derive(Default)]
pub struct Tile {
    pub tier: usize,
    pub slot_count: usize,
    /// Ascending. They go to the slots from 1 on.
    pub vertices: Vec<u32>,
    /// Places among the carried values. They go to the slots after the vertices'.
    pub imports: Vec<u32>,
    pub groups: Vec<Group>,
    /// The slots of each group's inputs. Its results overwrite them, the kept functions first.
    pub slots: Vec<Lanes<u16>>,
    pub splitting: Vec<Row<LANES>>,
    pub ordering: Vec<Lanes<i16>>,
    /// The coefficients that it finishes, and the slot of each.
    pub runs: Vec<Range<u32>>,
    pub finished: Vec<u16>,
    /// A slot, and its place among the carried values.
    pub exports: Vec<(u16, u32)>,
}

impl Tile {
    pub fn bytes(&self) -> usize {
        memory::held(&self.vertices)
            + memory::held(&self.imports)
            + memory::held(&self.groups)
            + memory::held(&self.slots)
            + memory::held(&self.splitting)
            + memory::held(&self.ordering)
            + memory::held(&self.runs)
            + memory::held(&self.finished)
            + memory::held(&self.exports)
    }
}

/// Where a node's reflections are.
#[derive(Clone, Copy, Default)]
struct Seat {
    tile: u32,
    group: u16,
    lane: u8,
}

pub struct Tiles {
    /// By tier.
    pub tiles: Vec<Tile>,
    /// The number of vertices.
    pub size: usize,
    /// The number of carried values.
    pub carried: usize,
    /// The most slots in a tile.
    pub slot_count: usize,
    seats: Vec<Seat>,
}

/// Where a function on the stack is.
#[derive(Clone, Copy)]
enum Source {
    Vertex(u32),
    Carried(u32),
    /// In the open tile, after this many nodes one above another.
    Slot {
        slot: u16,
        height: u16,
    },
}

impl Tiles {
    /// Lays out the tiles, with all tails zero. `next` is the first coefficient of each band.
    pub fn new(merges: &Merges, mut next: [u32; MAX_LEVELS]) -> Result<Self> {
        let tiers = tiers(merges)?;
        let tier_count = tiers.iter().map(|node| usize::from(node.tier) + 1).max().unwrap_or(0);
        let mut drafts = memory::collect((0..tier_count).map(Draft::new))?;
        let seats = memory::filled(merges.nodes.len(), Seat::default())?;
        let mut all = Self {
            tiles: Vec::new(),
            size: merges.vertices.len(),
            carried: 0,
            slot_count: 0,
            seats,
        };
        let (mut stack, mut means) = (Vec::new(), 0);
        for (number, ((node, pushed), rank)) in merges.steps().zip(&tiers).enumerate() {
            let vertices = &merges.vertices[pushed];
            memory::reserve(&mut stack, vertices.len())?;
            stack.extend(vertices.iter().map(|&vertex| Source::Vertex(vertex)));

            let draft = &mut drafts[usize::from(rank.tier)];
            let first = stack.len() - usize::from(node.inputs);
            let (first_input, height) = draft.add(number, node, &stack[first..])?;
            stack.truncate(first);
            memory::reserve(&mut draft.finished, node.inputs.into())?;
            for (&slot, place) in draft.inputs[first_input..].iter().zip(1..) {
                if node.places().contains(&place) || node.is_root() {
                    let index = if place == 1 { &mut means } else { &mut next[node.band(place)] };
                    draft.finished.push((*index, slot));
                    *index += 1;
                } else if rank.is_top {
                    memory::push(&mut draft.exports, (slot, all.carried as u32))?;
                    stack.push(Source::Carried(all.carried as u32));
                    all.carried += 1;
                } else {
                    stack.push(Source::Slot { slot, height });
                }
            }
            if rank.is_top && draft.sources() >= TILE_SLOTS {
                all.close(draft)?;
            }
        }
        for draft in drafts.iter_mut().filter(|draft| !draft.members.is_empty()) {
            all.close(draft)?;
        }
        all.sort_by_tier()?;
        Ok(all)
    }

    fn close(&mut self, draft: &mut Draft) -> Result<()> {
        let tile = draft.finish(self.tiles.len() as u32, &mut self.seats)?;
        self.slot_count = self.slot_count.max(tile.slot_count);
        memory::push(&mut self.tiles, tile)
    }

    fn sort_by_tier(&mut self) -> Result<()> {
        let mut order = memory::collect(0..self.tiles.len())?;
        order.sort_unstable_by_key(|&tile| (self.tiles[tile].tier, tile));
        let mut numbers = memory::filled(order.len(), 0)?;
        order.iter().zip(0..).for_each(|(&tile, number)| numbers[tile] = number);
        self.seats.iter_mut().for_each(|seat| seat.tile = numbers[seat.tile as usize]);
        self.tiles =
            memory::collect(order.iter().map(|&tile| std::mem::take(&mut self.tiles[tile])))?;
        Ok(())
    }

    pub fn node_count(&self) -> usize {
        self.seats.len()
    }

    /// The tile, the lane, and the rows of the splitting and the ordering tails of a node.
    fn locate(&self, node: usize) -> (usize, usize, Range<usize>, Range<usize>) {
        let Seat { tile, group, lane } = self.seats[node];
        let group = self.tiles[tile as usize].groups[usize::from(group)];
        (tile as usize, lane.into(), group.splitting_rows(), group.ordering_rows())
    }

    pub fn tails(&self, node: usize) -> (impl Iterator<Item = f64>, impl Iterator<Item = i16>) {
        let (tile, lane, splitting, ordering) = self.locate(node);
        let tile = &self.tiles[tile];
        (
            tile.splitting[splitting].iter().map(move |row| row[lane]),
            tile.ordering[ordering].iter().map(move |row| row[lane]),
        )
    }

    /// Takes as many entries as the node has.
    pub fn set_tails(
        &mut self,
        node: usize,
        splitting: impl Iterator<Item = f64>,
        ordering: impl Iterator<Item = i16>,
    ) {
        let (tile, lane, splitting_rows, ordering_rows) = self.locate(node);
        let tile = &mut self.tiles[tile];
        tile.splitting[splitting_rows].iter_mut().zip(splitting).for_each(|(row, t)| row[lane] = t);
        tile.ordering[ordering_rows].iter_mut().zip(ordering).for_each(|(row, t)| row[lane] = t);
    }

    pub fn bytes(&self) -> usize {
        let tiles: usize = self.tiles.iter().map(Tile::bytes).sum();
        memory::held(&self.tiles) + tiles + memory::held(&self.seats)
    }
}

impl Group {
    #[inline(always)]
    pub fn slot_rows(self) -> Range<usize> {
        self.slots as usize..self.slots as usize + usize::from(self.shape.inputs)
    }

    #[inline(always)]
    pub fn splitting_rows(self) -> Range<usize> {
        self.splitting as usize..self.splitting as usize + self.shape.splitting_len()
    }

    #[inline(always)]
    pub fn ordering_rows(self) -> Range<usize> {
        self.ordering as usize..self.ordering as usize + self.shape.ordering_len()
    }
}

#[derive(Clone, Copy)]
struct Rank {
    tier: u8,
    /// Whether it is a root, or its parent is of a later tier.
    is_top: bool,
}

/// A node joins the latest tier among its children, unless that makes the subtree too large.
fn tiers(merges: &Merges) -> Result<Vec<Rank>> {
    let nodes = &merges.nodes;
    let mut ranks: Vec<Rank> = memory::with_capacity(nodes.len())?;
    // For each function on the stack that a node kept: that node, and the slots that its subtree fills.
    let mut stack = Vec::<Option<(usize, usize)>>::new();
    for (number, (node, pushed)) in merges.steps().enumerate() {
        memory::reserve(&mut stack, pushed.len())?;
        stack.resize(stack.len() + pushed.len(), None);
        let first = stack.len() - usize::from(node.inputs);
        let children =
            || stack[first..].chunk_by(|a, b| a == b).filter_map(|functions| functions[0]);
        let mut tier = children().map(|(child, _)| ranks[child].tier).max().unwrap_or(0);
        let mut slots = usize::from(node.inputs);
        for (child, filled) in children().filter(|&(child, _)| ranks[child].tier == tier) {
            slots += filled - usize::from(nodes[child].kept);
        }
        if slots > SUBTREE_SLOTS {
            (tier, slots) = (tier + 1, node.inputs.into());
        }
        for (child, _) in children() {
            ranks[child].is_top = ranks[child].tier < tier;
        }
        ranks.push(Rank { tier, is_top: true });
        stack.truncate(first);
        if !node.is_root() {
            stack.resize(first + usize::from(node.kept), Some((number, slots)));
        }
    }
    Ok(ranks)
}

struct Member {
    node: Node,
    number: u32,
    height: u16,
    first_input: u32,
}

/// The open tile of a tier. Its slots are numbered as they come, and renumbered when it is finished.
#[derive(Default)]
struct Draft {
    tier: usize,
    /// Each of these has a vertex, a carried value or a coefficient, and its slot.
    vertices: Vec<(u32, u16)>,
    imports: Vec<(u32, u16)>,
    finished: Vec<(u32, u16)>,
    exports: Vec<(u16, u32)>,
    members: Vec<Member>,
    /// The members' slots.
    inputs: Vec<u16>,
}

impl Draft {
    fn new(tier: usize) -> Self {
        Self { tier, ..Self::default() }
    }

    fn sources(&self) -> usize {
        self.vertices.len() + self.imports.len()
    }

    /// Returns where the node's slots are in `inputs`, and its height.
    fn add(&mut self, number: usize, node: Node, sources: &[Source]) -> Result<(usize, u16)> {
        let (first_input, mut height) = (self.inputs.len(), 0);
        for &source in sources {
            let mut slot = self.sources() as u16;
            match source {
                Source::Vertex(vertex) => memory::push(&mut self.vertices, (vertex, slot))?,
                Source::Carried(place) => memory::push(&mut self.imports, (place, slot))?,
                Source::Slot { slot: own, height: below } => {
                    (slot, height) = (own, height.max(below + 1))
                }
            }
            memory::push(&mut self.inputs, slot)?;
        }
        let member =
            Member { node, number: number as u32, height, first_input: first_input as u32 };
        memory::push(&mut self.members, member)?;
        Ok((first_input, height))
    }

    /// Leaves the draft empty.
    fn finish(&mut self, number: u32, seats: &mut [Seat]) -> Result<Tile> {
        // In order of vertex, the signal is read and written whole cache lines at a time.
        self.vertices.sort_unstable_by_key(|&(vertex, _)| vertex);
        self.finished.sort_unstable_by_key(|&(index, _)| index);
        let mut renumbered = memory::filled(self.sources(), SPARE_SLOT)?;
        for (&(_, slot), new) in self.vertices.iter().chain(&self.imports).zip(1..) {
            renumbered[usize::from(slot)] = new;
        }
        let renumbered = |slot: u16| renumbered[usize::from(slot)];
        let mut tile = Tile {
            tier: self.tier,
            slot_count: self.sources() + 1,
            vertices: memory::collect(self.vertices.iter().map(|&(vertex, _)| vertex))?,
            imports: memory::collect(self.imports.iter().map(|&(place, _)| place))?,
            finished: memory::collect(self.finished.iter().map(|&(_, slot)| renumbered(slot)))?,
            exports: memory::collect(
                self.exports.iter().map(|&(slot, place)| (renumbered(slot), place)),
            )?,
            ..Tile::default()
        };
        for run in self.finished.chunk_by(|a, b| a.0 + 1 == b.0) {
            memory::push(&mut tile.runs, run[0].0..run[0].0 + run.len() as u32)?;
        }

        let class = |member: &Member| (member.height, member.node.inputs, member.node.kept);
        self.members.sort_unstable_by_key(|member| (class(member), member.number));
        let groups = || {
            self.members.chunk_by(|a, b| class(a) == class(b)).flat_map(|class| class.chunks(LANES))
        };
        tile.groups = memory::with_capacity(groups().count())?;
        tile.slots = memory::filled(
            groups().map(|group| usize::from(group[0].node.inputs)).sum(),
            [SPARE_SLOT; LANES],
        )?;
        let (mut slots, mut splitting, mut ordering) = (0, 0, 0);
        for members in groups() {
            let group = Group { shape: members[0].node, slots, splitting, ordering };
            for (lane, member) in members.iter().enumerate() {
                seats[member.number as usize] =
                    Seat { tile: number, group: tile.groups.len() as u16, lane: lane as u8 };
                let inputs = &self.inputs[member.first_input as usize..];
                for (row, &slot) in tile.slots[group.slot_rows()].iter_mut().zip(inputs) {
                    row[lane] = renumbered(slot);
                }
            }
            tile.groups.push(group);
            [slots, splitting, ordering] =
                [group.slot_rows(), group.splitting_rows(), group.ordering_rows()]
                    .map(|rows| rows.end as u32);
        }
        tile.splitting = memory::filled(splitting as usize, Aligned([0.0; LANES]))?;
        tile.ordering = memory::filled(ordering as usize, [0; LANES])?;
        *self = Self::new(self.tier);
        Ok(tile)
    }
}
