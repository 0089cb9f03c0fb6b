//! Reading the table that names a function, and calling that function in batches.

use super::language::LANGUAGES;
use super::session::{Definition, Session};
use super::value::Value;
use crate::document::{Key, Node, Takes};
use crate::error::Result;
use rayon::prelude::*;
use sha2::{Digest, Sha256};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

/// A batch is meant to take this long: enough to hide the exchange, and little enough that idle
/// threads can share the calls of a slow function.
const BATCH: Duration = Duration::from_millis(200);
/// The most numbers in a batch of several calls.
const MOST_NUMBERS: usize = 1 << 19;

/// The rough CPU seconds of a call, which cannot be known before it is made.
pub(crate) const COST: f64 = 2e-4;

pub(super) const FILE: Key = Key::text("file", "A .py or .R file, beside the experiment.");
pub(super) const FUNCTION: Key = Key::text("function", "The name of a function in that file.");
const ARGUMENT: Takes = Takes::Either(&[Takes::Plain, Takes::Open(&[], &Takes::Plain)]);
pub(super) const WITH: Key =
    Key::map("with", &ARGUMENT, "Further arguments of the function, by name.");
pub(super) const IMPORTS: Key =
    Key::text("imports", "Other files that the function reads, to be tracked and kept too.").many();
pub(super) const TIME_LIMIT: Key =
    Key::number("time_limit", "The seconds after which a call stops the run; none by default.");
const ON_ERRORS: [(&str, bool); 2] = [("stop", false), ("count", true)];
pub(super) const ON_ERROR: Key = Key::word(
    "on_error",
    &ON_ERRORS,
    "Whether an exception stops the run, or is a counted failure.",
);

/// What a function is for, what it is handed, and what it must and may return.
pub(super) struct Role<'a> {
    pub name: &'static str,
    pub inputs: &'a [String],
    pub outputs: &'a [String],
    pub optional: &'a [String],
}

/// What differs from one call to the next.
#[derive(Clone)]
pub(super) struct Call<'a> {
    /// All that its random numbers depend on, besides the function.
    pub key: [u64; 4],
    /// The rows of each series that are known; or the periods to simulate.
    pub rows: usize,
    /// Each input's known rows, and under look-ahead as many later ones.
    pub series: Vec<&'a [f64]>,
}

#[derive(Clone)]
pub(super) struct Function {
    session: Arc<Session>,
    id: usize,
    definition: Arc<Definition>,
    /// The number of things that it returns.
    results: usize,
}

impl Function {
    /// Reads the table and its files, and runs nothing.
    pub fn read(table: &Node, role: &Role) -> Result<Self> {
        let session = table.provided::<Session>();
        let session = session.ok_or_else(|| table.error("code cannot be used here"))?;
        let (file, name) = (table.need("file")?, table.need("function")?.string()?);
        let extension = Path::new(file.text()?).extension().unwrap_or_default();
        let language = LANGUAGES.iter().find(|own| extension.eq_ignore_ascii_case(own.extension));
        let language = language.ok_or_else(|| {
            let endings: Vec<_> =
                LANGUAGES.iter().map(|own| format!(".{}", own.extension)).collect();
            file.expected(format!("a file whose name ends in {}", endings.join(" or ")))
        })?;
        session.sources().add(file)?;
        table.each("imports", |import| session.sources().add(import))?;
        let with = table.optional("with", |with| with.entries().map(|_| Value::of(with)))?;
        let counts = table.optional("on_error", |word| word.choice(&ON_ERRORS))?;
        let seconds = |limit: &Node| {
            limit.number_that("seconds, above 0 and up to 1e9", |own| own > 0.0 && own <= 1e9)
        };
        let entries = [
            ("function", Value::text(&name)),
            ("role", Value::text(role.name)),
            ("with", with.unwrap_or(Value::map([]))),
            ("count_errors", Value::Flag(counts.unwrap_or(false))),
            ("inputs", Value::texts(role.inputs)),
            ("outputs", Value::texts(role.outputs)),
            ("optional", Value::texts(role.optional)),
        ];
        let (id, definition) = session.enter(Definition {
            language,
            file: file.string()?,
            name,
            place: table.place.clone(),
            entries: entries.into_iter().map(|(key, value)| (key.into(), value)).collect(),
            time_limit: table.optional("time_limit", seconds)?.map(Duration::from_secs_f64),
            nanoseconds: 0.into(),
        });
        let results = (role.outputs.len() + role.optional.len()).max(1);
        Ok(Self { session, id, definition, results })
    }

