//! The draws themselves, which a run does not keep but can always make again.

use super::{Engine, RunError};
use crate::{Draws, Layout, StudyError};
use rayon::prelude::*;
use std::io;
use std::ops::Range;

impl Engine<'_> {
    /// Simulates everything again, and hands each chunk's draws to `visit` with their cell, in an
    /// order that does not depend on the number of threads.
    ///
    /// # Errors
    ///
    /// If the study or `visit` fails.
    pub fn visit_draws(
        &self,
        counts: &[u64],
        mut visit: impl FnMut(usize, &Draws) -> io::Result<()>,
    ) -> Result<(), RunError> {
        let counts = self.counts(counts);
        let all = |(layout, count): (&Layout, &u64)| {
            std::iter::once(0..count.div_ceil(layout.chunk)).collect()
        };
        let window = 2 * rayon::current_num_threads();
        for task in
            self.tasks(&counts, &self.layouts.iter().zip(&counts).map(all).collect::<Vec<_>>())
        {
            let simulator = self.study.prepare(&task.cells)?;
            for first in task.chunks.clone().step_by(window) {
                if self.progress.stopped() {
                    return Err(io::Error::from(io::ErrorKind::Interrupted).into());
                }
                let chunks = (first..task.chunks.end.min(first + window as u64)).into_par_iter();
                let draw = |chunk| {
                    self.draw(
                        &simulator,
                        &task.cells,
                        self.replications(task.cells[0], chunk, &counts),
                    )
                };
                for draws in chunks.map(draw).collect::<Result<Vec<_>, _>>()? {
                    task.cells
                        .iter()
                        .zip(&draws)
                        .try_for_each(|(&cell, draws)| visit(cell, draws))?;
                }
            }
        }
        Ok(())
    }

    /// One cell's draws over some replications, which should begin at the start of a chunk.
    ///
    /// # Errors
    ///
    /// If the study fails.
    pub fn draws(&self, cell: usize, replications: Range<u64>) -> Result<Draws, StudyError> {
        Ok(self.draw(&self.study.prepare(&[cell])?, &[cell], replications)?.remove(0))
    }
}
