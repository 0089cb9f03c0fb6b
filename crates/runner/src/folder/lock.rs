//! Keeping other runs out of a folder.

use crate::error::{Error, Result};
use crate::observer::Watch;
use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::time::Duration;

/// Keeps other runs out of a folder until it is dropped, or the process dies.
pub(super) struct Lock(#[expect(dead_code, reason = "closing the file releases the lock")] File);

impl Lock {
    /// Makes the folder if need be, and waits for whoever is at work in it.
    pub fn acquire(folder: &Path, watch: &Watch) -> Result<Self> {
        let file = fs::create_dir_all(folder)
            .and_then(|()| File::options().create(true).append(true).open(folder.join(".lock")));
        let file = file.map_err(|error| Error::writing(folder, error))?;
        let (mut waiting, shown) = (false, folder.display());
        loop {
            match file.try_lock() {
                Ok(()) => break,
                Err(TryLockError::Error(error)) => {
                    watch.observer.note(&format!(
                        "warning: cannot lock {shown}: {error}; let no other run use it meanwhile"
                    ));
                    break;
                }
                Err(TryLockError::WouldBlock) if watch.cancellation.is_cancelled() => {
                    return Err(Error::Failed("interrupted".into()));
                }
                Err(TryLockError::WouldBlock) => {
                    if !std::mem::replace(&mut waiting, true) {
                        watch
                            .observer
                            .note(&format!("another run is using {shown}; waiting for it"));
                    }
                    std::thread::sleep(Duration::from_millis(50));
                }
            }
        }
        Ok(Self(file))
    }
}
