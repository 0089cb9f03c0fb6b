//! Telling when a few replications carry most of a sum of squares.
//!
//! A standard error then says little: another seed may give a far larger one, and a value far
//! outside this one. The replications are cut into up to 32 stretches of whole chunks, and the
//! results are computed again without the few most extreme. A value has a *heavy tail* if that takes
//! away more than half of the variance of a replication. Only the chunks' moments are needed, so
//! this costs no storage and is the same however the work was split.

use crate::{Estimate, Layout, Moments};

const MOST_STRETCHES: u64 = 32;

/// In a stretch shorter than this, ordinary noise looks extreme.
const SHORTEST: u64 = 100;

/// The most stretches that are left out; never more than two in five are.
const MOST_LEFT_OUT: usize = 5;

/// One tally's moments over successive stretches of replications.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stretches {
    pub tally: usize,
    moments: Vec<Moments>,
}

impl Stretches {
    /// One chunk's stretch of each tally that is watched: those with an outcome of the method of
    /// their first draw. The rest, such as the points of a profile, can be very many.
    pub fn of(tallies: &[Moments], layout: &Layout) -> Vec<Self> {
        let is_watched = |draws: &[usize]| {
            let own = |draw: &&crate::Draw| draw.method == layout.draws[draws[0]].method;
            draws.iter().map(|&draw| &layout.draws[draw]).filter(own).any(|draw| draw.decisive)
        };
        let watched =
            layout.tallies.iter().flatten().enumerate().filter(|(_, own)| is_watched(own));
        watched.map(|(tally, _)| Self { tally, moments: vec![tallies[tally].clone()] }).collect()
    }

    /// Adds later stretches, which make `count` replications in all.
    pub fn merge(&mut self, later: Self, count: u64) {
        let length = count.div_ceil(MOST_STRETCHES).max(SHORTEST);
        self.moments.extend(later.moments);
        self.moments.dedup_by(|next, open| {
            let is_short = open.count + open.failed < length;
            if is_short {
                open.merge(next);
            }
            is_short
        });
    }

    /// The moments without the stretches that stray most from the `whole`, in any direction. The
    /// means stay the whole's, so that a standard error changes through the covariances alone.
    pub fn trimmed(mut self, whole: &Moments) -> Option<Moments> {
        let left_out = (2 * self.moments.len() / 5).min(MOST_LEFT_OUT);
        if left_out == 0 {
            return None;
        }
        let directions = directions(whole);
        let excess = |own: &Moments| {
            let squares = directions.iter().map(|direction| {
                let shift = direction
                    .iter()
                    .enumerate()
                    .map(|(i, a)| a * (own.values[i] - whole.values[i]));
                let shift: f64 = shift.sum();
                own.cross_product(direction, direction) + own.count as f64 * (shift * shift - 1.0)
            });
            squares.sum::<f64>()
        };
        self.moments.sort_by(|a, b| excess(a).total_cmp(&excess(b)));
        self.moments.truncate(self.moments.len() - left_out);
        let mut rest = self.moments.pop()?;
        self.moments.iter().for_each(|own| rest.merge(own));
        rest.values[..whole.width].copy_from_slice(&whole.values[..whole.width]);
        Some(rest)
    }
}

/// Uncorrelated combinations of the quantities, each of variance 1, by Gram and Schmidt's method.
fn directions(whole: &Moments) -> Vec<Vec<f64>> {
    let covariance = |a: &[f64], b: &[f64]| whole.cross_product(a, b) / whole.count as f64;
    let mut found: Vec<Vec<f64>> = Vec::new();
    for quantity in 0..whole.width {
        let mut own: Vec<_> = (0..whole.width).map(|i| f64::from(i == quantity)).collect();
        let before = covariance(&own, &own);
        for earlier in &found {
            let slope = covariance(&own, earlier);
            own.iter_mut().zip(earlier).for_each(|(a, b)| *a -= slope * b);
        }
        let variance = covariance(&own, &own);
        if variance > 1e-12 * before {
            found.push(own.iter().map(|a| a / variance.sqrt()).collect());
        }
    }
    found
}

