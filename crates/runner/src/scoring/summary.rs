//! The results of one record, such as data give.

use super::battery::Found;
use super::cautions::{self, EXPLOSIVE, add_new};
use super::errors::{self, over_origins};
use super::pipeline::{Scored, Scoring};
use super::sample::Circumstances;
use estimators::Loss;
use harness::{Estimate, Moments, Row, Summary};

impl Scoring {
    /// Each method's mean loss, its ratio and its tests, in the order of the methods.
    pub fn summarize(&self, scored: &Scored, circumstances: Circumstances) -> Summary {
        let origins = circumstances.at.len();
        let mut summary = Summary::of(self.tests.details(origins, self.horizon).collect());
        summary.warnings.clone_from(&self.tests.warnings);
        let mut found = self.test(scored, circumstances).into_iter().peekable();
        for (method, (name, own)) in self.names.iter().zip(&scored.losses).enumerate() {
            let both = Moments::of(&[own, &scored.losses[self.tests.benchmark_of(method)]]);
            let unsimulated = |estimate| Estimate { mcse: None, ..estimate };
            summary.rows.extend([
                Row::cell(name, "mean_loss", unsimulated(Moments::of(&[own]).mean(0))),
                Row::cell(name, "loss_ratio", unsimulated(both.ratio(0, 1))),
            ]);
            cautions::check_ratio(&mut summary, &both);
            while let Some(Found { test, findings, .. }) = found.next_if(|own| own.method == method)
            {
                let estimate = |value| over_origins(value, findings.origins, origins);
                for (quantity, &value) in test.gives.iter().zip(&findings.values) {
                    summary.rows.push(Row::cell(name, quantity.name(), estimate(value)));
                }
                for &(curve, at, value) in &findings.points {
                    summary.rows.push(Row::point(name, curve, at, estimate(value)));
                }
                add_new(&mut summary.notes, findings.notes);
                add_new(&mut summary.warnings, findings.warnings);
            }
        }
        for &(method, count) in &scored.explosive {
            let count = over_origins(count as f64, origins, origins);
            cautions::count(&mut summary, &self.names[method], EXPLOSIVE, count);
        }
        if self.loss == Loss::Squared {
            for (name, values) in self.names.iter().zip(&scored.forecasts) {
                summary.rows.extend(errors::describe(name, values, &scored.outcomes));
            }
        }
        summary
    }
}
