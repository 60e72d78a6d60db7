//! Generated triangle meshes.

use super::graphs::{self, Edges};
use gfb::Graph;
use rand::Rng;

pub struct Mesh {
    pub points: Vec<[f64; 2]>,
    pub triangles: Vec<[usize; 3]>,
}

impl Mesh {
    /// Points on the unit square, jittered by up to 0.3 of their spacing, with each cell cut along its
    /// shorter diagonal.
    pub fn square(side: usize) -> Self {
        let mut random = super::random(side as u64);
        let mut place = |at: usize| {
            let jitter = (random.next_u64() % 601) as f64 / 1000.0 - 0.3;
            (at as f64 + 0.5 + jitter) / side as f64
        };
        let points: Vec<_> = (0..side * side).map(|v| [place(v / side), place(v % side)]).collect();
        let length = |a: usize, b: usize| {
            let [x, y] = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
            x * x + y * y
        };
        let cut = |a: usize| {
            let [b, c, d] = [a + 1, a + side + 1, a + side];
            if length(a, c) < length(b, d) {
                [[a, b, c], [a, c, d]]
            } else {
                [[a, b, d], [b, c, d]]
            }
        };
        let corners = (0..side * (side - 1)).filter(|corner| (corner + 1) % side != 0);
        Self { triangles: corners.flat_map(cut).collect(), points }
    }

    /// The same with cells that are five times as long at x = y = 1 as at 0.
    pub fn graded(side: usize) -> Self {
        let mut mesh = Self::square(side);
        mesh.points.as_flattened_mut().iter_mut().for_each(|x| *x *= (1.0 + 2.0 * *x) / 3.0);
        mesh
    }

    pub fn edges(&self) -> Edges {
        self.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect()
    }

    /// Without coordinates.
    pub fn bare(&self) -> Graph {
        graphs::from_pairs(self.points.len(), &self.edges())
    }

    pub fn graph(&self) -> Graph {
        self.placed(|x, y| [x, y])
    }

    pub fn placed<const D: usize>(&self, place: impl Fn(f64, f64) -> [f64; D]) -> Graph {
        let mut graph = self.bare();
        let xyz: Vec<f64> = self.points.iter().flat_map(|&[x, y]| place(x, y)).collect();
        graph.set_coordinates(&xyz, D).unwrap();
        graph
    }

    /// With coordinates, and with the areas as volumes.
    pub fn weighed(&self) -> Graph {
        let mut graph = self.graph();
        graph.set_volumes(&self.areas()).unwrap();
        graph
    }

    /// A third of the triangles round each vertex.
    pub fn areas(&self) -> Vec<f64> {
        let mut areas = vec![0.0; self.points.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|vertex| self.points[vertex]);
            let twice = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
            triangle.iter().for_each(|&vertex| areas[vertex] += twice.abs() / 6.0);
        }
        areas
    }

    pub fn field(&self, value: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        self.points.iter().map(|&[x, y]| value(x, y)).collect()
    }
}

/// A smooth field with a front.
pub fn wave(x: f64, y: f64) -> f64 {
    (7.0 * x + 1.0).sin() * (5.0 * y).cos() + 0.5 * (12.0 * (x + 0.4 * y - 0.7)).tanh()
}
