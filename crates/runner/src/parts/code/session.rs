//! All the code of one job: its files, its functions, and the workers that call them.

use super::files::Sources;
use super::language::Language;
use super::value::Value;
use super::worker::Worker;
use crate::document::Place;
use crate::error::{Error, Result};
use crate::observer::Cancellation;
use crate::words::quote_path;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Whether users' code may be run, and by which interpreters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Permit {
    pub allowed: bool,
    /// By the flags that name them.
    pub interpreters: BTreeMap<&'static str, PathBuf>,
}

impl Permit {
    /// The flags that give it, each after a space.
    pub fn flags(&self) -> String {
        let named =
            self.interpreters.iter().map(|(flag, path)| format!(" {flag} {}", quote_path(path)));
        if self.allowed {
            format!(" --allow-code{}", named.collect::<String>())
        } else {
            String::new()
        }
    }
}

/// A function, with all that is the same in each of its calls.
pub(super) struct Definition {
    pub language: &'static Language,
    pub file: String,
    pub name: String,
    pub place: Place,
    /// The entries of the request that defines it, but for those that its file gives.
    pub entries: Vec<(String, Value)>,
    pub time_limit: Option<Duration>,
    /// How long its latest calls took, each; 0 before the first.
    pub nanoseconds: AtomicU64,
}

impl Definition {
    /// What messages call it.
    pub fn title(&self) -> String {
        format!("`{}` in {}", self.name, self.file)
    }
}

#[derive(Default)]
struct Definitions {
    list: Vec<Arc<Definition>>,
    ids: HashMap<Vec<u8>, usize>,
}

pub(crate) struct Session {
    permit: Permit,
    cancellation: Cancellation,
    /// Declared before the files, since workers must end before their folder is removed.
    idle: Mutex<Vec<Worker>>,
    sources: Mutex<Sources>,
    definitions: Mutex<Definitions>,
    software: Mutex<BTreeSet<String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Session {
    pub fn new(sources: Sources, permit: Permit, cancellation: Cancellation) -> Self {
        let (idle, definitions, software) = Default::default();
        Self { permit, cancellation, idle, sources: sources.into(), definitions, software }
    }

    pub fn sources(&self) -> MutexGuard<'_, Sources> {
        lock(&self.sources)
    }

    /// The interpreters and the libraries that have been loaded so far, with their versions.
    pub fn software(&self) -> BTreeSet<String> {
        lock(&self.software).clone()
    }

    /// Enters a definition unless an equal one is there, and gives its number.
    pub(super) fn enter(&self, definition: Definition) -> (usize, Arc<Definition>) {
        let mut key = Value::Map(definition.entries.clone()).to_bytes();
        key.extend(format!("{} {:?}", definition.file, definition.time_limit).bytes());
        let Definitions { list, ids } = &mut *lock(&self.definitions);
        let id = *ids.entry(key).or_insert(list.len());
        if id == list.len() {
            list.push(Arc::new(definition));
        }
        (id, list[id].clone())
    }

    /// Refuses if there is code and no leave to run it.
    pub fn require_permit(&self) -> Result<()> {
        let places = self.sources().places();
        if places.is_empty() || self.permit.allowed {
            return Ok(());
        }
        Err(Error::Input(format!(
            "this would run code, which can do whatever you can: {}. If you trust it, run again with --allow-code",
            places.join(", ")
        )))
    }

    /// Loads every function, so that a fault in one does not wait for its first call.
    pub fn start(&self) -> Result<()> {
        self.require_permit()?;
        let list = lock(&self.definitions).list.clone();
        list.iter().enumerate().try_for_each(|(id, definition)| {
            let worker = self.worker(id, definition).map_err(|problem| {
                match self.cancellation.is_cancelled() {
                    true => Error::Failed("interrupted".into()),
                    false => definition.place.error(problem),
                }
            })?;
            lock(&self.idle).push(worker);
            Ok(())
        })
    }

    /// A worker that knows the function.
    fn worker(&self, id: usize, definition: &Definition) -> Result<Worker, String> {
        let language = definition.language;
        let mut idle = lock(&self.idle);
        let found = idle.iter().rposition(|own| own.language.name == language.name);
        let found = found.map(|place| idle.remove(place));
        drop(idle);
        let mut worker = match found {
            Some(worker) => worker,
            None => {
                self.require_permit().map_err(|error| error.to_string())?;
                let named = self.permit.interpreters.get(language.flag).map(PathBuf::as_path);
                let interpreter = named.unwrap_or(Path::new(language.interpreter));
                Worker::start(language, interpreter, &self.cancellation)?
            }
        };
        if worker.defined.insert(id) {
            let title = definition.title();
            let opened = self.sources().open(&definition.file);
            let (folder, path, text) = opened.map_err(|error| format!("{title}: {error}"))?;
            let mut request = Value::map([
                ("id", Value::number(id as f64)),
                ("folder", Value::text(folder.to_string_lossy())),
                ("path", Value::text(path.to_string_lossy())),
                ("text", Value::Text(text)),
            ]);
            if let Value::Map(entries) = &mut request {
                entries.extend(definition.entries.iter().cloned());
            }
            let unloaded = |cause| format!("{title} was being loaded when {cause}");
            let reply = worker.ask(&request.to_bytes(), None).map_err(unloaded)?;
            if let (_, Some(problem)) = self.unpack(reply) {
                return Err(format!("{title} {problem}"));
            }
        }
        Ok(worker)
    }

    /// Sends a request for so many `calls`. Gives the values up to any error, and that error.
    pub(super) fn ask(
        &self,
        id: usize,
        definition: &Definition,
        request: &Value,
        calls: usize,
    ) -> (Vec<f64>, Option<String>) {
        let mut worker = match self.worker(id, definition) {
            Ok(worker) => worker,
            Err(problem) => return (Vec::new(), Some(problem)),
        };
        let began = std::time::Instant::now();
        let (values, problem) = match worker.ask(&request.to_bytes(), definition.time_limit) {
            Ok(reply) => {
                let each = began.elapsed().as_nanos() as u64 / calls as u64;
                definition.nanoseconds.store(each, std::sync::atomic::Ordering::Relaxed);
                lock(&self.idle).push(worker);
                self.unpack(reply)
            }
            Err(cause) if calls == 1 => (Vec::new(), Some(format!("was running when {cause}"))),
            Err(cause) => {
                let more = calls - 1;
                (
                    Vec::new(),
                    Some(format!(
                        "was making this call or one of the next {more} when {cause}. With a `time_limit`, calls are made one at a time"
                    )),
                )
            }
        };
        (values, problem.map(|problem| format!("{} {problem}", definition.title())))
    }

    /// A reply's values and error. Its versions are noted.
    fn unpack(&self, mut reply: Value) -> (Vec<f64>, Option<String>) {
        if let Some(Value::Map(versions)) = reply.take("versions") {
            lock(&self.software).extend(versions.into_iter().filter_map(|(name, version)| {
                let Value::Text(version) = version else { return None };
                Some(format!("{name} {version}"))
            }));
        }
        let values =
            if let Some(Value::Array(values)) = reply.take("values") { values } else { Vec::new() };
        (
            values,
            if let Some(Value::Text(problem)) = reply.take("error") { Some(problem) } else { None },
        )
    }
}
