//! Users' drawings and wavetables.

use std::sync::Arc;

use anyhow::{Result, ensure};
use sha2::{Digest, Sha256};

use super::cache::Cache;
use crate::formats::frames::Frames;
use crate::formats::wavetable::Import;
use crate::wavetable::Table;
use crate::wavetable::drawn::Drawn;

#[derive(Clone)]
pub struct Drawing {
    values: Arc<[f32]>,
    table: Arc<Table>,
}

impl Drawing {
    /// Values that are left out are zero.
    pub fn new(drawn: Drawn, mut values: Vec<f32>) -> Result<Self> {
        ensure!(
            values.len() <= drawn.count(),
            "there are {} values, and the limit is {}",
            values.len(),
            drawn.count()
        );
        ensure!(
            values.iter().all(|value| (-1.0..=1.0).contains(value)),
            "the values must lie from -1 to 1"
        );
        values.resize(drawn.count(), 0.0);
        Ok(Self { table: Arc::new(drawn.table(&values)), values: values.into() })
    }

    pub fn values(&self) -> &[f32] {
        &self.values
    }

    pub fn table(&self) -> Arc<Table> {
        self.table.clone()
    }
}

#[derive(Clone)]
pub struct UserTable {
    pub name: String,
    pub frames: Frames,
    pub found_by: String,
    pub table: Arc<Table>,
    /// A frame size that is nearly as likely.
    pub runner_up: Option<usize>,
    /// What another frame size is applied to.
    original: Arc<[f32]>,
}

impl UserTable {
    pub fn new(
        name: String,
        Import { frames, found_by, original, runner_up }: Import,
    ) -> Result<Self> {
        static TABLES: Cache<Table> = Cache::new();
        let mut hasher = Sha256::new_with_prefix(frames.size().to_le_bytes());
        frames.whole().chunks(1024).for_each(|chunk| {
            hasher.update(chunk.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>())
        });
        let table = TABLES.get_or_build(hasher.finalize().into(), || {
            Ok(Table::from_samples(frames.whole(), frames.size()))
        })?;
        Ok(Self { name, frames, found_by, table, original, runner_up })
    }

    pub fn original(&self) -> &Arc<[f32]> {
        &self.original
    }

    pub fn with_frame_size(&self, size: usize) -> Result<Self> {
        let frames = Frames::new(self.original.clone(), size)?;
        // One click goes back, unless the frames were cut from a recording.
        let was_split = Arc::ptr_eq(self.frames.samples(), &self.original);
        let runner_up =
            self.runner_up.filter(|&other| other == size && was_split).map(|_| self.frames.size());
        Self::new(
            self.name.clone(),
            Import {
                frames,
                found_by: "your choice".into(),
                original: self.original.clone(),
                runner_up,
            },
        )
    }
}
