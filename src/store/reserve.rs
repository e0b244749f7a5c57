//! Disk space that is set aside, so that a full SQLite database can still be emptied.
//!
//! A deletion is written to the log like any other change, and so needs room before it makes any.

use std::fs::File;
use std::path::PathBuf;

use rustix::fs::{FallocateFlags, fallocate};

use super::{Store, Trouble, on_pool};

/// Twice the log's usual size (1,000 pages of 4 KiB), all of which may have to be copied into the database.
const RESERVE_BYTES: u64 = 8 << 20;
const STEP_BYTES: u64 = 256 << 10;

impl Store {
    fn reserve_file(&self) -> Option<PathBuf> {
        let mut name = self.file.as_deref()?.as_os_str().to_owned();
        name.push("-reserve");
        Some(name.into())
    }

    /// Sets aside as much of the reserve as there is room for.
    pub(crate) async fn fill_reserve(&self) {
        let Some(path) = self.reserve_file() else { return };
        let fill = move || -> std::io::Result<()> {
            let file = File::options().append(true).create(true).open(path)?;
            for start in (0..RESERVE_BYTES).step_by(STEP_BYTES as usize) {
                fallocate(&file, FallocateFlags::empty(), start, STEP_BYTES)?;
            }
            Ok(())
        };
        if let Ok(Err(error)) = tokio::task::spawn_blocking(fill).await {
            tracing::warn!(%error, "cannot set disk space aside, so deleting may fail when the disk is full");
        }
    }

    /// Runs `deletion`, and if the disk is full, again with the reserve given up.
    pub(super) async fn making_room<T, F>(&self, deletion: impl Fn() -> F) -> sqlx::Result<T>
    where
        F: Future<Output = sqlx::Result<T>>,
    {
        let first_try = deletion().await;
        let is_full = first_try.as_ref().is_err_and(|error| Trouble::of(error) == Trouble::DiskFull);
        if !is_full || self.reserve_file().is_none_or(|path| std::fs::remove_file(path).is_err()) {
            return first_try;
        }
        let second_try = deletion().await;
        // Once the log is copied into the database, later writes reuse it and the freed pages.
        let sql = "PRAGMA wal_checkpoint(RESTART)";
        _ = on_pool!(self, Write, |pool| sqlx::query(sql).execute(pool).await.map(drop));
        self.fill_reserve().await;
        second_try
    }
}
