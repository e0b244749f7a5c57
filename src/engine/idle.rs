//! The buffers that a task's chunks hand on to each other.

use std::sync::{Mutex, PoisonError};

use crate::error::Result;

/// A chunk takes idle buffers if there are any, so there are never more of them than threads.
pub(crate) struct Idle<T>(Mutex<Vec<T>>);

impl<T> Default for Idle<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Idle<T> {
    /// Does some work with idle buffers, or else with `new` ones. Those of work that fails are not used again.
    pub fn with<R>(&self, new: impl FnOnce() -> Result<T>, work: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut buffers = spare.map_or_else(new, Ok)?;
        let result = work(&mut buffers)?;
        idle().push(buffers);
        Ok(result)
    }
}
