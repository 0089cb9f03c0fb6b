//! Reading `[dgp]`: the time series processes.

mod copula_ar;
mod equations;
mod garch;
pub(crate) mod iid;
mod linear;
mod reading;
pub(crate) mod tvc_har;
mod tvp_var;

use crate::document::{Key, Kind, Menu, Node, Place};
use crate::error::{Error, Result};
use crate::parts::code;
use dgp::{Overflow, Process, Streams};
use harness::StreamKey;
use numerics::Batch;
use reading::{Read, SIZE};
use std::ops::Range;

pub(crate) use linear::VarParameters;
pub(crate) use reading::{Generator, MOST_PERIODS};

/// A path has overflowed at this size, beyond which the variance of a squared error would.
pub(crate) const OVERFLOW: f64 = 1e60;

/// A process and what a study needs to know of it.
pub(crate) struct Simulated {
    pub process: Box<dyn Process>,
    kind: &'static str,
    /// The length of the sample.
    pub size: usize,
    /// Rough CPU seconds for one path.
    pub cost: f64,
    pub warnings: Vec<String>,
    place: Place,
    /// What to change if a path overflows.
    mend: &'static str,
}

pub(crate) const PROCESSES: Menu<Read> = Menu {
    of: "process",
    by: "kind",
    shared: &[SIZE],
    kinds: &[
        linear::AR,
        linear::ARFIMA,
        Kind::new("code", code::process::KEYS, |table, _, _| {
            let generator = Generator::stable(code::process::read(table)?, code::COST);
            Ok(Generator { mend: "have the function return finite values", ..generator })
        }),
        copula_ar::KIND,
        equations::KIND,
        garch::KIND,
        iid::process(iid::NIG),
        iid::process(iid::NIG_LOCAL),
        iid::process(iid::NORMAL),
        tvc_har::KIND,
        linear::VAR,
        tvp_var::KIND,
    ],
};
pub(crate) const DGP: Key = Key::kind("dgp", &PROCESSES, "The simulated process.");

/// Successive pieces of a range of replications, each of `length` but for the last.
pub(crate) fn pieces(all: Range<u64>, length: usize) -> impl Iterator<Item = Range<u64>> + Clone {
    all.clone().step_by(length).map(move |first| first..all.end.min(first + length as u64))
}

fn stopped(replication: u64, cause: &str) -> Error {
    Error::stopped(
        0,
        replication,
        format!("the process stopped in replication {replication}: {cause}"),
    )
}

impl Simulated {
    /// Reads `[dgp]` for paths that run up to `beyond` periods past the sample.
    pub fn read(table: &Node, beyond: usize) -> Result<Self> {
        let Kind { name: kind, read, .. } = table.kind(&PROCESSES)?;
        let size = table.need("size")?.count(1..=MOST_PERIODS)?;
        if size + beyond > MOST_PERIODS {
            return Err(table.error(format!(
                "sample and forecasts pass the limit of {MOST_PERIODS} periods; lower `size`"
            )));
        }
        let Generator { process, cost, warnings, mend } = read(table, size, beyond)?;
        Ok(Self { process, kind, size, cost, warnings, place: table.place.clone(), mend })
    }

    /// Processes of one kind and size share their random numbers.
    pub fn key(&self, seed: u64) -> StreamKey {
        StreamKey::new(seed, self.kind, self.size as u64)
    }

    /// Equal for processes with equal keys.
    pub fn group(&self) -> String {
        format!("{} {}", self.kind, self.size)
    }

    /// The first `length` periods of one replication, series by series.
    pub fn path(&self, seed: u64, replication: u64, length: usize) -> Result<Vec<Vec<f64>>> {
        let mut path = vec![vec![0.0; length]; self.process.series().len()];
        let made = self.process.try_simulate(&mut self.key(seed).stream(replication), &mut path);
        made.map_err(|cause| stopped(replication, &cause))?;
        match path.iter().flatten().all(|value| value.abs() < OVERFLOW) {
            true => Ok(path),
            false => Err(self.overflow(seed, replication, length)),
        }
    }

    /// Fills `paths` for a batch of replications, one to a lane, whose streams are ready.
    pub fn batch(
        &self,
        seed: u64,
        replications: &Range<u64>,
        streams: &mut Streams,
        paths: &mut [Vec<Batch>],
    ) -> Result<()> {
        self.process.simulate_batch(streams, paths);
        if let Some((lane, cause)) = streams.take_error() {
            return Err(stopped(replications.start + lane as u64, &cause));
        }
        for values in paths.iter() {
            let size = numerics::simd::dispatch(
                #[inline(always)]
                || values.iter().fold(Batch::ZERO, |sum, value| sum + value.abs()),
            );
            let mut lanes = replications.clone().zip(size.0);
            if let Some((replication, _)) = lanes.find(|(_, size)| !(*size < OVERFLOW)) {
                return Err(self.overflow(seed, replication, values.len()));
            }
        }
        Ok(())
    }

    /// The error for a path that has passed [`OVERFLOW`].
    pub fn overflow(&self, seed: u64, replication: u64, length: usize) -> Error {
        let first = |bound| {
            self.process.first_overflow(&mut self.key(seed).stream(replication), length, bound)
        };
        // A batch is judged by the sum of its absolute values.
        let what = first(OVERFLOW).or_else(|| first(OVERFLOW / length as f64)).map(
            |Overflow { series, period, value }| {
                let what = if value.is_nan() {
                    "is not a number".into()
                } else if value.is_finite() {
                    format!("passes {OVERFLOW:e}")
                } else {
                    "is infinite".into()
                };
                let presample = if period < 1 { ", in the presample," } else { "" };
                format!(": `{}` {what} at t = {period}{presample}", self.process.series()[series])
            },
        );
        self.place.error(format!(
            "the process overflows{} in replication {replication}; {}",
            what.unwrap_or_default(),
            self.mend
        ))
    }
}
