//! Slow work as data, so that it can go to a browser's Worker as well as to a thread.

use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Is told the share of the work that is done, and stops the work by returning false.
pub(crate) type Progress<'a> = &'a (dyn Fn(f32) -> bool + Sync);

pub(crate) trait Task: Serialize + DeserializeOwned + Send + 'static {
    type Output: Serialize + DeserializeOwned + Send + 'static;

    fn run(self, progress: Progress) -> Self::Output;

    /// What stands for the outcome if the Worker fails.
    #[allow(dead_code, reason = "only a browser has Workers")]
    fn failed(self, why: &str) -> Self::Output;

    /// The files that it reads, which must go with it.
    #[allow(dead_code, reason = "only a browser has Workers")]
    fn files(&self) -> &[PathBuf] {
        &[]
    }
}
