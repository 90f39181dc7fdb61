//! The pool of grains that all voices share.

use std::cell::Cell;

/// The grains that all voices may play at once, counting a fast grain as several.
const POOL: f32 = 640.0;

/// Shares the pool. When more is asked for than it holds, all clouds overlap less.
#[derive(Clone, Default)]
pub struct GrainLoad {
    asked: Cell<f32>,
    /// What was asked for in the last block, as a multiple of the pool.
    excess: f32,
}

impl GrainLoad {
    pub fn begin_block(&mut self) {
        self.excess = self.asked.take() / POOL;
    }

    /// The overlap granted to a cloud that wants `density` grains at once, each costing `cost`.
    pub fn grant(&self, density: f32, cost: f32) -> f32 {
        self.asked.set(self.asked.get() + density * cost);
        density / self.excess.max(1.0)
    }
}
