//! The chunk store: a file to which finished chunks are appended.
//!
//! A record of format 1 is, in little-endian order: the tag `MCH1`, the cell's key (16 bytes), the
//! first replication (8), the number of replications (4), the length of the body (4), the body's
//! CRC-32 (4), the CRC-32 of all that (4), and the body. A reader passes over anything that fails
//! a checksum and goes on at the next sound record, so a torn write costs only its own chunks.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

const TAG: &[u8; 4] = b"MCH1";
const HEADER: usize = 44;

/// Identifies a cell: its design, its seed and its levels.
pub(crate) type CellKey = [u8; 16];

/// Which chunk a record holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ChunkId {
    pub cell: CellKey,
    pub first: u64,
    pub count: u32,
}

impl ChunkId {
    /// Appends the record of this chunk to `out`.
    pub fn write(&self, body: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        out.extend_from_slice(TAG);
        out.extend_from_slice(&self.cell);
        out.extend_from_slice(&self.first.to_le_bytes());
        for word in [self.count, body.len() as u32, crc32fast::hash(body)] {
            out.extend_from_slice(&word.to_le_bytes());
        }
        out.extend_from_slice(&crc32fast::hash(&out[start..]).to_le_bytes());
        out.extend_from_slice(body);
    }

    /// The chunk, and the length and checksum of its body, if the header is sound.
    fn read(header: &[u8; HEADER]) -> Option<(Self, u32, u32)> {
        let word = |at: usize| Some(u32::from_le_bytes(*header[at..].first_chunk()?));
        if !header.starts_with(TAG) || word(40)? != crc32fast::hash(&header[..40]) {
            return None;
        }
        let (cell, first) =
            (*header[4..].first_chunk()?, u64::from_le_bytes(*header[20..].first_chunk()?));
        Some((Self { cell, first, count: word(28)? }, word(32)?, word(36)?))
    }
}

/// A file of finished chunks. Whoever writes to it must keep other writers away.
#[derive(Clone, Debug)]
pub struct Store {
    path: PathBuf,
}

impl Store {
    /// The store at `path`, which need not exist yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn appender(&self) -> io::Result<File> {
        File::options().create(true).append(true).open(&self.path)
    }

    /// Visits each sound record, and returns the number of bytes that belong to none.
    pub(crate) fn scan(
        &self,
        mut visit: impl FnMut(ChunkId, &[u8]) -> io::Result<()>,
    ) -> io::Result<u64> {
        let file = match File::open(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(0),
            opened => opened?,
        };
        let mut left = file.metadata()?.len();
        let mut reader = BufReader::with_capacity(1 << 16, file);
        let (mut header, mut body, mut damaged) = ([0; HEADER], Vec::new(), 0);
        while left >= HEADER as u64 {
            reader.read_exact(&mut header)?;
            body.clear();
            let fits =
                |&(_, length, _): &(ChunkId, u32, u32)| u64::from(length) <= left - HEADER as u64;
            if let Some((id, length, checksum)) = ChunkId::read(&header).filter(fits) {
                body.resize(length as usize, 0);
                reader.read_exact(&mut body)?;
                if crc32fast::hash(&body) == checksum {
                    visit(id, &body)?;
                    left -= (HEADER + body.len()) as u64;
                    continue;
                }
            }
            reader.seek_relative(1 - (HEADER + body.len()) as i64)?;
            left -= 1;
            damaged += 1;
        }
        Ok(damaged + left)
    }

    /// Rewrites the store with its own sound chunks and those of `others`, each once.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or written, in which case the store is as it was.
    pub fn absorb(&self, others: &[Store]) -> io::Result<()> {
        let draft = self.path.with_extension("draft");
        let write = || {
            let mut out = BufWriter::new(File::create(&draft)?);
            let (mut seen, mut record) = (HashSet::new(), Vec::new());
            for store in std::iter::once(self).chain(others) {
                store.scan(|id, body| {
                    record.clear();
                    if seen.insert(id) {
                        id.write(body, &mut record);
                    }
                    out.write_all(&record)
                })?;
            }
            out.into_inner()?.sync_all()?;
            fs::rename(&draft, &self.path)
        };
        write().inspect_err(|_| drop(fs::remove_file(&draft)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_to_any_byte_costs_only_its_record() {
        let mut bytes = Vec::new();
        for first in 0..3 {
            ChunkId { cell: [7; 16], first, count: 1 }.write(&[first as u8; 16], &mut bytes);
        }
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(folder.path().join("store"));
        let survivors = |bytes: &[u8]| {
            fs::write(store.path(), bytes).unwrap();
            let mut found = Vec::new();
            let damaged = store.scan(|id, body| {
                assert_eq!(body, [id.first as u8; 16]);
                found.push(id.first);
                Ok(())
            });
            (found, damaged.unwrap())
        };
        for place in 60..120 {
            let mut flipped = bytes.clone();
            flipped[place] ^= 0x10;
            assert_eq!(survivors(&flipped), (vec![0, 2], 60));
            let torn = [&bytes[..place], &bytes[120..]].concat();
            assert_eq!(survivors(&torn), (vec![0, 2], place as u64 - 60));
        }
    }
}
