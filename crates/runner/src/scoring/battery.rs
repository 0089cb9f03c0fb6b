//! The `[tests]` table: which tests are run, on which methods.

use super::accuracy::{self, ALL, CUMULATIVE, When};
use super::findings::{Findings, Run, Test};
use super::sample::{Sample, Trial};
use super::settings::{self, LEVEL, POINTS, Settings};
use crate::document::{Key, Node, Takes, Words};
use crate::error::{Result, suggest};
use evaluation::Error;
use harness::{Estimate, Row};

struct Names;

impl Words for Names {
    fn words(&self) -> Vec<&'static str> {
        accuracy::names(|_, _| true)
    }
}

const RUN: Key = Key::word("run", &Names, "The tests to run; dm always is.").many();
const SUBJECTS: &[Key] = &[
    Key::series("state", "The series that regression, smooth and cspa condition on."),
    Key::map("against", &Takes::Text, "Methods, each with a benchmark of its own."),
    POINTS,
];
/// The keys that bear on neither methods nor series.
pub(crate) const PLAIN_KEYS: &[&[Key]] = &[&[RUN, LEVEL], settings::KEYS];
const KEYS: &[&[Key]] = &[PLAIN_KEYS[0], PLAIN_KEYS[1], SUBJECTS];
pub(crate) const TESTS: Key = Key::table("tests", KEYS, "Tests of forecast accuracy.");

/// The tests of one cell.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tests {
    pub(super) chosen: Vec<&'static Test>,
    pub(super) settings: Settings,
    benchmark: usize,
    /// What each method is compared with. That of a benchmark is itself.
    pub(super) against: Vec<usize>,
    /// Of keys that have no effect.
    pub warnings: Vec<String>,
}

/// What one test found of one method.
#[derive(Debug)]
pub(crate) struct Found {
    pub(super) test: &'static Test,
    pub(super) method: usize,
    pub(super) findings: Findings,
}

impl Tests {
    /// The name of the series that a cell's tests condition on, for the study to look up.
    pub fn state(cell: &Node) -> Option<&Node> {
        cell.get("tests")?.get("state")
    }

    /// Reads a cell's table, if it has one.
    pub(super) fn read(cell: &Node, methods: &[String], benchmark: usize) -> Result<Self> {
        let table = cell.optional("tests", |table| table.allow_keys(KEYS))?;
        let mut tests = Self::choose(table, methods.len(), benchmark)?;
        let Some(table) = table else { return Ok(tests) };
        if table.optional("state", Node::text)?.is_none() {
            let mend = "needs a series to condition on; set `state`";
            tests.refuse(cell, |test| test.reads.contains(&"state"), mend)?;
        }
        let find = |name: &str, node: &Node| {
            methods.iter().position(|method| method == name).ok_or_else(|| {
                let offer = suggest(name, methods.iter().map(String::as_str));
                node.error(format!("there is no method `{name}`; {offer}"))
            })
        };
        let mut pairs = Vec::new();
        for (name, other) in table.optional("against", Node::entries)?.unwrap_or_default() {
            pairs.push((find(name, other)?, find(other.text()?, other)?));
        }
        // Such a benchmark is compared with nothing, unless it is given one in turn.
        pairs.iter().for_each(|&(_, other)| tests.against[other] = other);
        pairs.iter().for_each(|&(method, other)| tests.against[method] = other);
        Ok(tests)
    }

    /// Reads the [`PLAIN_KEYS`], for so many methods.
    pub fn choose(table: Option<&Node>, methods: usize, benchmark: usize) -> Result<Self> {
        let names: Vec<_> = Names.words().into_iter().map(|name| (name, name)).collect();
        let asked = table.map(|table| table.each("run", |name| name.choice(&names))).transpose()?;
        let asked = asked.unwrap_or_default();
        let rows = ALL.iter().filter(|row| row.1 == When::Always || asked.contains(&row.0.name));
        let chosen: Vec<_> = rows.map(|(test, _)| test).chain([CUMULATIVE]).collect();
        let given = settings::KEYS.iter().map(|key| key.name).chain(["state"]);
        let idle = given
            .filter(|key| table.is_some_and(|table| table.get(key).is_some()))
            .filter(|key| chosen.iter().all(|test| !test.reads.contains(key)));
        let warning = |key| {
            let readers = accuracy::names(|test, _| test.reads.contains(&key)).join(", ");
            format!("`tests.{key}` has no effect, since `run` has none of: {readers}")
        };
        Ok(Self {
            warnings: idle.map(warning).collect(),
            chosen,
            settings: Settings::read(table)?,
            benchmark,
            against: vec![benchmark; methods],
        })
    }

