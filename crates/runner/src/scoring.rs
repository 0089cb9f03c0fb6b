//! Turns losses by origin and method into results: mean losses, their ratios, and the tests that an
//! experiment's `[tests]` table asks for.
//!
//! An origin at which a method has no loss leaves both sides of that method's comparison. A test
//! that cannot be run on the losses at hand gives a warning in place of its rows.

mod curves;
mod pair;
mod settings;
#[cfg(test)]
mod tests;

use evaluation::ConfidenceSet;
use harness::{Estimate, Moments, Row, StreamKey, Summary};
use jiff::civil::Date;

pub(crate) use pair::Pair;
pub(crate) use settings::{TESTS, Test, Tests};

/// The most resampled means that the confidence set may hold: 400 MB.
const MOST_RESAMPLED_MEANS: usize = 50_000_000;

/// The most competitors in the joint test of conditional superiority, whose cost is cubic in them.
const MOST_COMPETITORS: usize = 100;

/// What is compared. Every series has one value for each origin, oldest first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Losses<'a> {
    pub methods: &'a [String],
    /// Each method's losses; one that is not finite counts as failed.
    pub losses: &'a [&'a [f64]],
    pub benchmark: usize,
    pub horizon: usize,
    /// Where each origin stands on a curve's horizontal axis.
    pub at: &'a [f64],
    /// The value at each origin of the series that [`Tests::state`] names.
    pub state: Option<&'a [f64]>,
    pub seed: u64,
}

impl Losses<'_> {
    fn stream(&self, test: Test) -> rand_chacha::ChaCha8Rng {
        StreamKey::new(self.seed, test.name(), self.at.len() as u64).stream(0)
    }

    /// `value`, as computed from `used` of the origins.
    fn estimate(&self, value: f64, used: usize) -> Estimate {
        Estimate { value, mcse: None, reps: used as u64, failed: (self.at.len() - used) as u64 }
    }
}

/// A date as a year and the share of it that has passed.
pub(crate) fn decimal_year(date: Date) -> f64 {
    let year =
        f64::from(date.year()) + f64::from(date.day_of_year() - 1) / f64::from(date.days_in_year());
    (year * 1e4).round() / 1e4
}

/// The values of each series at the origins where all of them are finite.
fn complete(series: &[&[f64]]) -> Vec<Vec<f64>> {
    let sound = |origin: &usize| series.iter().all(|values| values[*origin].is_finite());
    let origins: Vec<usize> = (0..series[0].len()).filter(sound).collect();
    series.iter().map(|values| origins.iter().map(|origin| values[*origin]).collect()).collect()
}

fn slices(series: &[Vec<f64>]) -> Vec<&[f64]> {
    series.iter().map(Vec::as_slice).collect()
}

impl Tests {
    /// The results of every method, in their order.
    pub(crate) fn summarize(&self, losses: &Losses) -> Summary {
        let mut summary = Summary::default();
        self.record_settings(losses, &mut summary);
        let confidence_set =
            self.asks(Test::ConfidenceSet).then(|| self.confidence_levels(losses, &mut summary));
        for (method, name) in losses.methods.iter().enumerate() {
            let benchmark = self.benchmark_of(method, losses);
            let own = Moments::of(&[losses.losses[method]]).mean(0);
            let both = Moments::of(&[losses.losses[method], losses.losses[benchmark]]);
            let unsimulated = |estimate| Estimate { mcse: None, ..estimate };
            summary.rows.extend([
                Row::cell(name, "mean_loss", unsimulated(own)),
                Row::cell(name, "loss_ratio", unsimulated(both.ratio(0, 1))),
            ]);
            if both.average(1) <= 0.0 {
                let warning = "the benchmark's mean loss is not positive, so a loss ratio below 1 does not mean a gain; read `mean_loss` and `dm`";
                warn(&mut summary, warning.into());
            }
            if method != benchmark {
                self.compare_pair(losses, method, benchmark, &mut summary);
            } else if method == losses.benchmark && self.asks(Test::Superiority) {
                self.compare_with_all(losses, &mut summary);
            }
            if let Some(Some(p_values)) = &confidence_set {
                let p_value = p_values[method];
                let inside = Estimate { value: f64::from(p_value.value > self.level), ..p_value };
                summary
                    .rows
                    .extend([Row::cell(name, "mcs_p", p_value), Row::cell(name, "in_mcs", inside)]);
            }
        }
        summary
    }

    /// Records the settings whose defaults depend on the length of the sample.
    fn record_settings(&self, losses: &Losses, summary: &mut Summary) {
        let (count, horizon) = (losses.at.len(), losses.horizon);
        let uses_lags =
            self.run.iter().any(|test| test.needs_state() || *test == Test::Unconditional);
        let settings = [
            ("newey_west_lags", uses_lags, self.lags(count, horizon) as f64),
            ("mcs_block", self.asks(Test::ConfidenceSet), self.block(count, horizon)),
            ("rolling_window", self.asks(Test::Rolling), self.window(count, horizon) as f64),
        ];
        let used = settings.into_iter().filter(|(_, used, _)| *used);
        summary
            .rows
            .extend(used.map(|(name, _, value)| Row::detail("", name, Estimate::exact(value))));
        if self.asks(Test::Conditional) && self.instrument_lag.is_some_and(|lag| lag < horizon) {
            let note = "The conditional test's instrument is not yet known at the origin, so the test rejects too often.";
            summary.notes.push(note.into());
        }
    }

