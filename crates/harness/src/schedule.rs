//! Dividing cells into blocks that are simulated together, and blocks among shards.

use crate::Layout;
use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

/// The most cells prepared at once. It bounds the memory of a task and affects no value.
const BLOCK_CELLS: usize = 128;

/// A block takes no more cells once a chunk of it has this many draws, which is 128 MB.
const BLOCK_DRAWS: u64 = 1 << 24;

/// The most shards.
const MOST_SHARDS: u64 = 100_000;

/// One of several parts of a run, written `I/N` with `I` from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// The whole run.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Part `index` of `count`.
    ///
    /// # Errors
    ///
    /// Unless `index < count <= 100_000`.
    pub fn new(index: u64, count: u64) -> Result<Self, String> {
        match count {
            1..=MOST_SHARDS if index < count => Ok(Self { index, count }),
            1..=MOST_SHARDS => {
                Err(format!("shards count from 0, so the last of {count} is {}/{count}", count - 1))
            }
            _ => Err(format!("the number of shards must be from 1 to {MOST_SHARDS}")),
        }
    }

    /// The number of parts.
    pub fn count(self) -> u64 {
        self.count
    }

    pub(crate) fn index(self) -> usize {
        self.index as usize
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text
            .split_once('/')
            .and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        parts.map_or_else(
            || Err("write a shard as I/N, such as 0/4".into()),
            |(index, count)| Self::new(index, count),
        )
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// Cells of one group and chunk size.
#[derive(Debug)]
pub(crate) struct Block {
    pub cells: Vec<usize>,
    /// The chunks of the cell that has most.
    pub chunks: u64,
    chunk_cost: f64,
    chunk_draws: u64,
}

/// The blocks of all cells that have replications, those with the dearest chunks first.
pub(crate) fn blocks(layouts: &[Layout], counts: &[u64]) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut open = HashMap::new();
    for (cell, (layout, &count)) in
        layouts.iter().zip(counts).enumerate().filter(|(_, (_, count))| **count > 0)
    {
        let index = open.entry((&layout.group, layout.chunk)).or_insert(usize::MAX);
        let is_full =
            |block: &Block| block.cells.len() == BLOCK_CELLS || block.chunk_draws >= BLOCK_DRAWS;
        if blocks.get(*index).is_none_or(is_full) {
            *index = blocks.len();
            blocks.push(Block { cells: Vec::new(), chunks: 0, chunk_cost: 0.0, chunk_draws: 0 });
        }
        let block = &mut blocks[*index];
        block.cells.push(cell);
        block.chunks = block.chunks.max(count.div_ceil(layout.chunk));
        block.chunk_draws += layout.draws.len() as u64 * layout.chunk;
        block.chunk_cost += layout.cost * layout.chunk.min(count) as f64;
    }
    blocks.sort_by(|a, b| b.chunk_cost.total_cmp(&a.chunk_cost));
    blocks
}

/// For each block in turn, each shard's run of chunks.
///
/// Every shard takes an equal run of every block, so balance hardly rests on the cost estimates.
/// The chunks left over go to the shards that have least so far.
pub(crate) fn shares(blocks: &[Block], shards: u64) -> impl Iterator<Item = Vec<Range<u64>>> {
    let mut loads = vec![0.0_f64; shards as usize];
    blocks.iter().map(move |block| {
        let mut lightest: Vec<_> = (0..loads.len()).collect();
        lightest.sort_by(|&a, &b| loads[a].total_cmp(&loads[b]));
        let mut sizes = vec![block.chunks / shards; loads.len()];
        for &shard in &lightest[..(block.chunks % shards) as usize] {
            sizes[shard] += 1;
            loads[shard] += block.chunk_cost;
        }
        sizes
            .iter()
            .scan(0, |start, size| Some(std::mem::replace(start, *start + size)..*start))
            .collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_cover_each_chunk_once_and_cost_about_the_same() {
        let layout = |cell: u32| {
            Layout::sums(Vec::new(), Vec::new()).divided(cell.to_string(), 10, f64::from(cell))
        };
        let blocks = blocks(&(1..=40).map(layout).collect::<Vec<_>>(), &[25; 40]);
        let mut loads = [0.0; 7];
        for (block, shares) in blocks.iter().zip(shares(&blocks, 7)) {
            assert!(shares.iter().cloned().flatten().eq(0..3));
            for (load, share) in loads.iter_mut().zip(shares) {
                *load += block.chunk_cost * share.count() as f64;
            }
        }
        let mean = loads.iter().sum::<f64>() / 7.0;
        assert!(loads.iter().all(|load| (load / mean - 1.0).abs() < 0.02), "{loads:?}");
    }
}
