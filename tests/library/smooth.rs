//! The smooth basis. What it shares with every plan is tested with the others.

use crate::common::dense::{self, Matrix};
use crate::common::meshes::{Mesh, wave};
use crate::common::plans::{self, mapped, smooth};
use crate::common::{assert_close, assert_fails, cases, data, distance, graphs, noise, norm};
use crate::transforms::assert_orthonormal_on;
use gfb::ErrorKind::Argument;
use gfb::{Basis, Graph, Isa, Method, Plan};
use proptest::prelude::*;

fn terms_above_rounding(plan: &Plan, signal: &[f64]) -> usize {
    let least = 1e-12 * norm(signal);
    plans::forward(plan, signal).iter().filter(|value| value.abs() > least).count()
}

/// A quadratic in the graph's own coordinates, moved to its first vertex and scaled to about 1.
fn quadratic(graph: &Graph) -> Vec<f64> {
    let (xyz, dims) = graph.coordinates().unwrap();
    let moved: Vec<f64> = xyz.iter().enumerate().map(|(at, x)| x - xyz[at % dims]).collect();
    let reach = moved.iter().fold(f64::MIN_POSITIVE, |reach, x| x.abs().max(reach));
    let factors = noise(12, 5);
    let value = |point: &[f64]| {
        let linear = |k: usize| 0.3 + dense::dot(&factors[3 * k..][..dims], point) / reach;
        linear(0) * linear(1) + linear(2) * linear(3)
    };
    moved.chunks(dims).map(value).collect()
}

/// The error of keeping k terms, over the signal's spread.
fn term_error(plan: &Plan, signal: &[f64], k: usize) -> f64 {
    let mean = signal.iter().sum::<f64>() / signal.len() as f64;
    distance(signal, &plans::filtered(plan, signal, k))
        / distance(signal, &vec![mean; signal.len()])
}

/// Meshes of every awkward shape, each with the number of quadratics that it tells apart.
fn placements(mesh: &Mesh) -> Vec<(&'static str, Graph, usize)> {
    vec![
        ("plane", mesh.graph(), 6),
        ("map offsets", mesh.placed(|x, y| [1e7 + 50.0 * x, 4e7 + 50.0 * y]), 6),
        ("tiny", mesh.placed(|x, y| [1e-200 * x, 1e-200 * y]), 6),
        ("huge", mesh.placed(|x, y| [1e300 * x, -1e300 * y]), 6),
        ("thin and turned", mesh.placed(|x, y| [x + 1e-5 * y, x - 1e-5 * y]), 6),
        ("flat", mesh.placed(|x, y| [x, 7.0, y]), 6),
        ("flat and tilted", mesh.placed(|x, y| [x + y, 0.3 * x - y, 0.7 * x + 2.0]), 6),
        (
            "sphere",
            mesh.placed(|x, y| [(3.0 * x).cos() * y.cos(), (3.0 * x).sin() * y.cos(), y.sin()]),
            10,
        ),
        ("sheet", mesh.placed(|x, y| [x, y, wave(x, y)]), 10),
        ("collinear", mesh.placed(|x, _| [x, 2.0 * x]), 4),
        ("clumps", mesh.placed(|x, y| [(5.0 * x).floor(), (5.0 * y).floor()]), 6),
        ("one point", mesh.placed(|_, _| [1.0, 2.0, 3.0]), 1),
    ]
}

#[test]
fn a_quadratic_has_no_wavelet_coefficients() {
    for (name, graph, quadratics) in placements(&Mesh::square(50)) {
        let plan = smooth(&graph);
        assert_orthonormal_on(&plan, &noise(graph.size(), 1));
        // The top aggregate keeps up to two functions more than the quadratics.
        let terms = terms_above_rounding(&plan, &quadratic(&graph));
        assert!((1..=quadratics + 2).contains(&terms), "{name}: {terms} terms");
    }
    let mut cube = Graph::from_lattice(&[12, 13, 14]).unwrap();
    let xyz: Vec<f64> =
        (0..2184).flat_map(|v| [v / 182, v / 14 % 13, v % 14].map(f64::from)).collect();
    cube.set_coordinates(&xyz, 3).unwrap();
    assert!(terms_above_rounding(&smooth(&cube), &quadratic(&cube)) <= 10);
}

#[test]
fn a_flat_mesh_has_one_plan_in_two_coordinates_and_in_three() {
    let mesh = Mesh::square(30);
    let [two, three] =
        [mesh.graph(), mesh.placed(|x, y| [x, y, 1e3])].map(|g| plans::saved(&smooth(&g)));
    assert!(two == three);
}

