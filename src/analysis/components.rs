//! The mean of a signal on each connected component.

use crate::base::error::Result;
use crate::base::memory;
use crate::base::real::Real;
use crate::transform::Plan;

pub struct Components<'a> {
    of_vertex: Vec<u32>,
    /// Of each vertex; empty if all are 1.
    volumes: &'a [f64],
    /// The volume of each component.
    sizes: Vec<f64>,
}

impl<'a> Components<'a> {
    pub fn of(plan: &'a Plan) -> Result<Self> {
        let volumes = plan.stored_volumes();
        let mut of_vertex = memory::filled(plan.size(), 0)?;
        let mut sizes = memory::filled(plan.level_size(plan.levels())?, 0.0)?;
        plan.for_each_ancestor(plan.levels(), |vertex, component| {
            of_vertex[vertex] = component as u32;
            sizes[component] += volumes.get(vertex).unwrap_or(&1.0);
        })?;
        Ok(Self { of_vertex, volumes, sizes })
    }

    /// A second round corrects the first for the rounding of long sums.
    pub fn means<T: Real>(&self, signal: &[T]) -> Result<Vec<f64>> {
        let mut means = memory::filled(self.sizes.len(), 0.0)?;
        for _ in 0..2 {
            let mut sums = memory::filled(self.sizes.len(), 0.0)?;
            let volumes = self.volumes.iter().chain(std::iter::repeat(&1.0));
            for ((&component, &value), volume) in self.of_vertex.iter().zip(signal).zip(volumes) {
                sums[component as usize] += volume * (value.into() - means[component as usize]);
            }
            for ((mean, sum), size) in means.iter_mut().zip(sums).zip(&self.sizes) {
                *mean += sum / size;
            }
        }
        Ok(means)
    }

    pub fn shift<T: Real>(&self, signal: &mut [T], by: impl Fn(usize) -> f64) {
        for (&component, value) in self.of_vertex.iter().zip(signal) {
            *value = T::from_f64((*value).into() + by(component as usize));
        }
    }
}