    /// The method's own benchmark, if `against` gives it one. Such a benchmark is compared with nothing
    /// unless it is given one in turn.
    fn benchmark_of(&self, method: usize, losses: &Losses) -> usize {
        let name = &losses.methods[method];
        match self.against.iter().find(|(own, _)| own == name) {
            Some((_, other)) => losses.methods.iter().position(|known| known == other),
            None => self.against.iter().any(|(_, other)| other == name).then_some(method),
        }
        .unwrap_or(losses.benchmark)
    }

    fn compare_pair(
        &self,
        losses: &Losses,
        method: usize,
        benchmark: usize,
        summary: &mut Summary,
    ) {
        let name = &losses.methods[method];
        let (own, base) = (losses.losses[method], losses.losses[benchmark]);
        let pair = Pair::new(self, losses.horizon, own, base, losses.at);
        if pair.is_tie() {
            let other = &losses.methods[benchmark];
            return warn(
                summary,
                format!("`{name}` has the losses of `{other}`, so no test compares them"),
            );
        }
        if pair.fell_back() {
            let note = format!(
                "The Diebold-Mariano variance of {name} is not positive with equal weights; Bartlett weights were used, on the same lags."
            );
            summary.notes.push(note);
        }
        let by_state = losses.state.map(|state| Pair::new(self, losses.horizon, own, base, state));
        for &test in &self.run {
            let pair = by_state.as_ref().filter(|_| test.needs_state()).unwrap_or(&pair);
            let estimate = |value| losses.estimate(value, pair.count());
            match pair.run(test, &mut losses.stream(test)) {
                Ok(found) => {
                    let cells = found
                        .values
                        .into_iter()
                        .map(|(statistic, value)| Row::cell(name, statistic, estimate(value)));
                    let points = found.points.into_iter().map(|(statistic, at, value)| {
                        Row::point(name, statistic, at, estimate(value))
                    });
                    summary.rows.extend(cells.chain(points));
                }
                Err(error) => {
                    warn(summary, format!("`{}` was not run for `{name}`: {error}", test.name()))
                }
            }
        }
    }

    /// Tests that no method beats the benchmark in any state.
    fn compare_with_all(&self, losses: &Losses, summary: &mut Summary) {
        let (name, base) = (&losses.methods[losses.benchmark], losses.losses[losses.benchmark]);
        let differences: Vec<Vec<f64>> = (losses.losses.iter())
            .filter(|own| !Pair::new(self, losses.horizon, own, base, losses.at).is_tie())
            .map(|own| own.iter().zip(base).map(|(own, base)| own - base).collect())
            .collect();
        if differences.len() > MOST_COMPETITORS
            || differences.len() * self.draws > MOST_RESAMPLED_MEANS / 10
        {
            let warning = format!(
                "the joint `cspa` was not run: it takes at most {MOST_COMPETITORS} competitors, and fewer with many `draws`"
            );
            return warn(summary, warning);
        }
        let Some(state) = losses.state.filter(|_| differences.len() > 1) else { return };
        let series = complete(&[&[state], &slices(&differences)[..]].concat());
        let (count, mut stream) = (series[0].len(), losses.stream(Test::Superiority));
        let (competitors, lags) = (slices(&series[1..]), self.lags(count, losses.horizon));
        match evaluation::conditional_superiority(
            &competitors,
            &series[0],
            self.terms,
            lags,
            self.draws,
            &mut stream,
        ) {
            Ok(test) => summary.rows.push(Row::cell(
                name,
                "cspa_joint_p",
                losses.estimate(test.p_value, count),
            )),
            Err(error) => warn(summary, format!("the joint `cspa` was not run: {error}")),
        }
    }

    /// The model confidence set of losses with no gaps.
    pub(crate) fn confidence_set(
        &self,
        losses: &[Vec<f64>],
        horizon: usize,
        stream: &mut dyn rand::Rng,
    ) -> Result<ConfidenceSet, evaluation::Error> {
        if losses.len() * self.draws > MOST_RESAMPLED_MEANS {
            return Err(evaluation::Error::Setting(
                "methods times `draws` must be at most 50 million",
            ));
        }
        let block = self.block(losses[0].len(), horizon);
        evaluation::confidence_set(&slices(losses), self.elimination, block, self.draws, stream)
    }

    /// Each method's p-value in the confidence set, over the origins at which none failed.
    fn confidence_levels(&self, losses: &Losses, summary: &mut Summary) -> Option<Vec<Estimate>> {
        let series = complete(losses.losses);
        let count = series[0].len();
        let set =
            self.confidence_set(&series, losses.horizon, &mut losses.stream(Test::ConfidenceSet));
        let set = set.map_err(|error| warn(summary, format!("`mcs` was not run: {error}"))).ok()?;
        for (later, earlier) in set.ties {
            let [earlier, later] = [earlier, later].map(|method| &losses.methods[method]);
            warn(
                summary,
                format!(
                    "`{earlier}` and `{later}` have the same losses and tie in the confidence set"
                ),
            );
        }
        Some(set.p_values.iter().map(|p_value| losses.estimate(*p_value, count)).collect())
    }
}

fn warn(summary: &mut Summary, warning: String) {
    if !summary.warnings.contains(&warning) {
        summary.warnings.push(warning);
    }
}
