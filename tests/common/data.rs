//! The real meshes and signals, which are not part of the repository (see docs/data.md).

use gfb::{Graph, Signals};
use std::path::{Path, PathBuf};

pub const MESH_SETS: [&str; 7] = [
    "su2_rae2822",
    "su2_stator",
    "su2_heated_cylinder",
    "su2_pin_array_3d",
    "fea_bracket",
    "disk_out_ref",
    "adh_san_diego",
];

/// The data folder. Where it is absent this says so.
pub fn folder() -> Option<PathBuf> {
    let folder =
        std::env::var_os("GFB_DATA").map_or(super::project_path("../shared/data"), PathBuf::from);
    if folder.is_dir() {
        return Some(folder);
    }
    super::skip(&format!("no data sets in {}; set GFB_DATA", folder.display()));
    None
}

/// The folder of simulation runs, which lies beside the data folder.
pub fn runs() -> Option<PathBuf> {
    let runs = folder()?.with_file_name("series");
    if !runs.is_dir() {
        super::skip(&format!("no simulation runs in {}", runs.display()));
    }
    runs.is_dir().then_some(runs)
}

pub struct DataSet {
    pub name: String,
    pub graph: Graph,
    /// Rounded to `f32` where the source was.
    pub signals: Vec<Vec<f64>>,
    pub is_f32: bool,
    /// Vertex by vertex, with the number of axes.
    pub coordinates: Option<(Vec<f64>, usize)>,
}

pub fn load(folder: &Path, name: &str) -> DataSet {
    let folder = folder.join(name);
    let meta = std::fs::read_to_string(folder.join("meta.json")).unwrap();
    let is_f32 = meta.contains("\"f32\"");
    let graph = if let Some((_, rest)) = meta.split_once("\"shape\"") {
        let list = rest.split(['[', ']']).nth(1).unwrap();
        let shape: Vec<usize> = list.split(',').map(|len| len.trim().parse().unwrap()).collect();
        Graph::from_lattice(&shape)
    } else {
        let mut files = entries(&folder).into_iter();
        let is_graph = |file: &String| file == "graph.mtx" || file.ends_with(".graph");
        Graph::read(folder.join(files.find(is_graph).unwrap()))
    }
    .unwrap();
    let read = |file| {
        Some(folder.join(file))
            .filter(|path| path.exists())
            .map(|path| Signals::read(path).unwrap())
    };
    let round = |&x: &f64| if is_f32 { x as f32 as f64 } else { x };
    let signals = read("signals.mtx").map_or(Vec::new(), |signals| {
        signals.values.chunks(signals.n).map(|signal| signal.iter().map(round).collect()).collect()
    });
    let coordinates = read("coords.mtx").map(|axes| {
        let value = |at| axes.values[at % axes.count * axes.n + at / axes.count];
        ((0..axes.values.len()).map(value).collect(), axes.count)
    });
    DataSet { name: name.into(), graph, signals, is_f32, coordinates }
}

pub fn load_all(folder: &Path) -> Vec<DataSet> {
    let sets = entries(folder).into_iter().filter(|name| folder.join(name).is_dir());
    sets.map(|name| load(folder, &name)).collect()
}

pub fn entries(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
