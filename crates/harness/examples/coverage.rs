//! A new study: how often does the usual 95% interval for a mean cover it, when the data are skewed?
//!
//!     cargo run --release --example coverage

use harness::table::{TableSpec, text};
use harness::{Axis, Draw, Draws, Engine, Labels, Layout, Level, Moments, Row, Simulator};
use harness::{StreamKey, Study, StudyError, Summary, Sweep, Totals};
use rand::RngExt;
use rand_distr::Exp1;

const SIZES: [u32; 4] = [5, 20, 100, 500];
const SEED: u64 = 1;

struct Coverage;

impl Study for Coverage {
    fn layout(&self, _cell: usize) -> Layout {
        // Two numbers from each replication, and the moments of each alone.
        let draws = vec![Draw::outcome("normal", "covers"), Draw::outcome("normal", "width")];
        Layout::sums(draws, vec![vec![0], vec![1]])
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let sizes: Vec<_> = cells.iter().map(|&cell| SIZES[cell]).collect();
        Ok(Box::new(move |replications, cells: &mut [Draws]| {
            for (&size, draws) in sizes.iter().zip(cells) {
                let key = StreamKey::new(SEED, "exponential", size.into());
                for replication in replications.clone() {
                    let sample: Vec<f64> =
                        key.stream(replication).sample_iter(Exp1).take(size as usize).collect();
                    let mean = Moments::of(&[&sample]).mean(0);
                    let reach = 1.96 * mean.mcse.unwrap_or(f64::NAN);
                    draws.set(replication, 0, f64::from((mean.value - 1.0).abs() < reach));
                    draws.set(replication, 1, 2.0 * reach);
                }
            }
            Ok(())
        }))
    }

    fn summarize(&self, _cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
        let row = |statistic, tally| Row::cell("normal", statistic, totals.tally(tally).mean(0));
        Ok(Summary::of(vec![row("coverage", 0), row("width", 1)]))
    }
}

fn main() -> Result<(), StudyError> {
    let levels = SIZES.iter().map(|&size| Level::Number(size.into())).collect();
    let sweep = Sweep::new(vec![Axis { name: "n".into(), levels }]);
    let outcome = Engine::new(&Coverage, &sweep, "coverage, seed 1").run(&[100_000])?;

    let mut spec = TableSpec::default();
    spec.title = "The interval of 1.96 standard errors around the mean of exponential data".into();
    let table =
        spec.lay_out(&outcome.results, &Labels::default(), &|_| None).ok_or("no results")?;
    print!("{}", text::write(&table));
    Ok(())
}