/// The whole matrix, as docs/formats.md defines it, from the hierarchy and the tails in a saved plan.
struct Definition {
    /// From level 0 up: the number of pairs, each leftover's code, and the number of roots.
    levels: Vec<(usize, Vec<usize>, usize)>,
    vertices: Vec<usize>,
    fewest: usize,
    more: usize,
    /// The level, the inputs and the kept functions of each node, and the vertices pushed before it.
    nodes: Vec<(usize, usize, usize, Vec<usize>)>,
    pushed: Vec<usize>,
}

/// A vertex, or a merge of two subtrees at a level.
enum Subtree {
    Vertex(usize),
    Merge(usize, Box<[Subtree; 2]>),
}

impl Subtree {
    fn vertices(&self) -> Vec<usize> {
        match self {
            Self::Vertex(vertex) => vec![*vertex],
            Self::Merge(_, halves) => halves.iter().flat_map(Self::vertices).collect(),
        }
    }
}

impl Definition {
    fn subtree(&self, level: usize, row: usize) -> Subtree {
        let Some(finer) = level.checked_sub(1) else { return Subtree::Vertex(self.vertices[row]) };
        let (pairs, stars, _) = &self.levels[finer];
        let ends = [0, 1].map(|side| {
            let own = (0..stars.len()).filter(|&at| stars[at] == 4 * row + side);
            let rows: Vec<_> =
                [2 * row + side].into_iter().chain(own.map(|at| 2 * pairs + at)).collect();
            self.balanced(finer, &rows)
        });
        Subtree::Merge(finer, Box::new(ends))
    }

    fn balanced(&self, level: usize, rows: &[usize]) -> Subtree {
        if let [row] = rows {
            return self.subtree(level, *row);
        }
        let (left, right) = rows.split_at(rows.len().div_ceil(2));
        Subtree::Merge(level, Box::new([self.balanced(level, left), self.balanced(level, right)]))
    }

    /// Lists the subtree's nodes, and returns how many functions it leaves.
    fn list(&mut self, subtree: &Subtree) -> usize {
        let vertices = subtree.vertices();
        let inputs = match subtree {
            Subtree::Merge(_, halves) if vertices.len() > 2 * self.fewest => {
                halves.iter().map(|half| self.list(half)).sum()
            }
            _ => {
                self.pushed.extend(&vertices);
                vertices.len()
            }
        };
        let kept = self.fewest + if vertices.len() > 4 * self.fewest { self.more } else { 0 };
        if let (Subtree::Merge(level, _), true) = (subtree, inputs > kept) {
            self.nodes.push((*level, inputs, kept, std::mem::take(&mut self.pushed)));
        }
        inputs.min(kept)
    }

    fn matrix(saved: &[u8]) -> Matrix {
        let mut rest = &saved[24..];
        let mut word =
            || u32::from_le_bytes(rest.split_off(..4).unwrap().try_into().unwrap()) as usize;
        let (mut levels, mut rows) = (Vec::new(), 0);
        for _ in 0..=word() {
            let (roots, stars) = (word(), word());
            levels.insert(0, (rows, (0..stars).map(|_| word()).collect::<Vec<_>>(), roots));
            rows = 2 * rows + stars + roots;
        }
        let vertices = (0..rows).map(|_| word()).collect();
        assert_eq!(word(), 0, "no volumes");
        let (fewest, more) = [(6, 2), (4, 0), (6, 2), (10, 0)][word()];
        let mut plan =
            Self { levels, vertices, fewest, more, nodes: Vec::new(), pushed: Vec::new() };
        for (level, (pairs, stars, roots)) in plan.levels.clone().into_iter().enumerate().rev() {
            for root in (2 * pairs + stars.len()..).take(roots) {
                let inputs = plan.list(&plan.subtree(level, root));
                plan.nodes.push((level.max(1) - 1, inputs, 1, std::mem::take(&mut plan.pushed)));
            }
        }

        let doubles: usize = plan.nodes.iter().map(|(_, m, q, _)| q * (m - q)).sum();
        let (splitting, ordering) = rest[..rest.len() - 4].split_at(8 * doubles);
        let mut splitting = splitting.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes));
        let mut ordering = ordering
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from(i16::from_le_bytes(bytes)) / 16384.0);
        let (identity, mut stack, mut finished) =
            (dense::identity(rows), Matrix::new(), Vec::new());
        for (level, m, q, pushed) in plan.nodes {
            stack.extend(pushed.iter().map(|&vertex| identity[vertex].clone()));
            let mut functions = stack.split_off(stack.len() - m);
            for k in (0..m - 1).filter(|_| m > q) {
                let mut v = identity[k][..m].to_vec();
                match k < q {
                    true => v[k + 1..=k + m - q].fill_with(|| splitting.next().unwrap()),
                    false => v[k + 1..].fill_with(|| ordering.next().unwrap()),
                }
                let entry =
                    |i: usize, j: usize| identity[i][j] - 2.0 * v[i] * v[j] / dense::dot(&v, &v);
                let reflection: Matrix =
                    (0..m).map(|i| (0..m).map(|j| entry(i, j)).collect()).collect();
                functions = dense::product(&reflection, &functions);
            }
            for (function, place) in functions.into_iter().zip(1usize..) {
                match place {
                    1 if q == 1 => finished.push((usize::MAX, function)),
                    _ if place <= q => stack.push(function),
                    _ => finished
                        .push((level.saturating_sub((place - 1).ilog2() as usize), function)),
                }
            }
        }
        assert!(ordering.next().is_none() && stack.is_empty());
        finished.sort_by_key(|(band, _)| std::cmp::Reverse(*band));
        finished.into_iter().map(|(_, function)| function).collect()
    }
}

