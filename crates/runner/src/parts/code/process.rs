//! A function as a process.

use super::function::{self, Call, Function, Role};
use crate::document::{Key, Node};
use crate::error::Result;
use dgp::{Process, Stream, Streams};
use numerics::Batch;
use rand::RngExt;

const MOST_SERIES: usize = 100;

pub(crate) const KEYS: &[Key] = &[
    function::FILE,
    function::FUNCTION,
    function::WITH,
    function::IMPORTS,
    function::TIME_LIMIT,
    Key::text("series", "The names of the series that the function returns.").many(),
];

struct Code {
    function: Function,
    series: Vec<String>,
}

pub(crate) fn read(table: &Node) -> Result<impl Process + use<>> {
    let (list, mut series) = (table.need("series")?, Vec::new());
    if !(1..=MOST_SERIES).contains(&list.items().len()) {
        return Err(list.error(format!("name from 1 to {MOST_SERIES} series")));
    }
    for node in list.items() {
        let name = node.string()?;
        if name.is_empty() || series.contains(&name) {
            return Err(node.expected("a name that is not empty and that no other series has"));
        }
        series.push(name);
    }
    let role = Role { name: "process", inputs: &[], outputs: &series, optional: &[] };
    Ok(Code { function: Function::read(table, &role)?, series })
}

impl Code {
    /// For each stream up to the first error, the series one after another.
    fn paths(&self, streams: &mut [Stream], periods: usize) -> Vec<Result<Vec<f64>, String>> {
        let call = |own: &mut Stream| Call { key: own.random(), rows: periods, series: Vec::new() };
        self.function.call(&Vec::from_iter(streams.iter_mut().map(call)), 0, periods)
    }
}

impl Process for Code {
    fn series(&self) -> Vec<String> {
        self.series.clone()
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        if self.try_simulate(stream, path).is_err() {
            path.iter_mut().for_each(|series| series.fill(f64::NAN));
        }
    }

    fn try_simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) -> Result<(), String> {
        let made = self.paths(std::slice::from_mut(stream), path[0].len()).remove(0)?;
        path.iter_mut().flatten().zip(made).for_each(|(slot, value)| *slot = value);
        Ok(())
    }

    fn simulate_batch(&self, streams: &mut Streams, paths: &mut [Vec<Batch>]) {
        paths.iter_mut().for_each(|series| series.fill(Batch::ZERO));
        for (lane, made) in self.paths(streams.rewound(), paths[0].len()).into_iter().enumerate() {
            match made {
                Ok(made) => {
                    let slots = paths.iter_mut().flatten().zip(made);
                    slots.for_each(|(batch, value)| batch.0[lane] = value);
                }
                Err(cause) => streams.stop(lane, cause),
            }
        }
    }

    fn extends_shorter_paths(&self) -> bool {
        false
    }
}