/// Whether an estimate has a heavy tail, given what it is without the most extreme stretches.
pub(crate) fn is_heavy(whole: Estimate, trimmed: Estimate) -> bool {
    let variance =
        |own: Estimate| own.mcse.map_or(f64::NAN, |error| error * error * own.reps as f64);
    // The share of a rare event rests on a few replications too, but it is bounded.
    let is_share = [1.0, 100.0]
        .into_iter()
        .any(|all| (variance(whole) / (whole.value * (all - whole.value)) - 1.0).abs() < 0.02);
    // What is left of a variance of 0 after rounding is no evidence.
    let is_noise = variance(whole) < 1e-12 * whole.value * whole.value;
    variance(trimmed) < 0.5 * variance(whole) && !is_share && !is_noise
}

#[cfg(test)]
mod tests {
    use crate::{Draw, Draws, Engine, Layout, Results, Row, Simulator, Store, StreamKey};
    use crate::{Shard, Study, StudyError, Summary, Sweep, Totals};
    use rand::RngExt;
    use rand_distr::{StandardNormal, StudentT};

    /// The mean of one draw.
    struct Mean {
        seed: u64,
        law: Law,
    }

    #[derive(Clone, Copy)]
    enum Law {
        SquaredNormal,
        /// It has a mean and no variance.
        SquaredT3,
        RareEvent,
    }

    impl Study for Mean {
        fn layout(&self, _cell: usize) -> Layout {
            Layout::sums(vec![Draw::outcome("m", "x")], vec![vec![0]])
        }

        fn prepare(&self, _cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
            Ok(Box::new(|replications, cells: &mut [Draws]| {
                let mut stream = StreamKey::new(self.seed, "tails", 0).stream(replications.start);
                cells[0].column_mut(0).fill_with(|| match self.law {
                    Law::SquaredNormal => stream.sample::<f64, _>(StandardNormal).powi(2),
                    Law::SquaredT3 => stream.sample::<f64, _>(StudentT::new(3.0).unwrap()).powi(2),
                    Law::RareEvent => f64::from(stream.random_bool(0.001)),
                });
                Ok(())
            }))
        }

        fn summarize(&self, _cell: usize, totals: &Totals) -> Result<Summary, StudyError> {
            Ok(Summary::of(vec![Row::cell("m", "mean", totals.tally(0).mean(0))]))
        }
    }

    fn run(study: &Mean, count: u64) -> Results {
        Engine::new(study, &Sweep::default(), "").run(&[count]).unwrap().results
    }

    #[test]
    fn it_fires_on_an_infinite_variance_and_not_on_a_finite_one() {
        for (law, count, expected) in [
            (Law::SquaredT3, 1000, 60..=100),
            (Law::SquaredT3, 10_000, 75..=100),
            (Law::SquaredNormal, 1000, 0..=0),
            (Law::SquaredNormal, 10_000, 0..=0),
            (Law::RareEvent, 2000, 0..=0),
        ] {
            let fires = |&seed: &u64| !run(&Mean { seed, law }, count).heavy_tails.is_empty();
            let seeds = (0..100).filter(fires).count();
            assert!(expected.contains(&seeds), "{seeds} seeds at {count}");
        }
    }

    #[test]
    fn shards_and_top_ups_give_the_same_answer() {
        let sweep = Sweep::default();
        for seed in 0..20 {
            let (study, folder) =
                (Mean { seed, law: Law::SquaredT3 }, tempfile::tempdir().unwrap());
            let engine =
                || Engine::new(&study, &sweep, "").with_store(Store::new(folder.path().join("s")));
            engine().run(&[500]).unwrap();
            engine().with_shard(Shard::new(1, 2).unwrap()).run(&[1500]).unwrap();
            let (pieced, whole) = (engine().run(&[1500]).unwrap().results, run(&study, 1500));
            assert_eq!((pieced.heavy_tails, pieced.warnings), (whole.heavy_tails, whole.warnings));
        }
    }

    #[test]
    fn a_run_does_not_stop_on_a_standard_error_that_cannot_be_trusted() {
        for seed in 0..10 {
            let study = Mean { seed, law: Law::SquaredT3 };
            let outcome =
                Engine::new(&study, &Sweep::default(), "").run_until(1e9, &[30_000]).unwrap();
            let doubted = !outcome.results.heavy_tails.is_empty();
            assert!(!doubted || outcome.counts == [30_000]);
            assert_eq!(outcome.counts == [1000], run(&study, 1000).heavy_tails.is_empty());
        }
    }
}
