//! The memory of a stream or a series, and the run of all its segments. A frame reads the state that
//! the last one left and writes another, so a frame that fails has changed nothing.

use super::ans::Transition;
use super::field::Field;
use super::header::{Header, Palette};
use super::history::{History, LayerBefore};
use super::model::{Model, Sums};
use super::predictor::Predictor;
use super::table::{Record, Table};
use super::walk::Walk;
use crate::base::error::Result;
use crate::base::memory::{self, held};
use crate::base::parallel::{self, lock};
use crate::simd::lanes::each;
use std::sync::Mutex;

/// What one frame leaves for the next.
#[derive(Default)]
pub struct State {
    pub header: Header,
    pub palette: Palette,
    pub segments: Vec<SegmentState>,
}

pub struct SegmentState {
    model: Model,
    /// For each layer and group. A stream keeps none.
    pub history: Vec<History>,
}

impl State {
    pub fn new(predictor: &Predictor, layers: usize, keeps_history: bool) -> Result<Self> {
        let mut segments = memory::with_capacity(predictor.segments().count())?;
        for segment in predictor.segments() {
            let groups = if keeps_history { layers.saturating_mul(segment.groups()) } else { 0 };
            segments.push(SegmentState {
                model: Model::NEW,
                history: memory::filled(groups, History::default())?,
            });
        }
        let values = memory::with_capacity(Palette::capacity(layers * predictor.size()))?;
        Ok(Self { header: Header::default(), palette: Palette { values, missing: 0 }, segments })
    }

    /// Starts afresh from a frame that was not predicted, whose values `value_of` gives by layer and
    /// vertex.
    pub fn adopt(
        &mut self,
        predictor: &Predictor,
        header: Header,
        value_of: impl Fn(usize, usize) -> f64,
    ) {
        self.header = header;
        self.palette.clear();
        for (state, segment) in self.segments.iter_mut().zip(predictor.segments()) {
            state.model = Model::NEW;
            let groups = (0..)
                .flat_map(|layer| segment.order.vertices.iter().map(move |group| (layer, group)));
            for (history, (layer, vertices)) in state.history.iter_mut().zip(groups) {
                let values = each(|lane| value_of(layer, vertices[lane] as usize));
                let values = values.map(|value| if value.is_finite() { value } else { 0.0 });
                *history = History { values, ..History::default() };
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let histories = self.segments.iter().map(|segment| held(&segment.history));
        held(&self.palette.values) + held(&self.segments) + histories.sum::<usize>()
    }
}

/// What one thread needs for any segment.
struct Workspace {
    records: Vec<Record>,
    layer_before: Vec<LayerBefore>,
    /// One, on the heap for the sake of small stacks.
    sums: Vec<Sums>,
    /// For an encoder's symbols.
    transitions: Vec<Transition>,
}

/// Memory that carries nothing from one frame to the next.
pub struct Scratch {
    layers: usize,
    symbols: usize,
    /// For each slot of all stages but the last, and each layer.
    exports: Vec<Record>,
    workspaces: Mutex<Vec<Workspace>>,
}

impl Scratch {
    /// With room for an encoder to hold `symbols` symbols on each thread.
    pub fn new(predictor: &Predictor, layers: usize, symbols: usize) -> Result<Self> {
        let exporters = predictor.stages().iter().rev().skip(1).flatten();
        let slots: usize = exporters.map(|segment| segment.order.slots()).sum();
        let exports = memory::filled(slots.saturating_mul(layers), Record::default())?;
        let mut scratch = Self { layers, symbols, exports, workspaces: Mutex::default() };
        scratch.provide(predictor)?;
        Ok(scratch)
    }

    /// Adds workspaces until each thread that can be used has one.
    fn provide(&mut self, predictor: &Predictor) -> Result<()> {
        let widest = predictor.stages().iter().map(Vec::len).max().unwrap_or(1);
        let mut workspaces = lock(&self.workspaces);
        while workspaces.len() < widest.min(parallel::threads()) {
            let records = predictor.segments().map(Table::len_for).max().unwrap_or(0);
            let groups = predictor.segments().map(|segment| segment.groups()).max().unwrap_or(0);
            let workspace = Workspace {
                records: memory::filled(records, Record::default())?,
                layer_before: memory::filled(
                    if self.layers > 1 { groups } else { 0 },
                    LayerBefore::default(),
                )?,
                sums: memory::filled(1, Sums::EMPTY)?,
                transitions: memory::with_capacity(self.symbols)?,
            };
            memory::push(&mut workspaces, workspace)?;
        }
        Ok(())
    }

    /// Hands `work` the walk of each segment, with its item and room for symbols. The walks go on from
    /// the `last` frame's state, if there is one, and leave theirs in `next`.
    pub fn run<Item: Send>(
        &mut self,
        predictor: &Predictor,
        field: &Field,
        (last, next): (Option<&State>, &mut [SegmentState]),
        items: impl Iterator<Item = Item> + Send,
        work: impl Fn(Walk, Item, &mut Vec<Transition>) -> Result<()> + Sync,
    ) -> Result<()> {
        self.provide(predictor)?;
        let (mut states, mut done) = (next.iter_mut().enumerate().zip(items), 0);
        for (at, stage) in predictor.stages().iter().enumerate() {
            let is_copies = predictor.has_copies && at + 1 == predictor.stages().len();
            let (imports, mut rest) = self.exports.split_at_mut(done);
            let tasks = stage.iter().zip(&mut states).map(|(segment, state)| {
                (
                    segment,
                    state,
                    rest.split_off_mut(..segment.order.slots() * field.layers).unwrap_or_default(),
                )
            });
            parallel::for_each(
                parallel::threads(),
                tasks,
                |(segment, ((index, state), item), exports)| {
                    let before = last.map(|last| &last.segments[index]);
                    state.model = before.map_or(Model::NEW, |before| before.model);
                    let mut workspace =
                        lock(&self.workspaces).pop().expect("each thread has a workspace");
                    workspace.sums[0] = Sums::EMPTY;
                    let walk = Walk {
                        field,
                        table: Table::new(segment, &mut workspace.records),
                        model: &mut state.model,
                        sums: &mut workspace.sums[0],
                        last_step: before.map_or(&[], |before| &before.history),
                        this_step: &mut state.history,
                        layer_before: &mut workspace.layer_before,
                        imports,
                        exports,
                        is_copies,
                    };
                    let outcome = work(walk, item, &mut workspace.transitions);
                    lock(&self.workspaces).push(workspace);
                    outcome
                },
            )?;
            done += stage.iter().map(|segment| segment.order.slots() * field.layers).sum::<usize>();
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        let workspaces = lock(&self.workspaces);
        let bytes = |own: &Workspace| {
            held(&own.records) + held(&own.layer_before) + held(&own.sums) + held(&own.transitions)
        };
        held(&self.exports) + held(&workspaces) + workspaces.iter().map(bytes).sum::<usize>()
    }
}
