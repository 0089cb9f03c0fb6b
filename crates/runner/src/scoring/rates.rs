//! Tests that are run anew in each replication: what is kept of them, and what they cost.

use super::battery::{Found, Tests, apply};
use super::findings::{Quantity, Run, Test};
use super::sample::{Circumstances, Sample};
use crate::document::Node;
use crate::error::Result;
use evaluation::Error;
use harness::{Draw, Sheet, tidy};

impl Tests {
    /// Keeps only the tests that can reject, and at most so many points of a curve.
    pub fn drop_curves(&mut self, points: usize) {
        self.chosen.retain(|test| !test.gives.is_empty());
        self.settings.points = points;
    }

    /// Refuses the tests that would have nothing to say of `count` forecasts in any replication.
    pub fn check_repeatable(&self, cell: &Node, count: usize, horizon: usize) -> Result<()> {
        let bare = |test: &Test| test.gives.iter().all(|own| matches!(own, Quantity::Statistic(_)));
        self.refuse(cell, bare, "draws a curve of one sample, and has no rejection rate; drop it")?;
        // A test checks its settings and the length first, and gives up at once on constant losses.
        let (zeros, mut settings) = (vec![vec![0.0; count]], self.settings.clone());
        settings.draws = 1;
        let sample = Sample {
            names: &[String::new()],
            horizon,
            outcomes: &zeros[0],
            forecasts: &[&zeros[0]],
            losses: &zeros,
            circumstances: Circumstances { at: &zeros[0], ..Circumstances::default() },
        };
        for test in &self.chosen {
            let problem = match apply(test, [0, 0], &sample, &settings) {
                Err(Error::TooShort { needed, .. }) => {
                    let key = if cell.get("forecast").is_some() {
                        "forecast.origins"
                    } else {
                        "dgp.size"
                    };
                    format!("it needs at least {needed} forecasts and has {count}; raise `{key}`")
                }
                Err(Error::Setting(problem)) => problem.into(),
                _ => continue,
            };
            return Err(cell.get("tests").unwrap_or(cell).error(format!(
                "each replication tests its own forecasts, and `{}` cannot be run: {problem}",
                test.name
            )));
        }
        Ok(())
    }

    /// What a replication's tests yield. The mean of each draw is the result of that name.
    pub fn draws(&self, names: &[String]) -> Vec<Draw> {
        let mut draws = Vec::new();
        for (method, test) in self.plan() {
            let draw = |name: &str| Draw::outcome(&names[method], name);
            for quantity in test.gives {
                match *quantity {
                    Quantity::Statistic(_) => {}
                    Quantity::PValue(stem) => draws.push(draw(&format!("{stem}_reject"))),
                    Quantity::Share(name) => draws.push(draw(name)),
                    Quantity::Member { name, size } => {
                        draws.push(draw(name));
                        draws.extend((method + 1 == names.len()).then(|| Draw::aside("", size)));
                    }
                }
            }
        }
        draws
    }

    /// Hands `keep` the value of each of the [`draws`](Self::draws). A test that could not be run
    /// on all the `origins` has failed, as the mean loss then has.
    pub fn tally(&self, found: &[Found], origins: usize, mut keep: impl FnMut(f64)) {
        let value = |Found { findings, .. }: &Found, index: usize| {
            *findings.values.get(index).filter(|_| findings.origins == origins).unwrap_or(&f64::NAN)
        };
        for own in found {
            for (index, quantity) in own.test.gives.iter().enumerate() {
                match (quantity, value(own, index)) {
                    (Quantity::Statistic(_), _) => {}
                    (Quantity::PValue(_), p) if !p.is_nan() => {
                        keep(f64::from(self.settings.rejects(p)))
                    }
                    (Quantity::PValue(_) | Quantity::Share(_), share) => keep(share),
                    (Quantity::Member { .. }, member) => {
                        keep(member);
                        if own.method + 1 == self.against.len() {
                            let set = found.iter().filter(|other| other.test == own.test);
                            keep(set.map(|other| value(other, index)).sum());
                        }
                    }
                }
            }
        }
    }

    /// What every table of the rates must say.
    pub fn note(&self) -> String {
        let negative = match self.settings.falls_back {
            true => "",
            false => " A Diebold-Mariano variance that is not positive is taken as zero.",
        };
        let level = self.settings.level;
        format!("Each replication tests its own forecasts, at the level {level}.{negative}")
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.chosen.iter().filter(|test| !matches!(test.run, Run::Joint(_))).map(|test| test.name)
    }

    /// How far each of the tests with these [`names`](Self::names) rejects on one sample: of the
    /// second method against the first, or for the set, of any method. NaN if it cannot be run.
    pub fn rejections(&self, sample: &Sample) -> impl Iterator<Item = f64> {
        self.chosen.iter().filter(|test| !matches!(test.run, Run::Joint(_))).map(move |test| {
            let all = apply(test, [1, 0], sample, &self.settings).unwrap_or_default();
            let each = all.iter().filter_map(|findings| findings.rejection(test, &self.settings));
            each.fold(f64::NAN, f64::max)
        })
    }

    /// Rough CPU seconds for one method's tests on `count` forecasts.
    pub fn cost(&self, count: usize) -> f64 {
        let (count, draws) = (count as f64, self.settings.draws as f64);
        let each = self.chosen.iter().map(|test| match test.reads {
            reads if reads.contains(&"draws") => (2e-7 + 7e-10 * count) * draws,
            reads if reads.contains(&"window") && !reads.contains(&"lags") => 6e-7 * count,
            _ => 1e-6 + 1e-8 * count,
        });
        each.sum()
    }
}

impl Found {
    /// One replication's findings, or why there are none.
    pub fn sheet(all: &[Self], names: &[String]) -> Sheet {
        let mut sheet = Sheet::new("tests", ["method", "test", "statistic", "value", "remarks"]);
        for Self { test, method, findings } in all {
            let remarks = [&findings.warnings[..], &findings.notes].concat().join("; ");
            for (index, quantity) in test.gives.iter().enumerate() {
                let value = tidy::number(*findings.values.get(index).unwrap_or(&f64::NAN));
                let (method, test) = (names[*method].clone(), test.name.into());
                sheet.rows.push(vec![method, test, quantity.name(), value, remarks.clone()]);
            }
        }
        sheet
    }
}
