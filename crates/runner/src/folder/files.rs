//! Locking a folder, and replacing its files so that a failure leaves the old ones.

use crate::cli::console;
use crate::error::{Error, Result};
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::Path;

/// The names and contents of files.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

/// Keeps other runs out of a folder until it is dropped, or the process dies.
pub(crate) struct Lock(#[expect(dead_code, reason = "closing the file releases the lock")] File);

impl Lock {
    /// Makes the folder if need be, and waits for whoever is at work in it.
    pub fn acquire(folder: &Path) -> Result<Self> {
        let path = folder.join(".lock");
        let file = fs::create_dir_all(folder)
            .and_then(|()| File::options().create(true).append(true).open(&path));
        let file = file.map_err(|error| Error::writing(folder, error))?;
        let mut waiting = false;
        loop {
            match file.try_lock() {
                Ok(()) => break,
                Err(TryLockError::Error(error)) => {
                    console::warn(format!(
                        "cannot lock {}: {error}; let no other run use it meanwhile",
                        folder.display()
                    ));
                    break;
                }
                Err(TryLockError::WouldBlock) if console::interrupted() => {
                    return Err(Error::Failed("interrupted".into()));
                }
                Err(TryLockError::WouldBlock) => {
                    if !std::mem::replace(&mut waiting, true) {
                        console::note(format!(
                            "another run is using {}; waiting for it",
                            folder.display()
                        ));
                    }
                    std::thread::sleep(std::time::Duration::from_millis(50));
                }
            }
        }
        Ok(Self(file))
    }
}

/// Writes every file under a temporary name, and only then moves them into place, in order.
pub(crate) fn replace(folder: &Path, files: &Files) -> Result<()> {
    let draft = |name: &str| folder.join(format!(".{name}.draft"));
    let write = |(name, bytes): &(String, Vec<u8>)| {
        let written = File::create(draft(name)).and_then(|mut file| {
            file.write_all(bytes)?;
            // What can be drawn again from the values need not outlive a power cut.
            if name.ends_with(".csv") || name.ends_with(".json") { file.sync_all() } else { Ok(()) }
        });
        written.map_err(|error| Error::writing(&folder.join(name), error))
    };
    let settle = |(name, _): &(String, _)| {
        fs::rename(draft(name), folder.join(name))
            .map_err(|error| Error::writing(&folder.join(name), error))
    };
    let outcome = files.iter().try_for_each(write).and_then(|()| files.iter().try_for_each(settle));
    outcome.inspect_err(|_| files.iter().for_each(|(name, _)| drop(fs::remove_file(draft(name)))))
}