    /// Refuses the first test that is `unfit`, with words that follow its name.
    pub(super) fn refuse(&self, cell: &Node, unfit: fn(&Test) -> bool, why: &str) -> Result<()> {
        match self.chosen.iter().find(|test| unfit(test)) {
            Some(test) => {
                Err(cell.need("tests")?.need("run")?.error(format!("`{}` {why}", test.name)))
            }
            None => Ok(()),
        }
    }

    /// Refuses the tests that need more than losses.
    pub fn refuse_those_of_forecasts(&self, cell: &Node) -> Result<()> {
        let why =
            "needs outcomes and forecasts of one number each, and here has only losses; drop it";
        self.refuse(cell, |test| test.needs_forecasts, why)
    }

    pub fn benchmark_of(&self, method: usize) -> usize {
        self.against[method]
    }

    /// Each method with each test that has findings of it, in the order of the results.
    pub(super) fn plan(&self) -> impl Iterator<Item = (usize, &'static Test)> {
        (0..self.against.len()).flat_map(move |method| {
            let compared = self.against[method] != method;
            let is_own = move |test: &&&Test| match test.run {
                Run::Pair(_) => compared,
                Run::Alone(_) => true,
                Run::Joint(_) => !compared && method == self.benchmark && self.against.len() > 2,
                Run::Set(_) => false,
            };
            let sets = self.chosen.iter().filter(|test| matches!(test.run, Run::Set(_)));
            self.chosen.iter().filter(is_own).chain(sets).map(move |&test| (method, test))
        })
    }

    /// Runs the [`plan`](Self::plan). A test that cannot be run finds only a warning.
    ///
    /// An origin at which a method has no loss leaves both sides of that method's comparison.
    pub fn run(&self, sample: &Sample) -> Vec<Found> {
        let mut sets: Vec<(&Test, Vec<Findings>)> = Vec::new();
        let find = |(method, test): (usize, &'static Test)| {
            let findings = if let Run::Set(_) = test.run {
                let set = sets.iter().position(|set| set.0 == test).unwrap_or_else(|| {
                    sets.push((test, self.attempt(test, method, sample)));
                    sets.len() - 1
                });
                sets[set].1.get_mut(method).map(std::mem::take)
            } else {
                self.attempt(test, method, sample).pop()
            };
            Found { test, method, findings: findings.unwrap_or_default() }
        };
        self.plan().map(find).collect()
    }

    fn attempt(&self, test: &Test, method: usize, sample: &Sample) -> Vec<Findings> {
        let (name, other) = (&sample.names[method], self.against[method]);
        if matches!(test.run, Run::Pair(_)) && sample.is_tie(method, other) {
            let other = &sample.names[other];
            let warning = format!("`{name}` has the losses of `{other}`, so no test compares them");
            return vec![Findings::warning(warning)];
        }
        apply(test, [method, other], sample, &self.settings).unwrap_or_else(|error| {
            vec![Findings::warning(match test.run {
                Run::Set(_) => format!("`{}` was not run: {error}", test.name),
                Run::Joint(_) => format!("the joint `{}` was not run: {error}", test.name),
                Run::Pair(_) | Run::Alone(_) => {
                    format!("`{}` was not run for `{name}`: {error}", test.name)
                }
            })]
        })
    }

    /// The settings in use whose defaults depend on the `count` of forecasts.
    pub fn details(&self, count: usize, horizon: usize) -> impl Iterator<Item = Row> {
        let all = [
            ("newey_west_lags", "lags", self.settings.lags(count, horizon) as f64),
            ("mcs_block", "block", self.settings.block(count, horizon)),
            ("rolling_window", "window", self.settings.window(count, horizon) as f64),
        ];
        let used =
            all.into_iter().filter(|own| self.chosen.iter().any(|t| t.reads.contains(&own.1)));
        used.map(|(name, _, value)| Row::detail("", name, Estimate::exact(value)))
    }
}

/// One test's findings of the `[method, benchmark]`, or of every method if it is of the set.
pub(super) fn apply(
    test: &Test,
    pair: [usize; 2],
    sample: &Sample,
    settings: &Settings,
) -> Result<Vec<Findings>, Error> {
    let among = |members: &[usize]| {
        Trial::new(sample, settings, pair, members, test.reads.contains(&"state"))
    };
    let trial = match test.run {
        Run::Pair(_) => among(&pair),
        Run::Alone(_) => among(&pair[..1]),
        Run::Joint(_) => among(&[sample.rivals(pair[0]), vec![pair[0]]].concat()),
        Run::Set(_) => among(&Vec::from_iter(0..sample.names.len())),
    };
    let mut all = match test.run {
        Run::Pair(run) | Run::Alone(run) | Run::Joint(run) => vec![run(&trial)?],
        Run::Set(run) => run(&trial)?,
    };
    all.iter_mut().for_each(|findings| findings.origins = trial.count());
    Ok(all)
}
