//! A hierarchy compiled for the kernels, shared by all plans on it.

use super::level::LevelMap;
use super::tiling::{FEWEST_CHUNK_STEPS, Tiling};
use super::workspace::Workspaces;
use super::{classic, weighted};
use crate::base::error::Result;
use crate::base::memory;
use crate::hierarchy::{Method, Tree};
use triomphe::Arc;

pub struct FilterBank {
    pub tree: Tree,
    /// Empty if all are 1.
    pub volumes: Vec<f64>,
    /// One for each matching, finest first.
    pub maps: Vec<LevelMap>,
    pub tiling: Tiling,
    pub workspaces: Workspaces,
}

impl FilterBank {
    pub fn compile(tree: Tree, volumes: Vec<f64>) -> Result<Arc<Self>> {
        let mut maps = match tree.method {
            Method::Classic => classic::maps(&tree)?,
            Method::Default => weighted::maps(&tree, &volumes)?,
        };
        let tiling = Tiling::new(&tree, &maps)?;
        for (map, level) in maps.iter_mut().zip(0..) {
            // From here on rotations are looked up by chunks of a band, whose rows have fewer than
            // 2^level channels.
            map.thin_index(FEWEST_CHUNK_STEPS.saturating_sub(level) as u32)?;
        }
        Arc::try_new(Self { tree, volumes, maps, tiling, workspaces: Workspaces::default() })
            .map_err(|_| memory::exhausted::<Self>(1))
    }

    pub fn bytes(&self) -> usize {
        let Self { tree, volumes, maps, tiling, workspaces } = self;
        let maps = memory::held(maps) + maps.iter().map(LevelMap::bytes).sum::<usize>();
        size_of::<Self>()
            + tree.bytes()
            + memory::held(volumes)
            + maps
            + tiling.bytes()
            + workspaces.bytes()
    }
}