#[test]
fn the_transform_is_the_dense_orthogonal_matrix_that_the_format_defines() {
    let placed = placements(&Mesh::square(13)).into_iter().map(|(_, graph, _)| graph);
    for graph in graphs::assorted().into_iter().chain(placed) {
        let (plan, signal) = (smooth(&graph), noise(graph.size(), 1));
        let matrix = Definition::matrix(&plans::saved(&plan));
        assert_close(&plans::forward(&plan, &signal), &dense::apply(&matrix, &signal), 1e-13);
        let identity = dense::identity(graph.size());
        for ((row, vector), unit) in matrix.iter().zip(plans::basis_vectors(&plan)).zip(identity) {
            assert_close(&vector, row, 1e-13);
            assert_close(&dense::apply(&matrix, row), &unit, 1e-13);
        }
    }
}

proptest! {
    #![proptest_config(cases(60))]

    /// Few edges leave many components, and few distinct coordinates many coincident points.
    #[test]
    fn any_graph_with_any_points_keeps_its_quadratics(
        n in 0..250usize, density in 0..5usize, dims in 1..=3usize, distinct in 1..40u32, seed in 0..1000u64,
    ) {
        let mut graph = graphs::scattered(n, n * density / 2, seed);
        let xyz: Vec<f64> = noise(n * dims, seed).iter().map(|x| (x * f64::from(distinct)).floor()).collect();
        graph.set_coordinates(&xyz, dims).unwrap();
        let plan = Plan::build(&graph, Method::Default, Basis::Smooth, seed).unwrap();
        assert_orthonormal_on(&plan, &noise(n, 1));
        let components = plan.level_size(plan.levels()).unwrap();
        prop_assert!(terms_above_rounding(&plan, &quadratic(&graph)) <= 10 * components);
    }
}

#[test]
fn the_build_does_not_depend_on_the_instruction_set() {
    let mesh = Mesh::square(40);
    for graph in [mesh.bare(), mesh.weighed(), mesh.placed(|x, y| [x, y, x * x * y])] {
        let build = |isa| gfb::set_isa(Some(isa)).map(|()| plans::saved(&smooth(&graph))).unwrap();
        let all: Vec<_> = Isa::available().map(build).collect();
        assert!(all.iter().all(|saved| *saved == all[0]));
    }
}

