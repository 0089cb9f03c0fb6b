//! The value that owns all that a run needs besides its experiment.

use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::experiment::Vocabulary;
use crate::observer::{Cancellation, Observer, Watch};
use crate::parts::code::Permit;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};
use std::path::PathBuf;
use std::sync::Arc;

const STACK_BYTES: usize = 16 << 20;

/// Runs experiments, and checks, pools and replays their results.
///
/// It owns its threads, its [`Cancellation`] and its [`Observer`], and changes nothing else in the
/// process, so a program may have several and use each many times. No value depends on how it is built.
///
/// ```
/// use runner::{Overrides, Runner, Source};
///
/// let runner = Runner::builder().threads(2).build()?;
/// let fewer = Overrides { reps: Some(200), ..Overrides::default() };
/// let job = runner.prepare(Source::built_in("hansen-dumitrescu-2020-table1")?, &fewer)?;
/// let output = runner.compute(&job)?;
/// assert!(output.complete && !output.results.cells.is_empty());
/// # Ok::<(), runner::Error>(())
/// ```
pub struct Runner {
    pub(super) pool: ThreadPool,
    pub(super) catalog: Catalog,
    pub(super) data: Vec<PathBuf>,
    pub(super) permit: Permit,
    pub(super) watch: Watch,
}

/// The settings of a [`Runner`].
#[derive(Clone)]
#[must_use]
pub struct RunnerBuilder {
    threads: usize,
    simd: bool,
    catalog: Catalog,
    data: Vec<PathBuf>,
    permit: Permit,
    watch: Watch,
}

impl Runner {
    /// A runner with one thread for each core and no observer.
    ///
    /// # Errors
    ///
    /// If the threads cannot be started.
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// The settings of [`Runner::new`], to be changed.
    pub fn builder() -> RunnerBuilder {
        let watch = Watch { observer: Arc::new(()), cancellation: Cancellation::default() };
        RunnerBuilder {
            threads: 0,
            simd: true,
            catalog: Catalog::default(),
            data: Vec::new(),
            permit: Permit::default(),
            watch,
        }
    }

    /// The number of its threads.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Does `work` on one of the threads that compute, and waits for it.
    pub(crate) fn on_own_threads<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    pub(super) fn vocabulary(&self) -> &Vocabulary {
        &self.catalog.vocabulary
    }

    /// The flags that give another process its leave to run code, each after a space.
    pub(crate) fn code_flags(&self) -> String {
        self.permit.flags()
    }

    /// A handle by which any thread can stop it.
    pub fn cancellation(&self) -> Cancellation {
        self.watch.cancellation.clone()
    }
}

impl RunnerBuilder {
    /// The number of threads; 0 is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Whether its threads may use vector instructions beyond the target's baseline.
    pub fn simd(self, simd: bool) -> Self {
        Self { simd, ..self }
    }

    /// Adds folders in which to look for data files, before the folder of the experiment file.
    pub fn data(mut self, folders: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.data.extend(folders.into_iter().map(Into::into));
        self
    }

    /// What experiments can name, in place of the built-in kinds alone.
    pub fn catalog(self, catalog: Catalog) -> Self {
        Self { catalog, ..self }
    }

    /// Whether the Python and R files that experiments name may be run. By default they are refused.
    pub fn allow_code(mut self, allowed: bool) -> Self {
        self.permit.allowed = allowed;
        self
    }

    /// The Python that runs such files, in place of `python3` on the path.
    pub fn python(mut self, interpreter: impl Into<PathBuf>) -> Self {
        self.permit.interpreters.insert("--python", interpreter.into());
        self
    }

    /// Likewise, in place of `Rscript`.
    pub fn rscript(mut self, interpreter: impl Into<PathBuf>) -> Self {
        self.permit.interpreters.insert("--rscript", interpreter.into());
        self
    }

    /// Who is told of progress.
    pub fn observer(mut self, observer: impl Observer + 'static) -> Self {
        self.watch.observer = Arc::new(observer);
        self
    }

    /// A cancellation to heed in place of its own, such as one that several runners share.
    pub fn cancellation(mut self, cancellation: Cancellation) -> Self {
        self.watch.cancellation = cancellation;
        self
    }

    /// Starts the threads.
    ///
    /// # Errors
    ///
    /// If they cannot be started.
    pub fn build(self) -> Result<Runner> {
        let Self { threads, simd, catalog, data, permit, watch } = self;
        let spawn = |thread: ThreadBuilder| {
            let work =
                move || if simd { thread.run() } else { numerics::simd::without(|| thread.run()) };
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
        };
        let pool = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build();
        let pool = pool.map_err(|error| {
            Error::Failed(format!("cannot start the threads: {error}; try fewer with --threads"))
        })?;
        Ok(Runner { pool, catalog, data, permit, watch })
    }
}

#[cfg(test)]
mod tests {
    use super::Runner;

    #[test]
    fn each_runner_has_its_own_threads_and_instructions() {
        let plain = Runner::builder().threads(1).simd(false).build().unwrap();
        let wide = Runner::builder().threads(3).build().unwrap();
        assert_eq!(plain.pool.broadcast(|_| numerics::simd::is_enabled()), [false]);
        assert_eq!(wide.pool.broadcast(|_| numerics::simd::is_enabled()), [true; 3]);
        assert!(numerics::simd::is_enabled());
    }
}