    fn title(&self) -> String {
        self.definition.title()
    }

    /// Makes the calls, each of which returns `width` numbers for each of its results. The list
    /// ends at the first error. How they are divided into batches changes no value.
    pub fn call(
        &self,
        calls: &[Call],
        horizon: usize,
        width: usize,
    ) -> Vec<Result<Vec<f64>, String>> {
        let Some(last) = calls.last() else { return Vec::new() };
        let size = match self.definition.nanoseconds.load(Ordering::Relaxed) {
            each if each > 0 && self.definition.time_limit.is_none() => {
                let numbers = last.series.len() * last.rows + self.results * width;
                ((BATCH.as_nanos() as u64 / each) as usize)
                    .clamp(1, (MOST_NUMBERS / numbers).max(1))
            }
            _ => 1,
        };
        let stopped_at = std::sync::atomic::AtomicUsize::new(usize::MAX);
        let batch = |(index, calls): (usize, &[Call])| {
            if stopped_at.load(Ordering::Relaxed) < index {
                return Vec::new();
            }
            let made = self.batch(calls, horizon, width);
            if made.last().is_some_and(Result::is_err) {
                stopped_at.fetch_min(index, Ordering::Relaxed);
            }
            made
        };
        let mut made: Vec<_> = match rayon::current_thread_index() {
            Some(_) => calls.par_chunks(size).enumerate().flat_map_iter(batch).collect(),
            None => calls.chunks(size).enumerate().flat_map(batch).collect(),
        };
        made.truncate(made.iter().position(Result::is_err).map_or(made.len(), |first| first + 1));
        made
    }

    fn batch(&self, calls: &[Call], horizon: usize, width: usize) -> Vec<Result<Vec<f64>, String>> {
        let mut numbers = [self.id, horizon, width, calls.len()].map(|own| own as f64).to_vec();
        for call in calls {
            let ahead = call.series.first().map_or(0, |own| own.len() - call.rows);
            numbers.extend([call.rows as f64, ahead as f64].into_iter().chain(self.key(call)));
        }
        calls.iter().flat_map(|call| &call.series).for_each(|own| numbers.extend_from_slice(own));
        let request = Value::Array(numbers);
        let (values, problem) = self.session.ask(self.id, &self.definition, &request, calls.len());
        let mut made: Vec<_> =
            values.chunks_exact(self.results * width).map(|own| Ok(own.to_vec())).collect();
        let miscounted = || format!("the worker of {} miscounted", self.title());
        if let Some(problem) = problem.or_else(|| (made.len() != calls.len()).then(miscounted)) {
            made.truncate(calls.len() - 1);
            made.push(Err(problem));
        }
        made
    }

    /// Eight whole numbers of 31 bits, which is what R's integers hold. Of the function only the
    /// name has a say, so that edited code and other arguments share random numbers.
    fn key(&self, call: &Call) -> [f64; 8] {
        let mut hasher = Sha256::new();
        call.key.iter().for_each(|word| hasher.update(word.to_le_bytes()));
        hasher.update(&self.definition.name);
        let digest = hasher.finalize();
        std::array::from_fn(|word| f64::from(u32::from_le_bytes(digest.as_chunks().0[word]) >> 1))
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.definition, &other.definition)
    }
}

impl std::fmt::Debug for Function {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "function {}, {}", self.id, self.title())
    }
}