#[test]
fn hubs_paths_and_dust_take_linear_memory_on_a_small_stack() {
    let work = || {
        let n = 70_001;
        for mut graph in
            [graphs::star(n), graphs::path(n), graphs::from_pairs(n, &[]), graphs::clique(300)]
        {
            graph.set_coordinates(&noise(3 * graph.size(), 1), 3).unwrap();
            let plan = smooth(&graph);
            assert_orthonormal_on(&plan, &noise(graph.size(), 1));
            assert!(plan.bytes() < 100_000 + 160 * graph.size());
        }
        assert_orthonormal_on(&smooth(&graphs::star(n)), &noise(n, 1));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn the_error_falls_faster_than_the_wavelets_as_the_mesh_is_refined() {
    let errors = |side: usize| {
        let mesh = Mesh::square(side);
        let wavelet = plans::build(&mesh.bare(), Method::Default, Basis::Wavelet);
        [smooth(&mesh.graph()), smooth(&mesh.bare()), wavelet]
            .map(|plan| term_error(&plan, &mesh.field(wave), side * side / 25))
    };
    let (coarse, fine) = (errors(80), errors(240));
    assert!(coarse[0] < coarse[2] / 8.0 && coarse[1] < coarse[2] / 3.0, "{coarse:?}");
    // Cubics are left over with coordinates. Without them the jitter is, which falls as the spacing.
    assert!(fine[0] < coarse[0] / 18.0 && fine[1] < coarse[1] / 3.0, "{coarse:?} {fine:?}");
}

#[test]
fn without_coordinates_the_edge_weights_say_what_is_smooth() {
    // Potential along a chain of uneven resistors, between two that are held fixed.
    let lengths: Vec<f64> = noise(999, 1).iter().map(|x| 1.0 + 0.8 * x).collect();
    let signal: Vec<f64> =
        (0..1000).map(|v| (lengths[..v].iter().sum::<f64>() / 200.0).sin()).collect();
    let edges: graphs::Edges = (0..999).map(|v| (v, v + 1)).collect();
    let conductances: Vec<f64> = lengths.iter().map(|length| 1.0 / length).collect();
    let [with, without] = [Some(&conductances[..]), None]
        .map(|weights| term_error(&smooth(&graphs::weighted(1000, &edges, weights)), &signal, 100));
    assert!(with < without / 5.0, "{with} against {without}");

    let extreme: Vec<f64> = noise(4802 * 3, 2).iter().map(|x| 10f64.powf(150.0 * x)).collect();
    let graph = graphs::weighted(2500, &Mesh::square(50).edges(), Some(&extreme));
    assert_orthonormal_on(&smooth(&graph), &noise(2500, 1));
}

#[test]
fn the_bands_part_the_coefficients_and_a_low_pass_is_smooth() {
    let mesh = Mesh::square(60);
    let (plan, signal) = (smooth(&mesh.graph()), mesh.field(wave));
    let mut energies = vec![0.0; plan.levels() + 1];
    plan.level_energies(&signal, &mut energies).unwrap();
    assert!((energies.iter().sum::<f64>().sqrt() / norm(&signal) - 1.0).abs() < 1e-13);
    assert!(
        energies.windows(2).take(4).all(|pair| 0.0 < pair[0] && pair[0] < pair[1]),
        "{energies:?}"
    );

    let gains: Vec<f64> = (0..=plan.levels()).map(|level| f64::from(level >= 3)).collect();
    let wavelet = plans::build(&mesh.graph(), Method::Default, Basis::Wavelet);
    let [smooth, blocky] = [&plan, &wavelet].map(|plan| {
        distance(&signal, &mapped(&signal, |arrays| plan.filter_levels(arrays, &gains)))
    });
    assert!(smooth < blocky / 5.0, "{smooth} against {blocky}");
    assert_eq!(plans::aggregates(&plan, 3), plans::aggregates(&wavelet, 3));
}

#[test]
fn calls_on_channels_are_refused() {
    let plan = smooth(&graphs::path(30));
    assert_fails(plan.adapt(&[0.0; 30], 1), Argument, "a smooth plan has no channels");
    assert_fails(plan.choice(&mut [0; 30]), Argument, "a smooth plan has no choice");
    assert_fails(plan.with_choice(&[0; 2]), Argument, "a smooth plan has no choice");
    assert_fails(plan.level_operator(0), Argument, "a smooth plan has no matrix");
    let classic = Plan::build(&graphs::path(30), Method::Classic, Basis::Smooth, 0);
    assert_fails(classic, Argument, "no smooth basis");
}

/// The errors with the 100 lowest Laplacian eigenvectors of the mesh sets, from SciPy's `eigsh`.
const EIGENVECTORS: [f64; 7] = [0.1636, 0.1251, 0.1073, 0.482, 0.3864, 0.1766, 0.425];

#[test]
fn it_beats_the_other_bases_and_the_eigenvectors_on_real_meshes() {
    let Some(folder) = data::folder() else { return };
    let mut logs = [0.0; 2];
    for (name, eigenvectors) in data::MESH_SETS.into_iter().zip(EIGENVECTORS) {
        let mut set = data::load(&folder, name);
        let bare = smooth(&set.graph);
        let (xyz, dims) = set.coordinates.unwrap();
        set.graph.set_coordinates(&xyz, dims).unwrap();
        let placed = smooth(&set.graph);
        let log_error = |plan: &Plan, k: usize| {
            let logs = set.signals.iter().map(|signal| term_error(plan, signal, k).ln());
            logs.sum::<f64>() / set.signals.len() as f64
        };
        assert!(log_error(&placed, 100).exp() < eigenvectors, "{name}");
        for (log, plan) in logs.iter_mut().zip([&placed, &bare]) {
            *log += log_error(plan, plan.size() / 25) / 7.0;
        }
    }
    let errors = logs.map(f64::exp);
    assert!(errors[0] < 0.043 && errors[1] < 0.055, "{errors:?}");
}
