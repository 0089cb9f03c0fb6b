//! How a pair's loss difference moves with time and with a state.

use super::pair::{Findings, Pair};
use evaluation::{Alternative, Error};
use numerics::special::normal_quantile;

/// The most values of the state at which the smoothed difference is computed.
const MOST_STATES: usize = 101;

/// The most products that one pair's rolling windows may take: some seconds' work.
const MOST_PRODUCTS: f64 = 2e10;

/// At most `points` of the indices below `count`, evenly spread, with the last among them.
fn thinned(count: usize, points: usize) -> impl Iterator<Item = usize> {
    let points = points.min(count);
    (0..points)
        .map(move |point| count - 1 - (points - 1 - point) * (count - 1) / (points - 1).max(1))
}

impl Pair<'_> {
    pub(super) fn cumulative(&self) -> Findings {
        let add = |sum: &mut f64, difference: &f64| {
            *sum += difference;
            Some(*sum)
        };
        let sums: Vec<f64> = self.differences.iter().scan(0.0, add).collect();
        let point = |origin: usize| ("cumulative_difference", self.position[origin], sums[origin]);
        Findings {
            values: Vec::new(),
            points: thinned(sums.len(), self.tests.points).map(point).collect(),
        }
    }

    pub(super) fn rolling(&self) -> Result<Findings, Error> {
        let length = self.tests.window(self.count(), self.horizon);
        let positions = (self.count() + 1).saturating_sub(length);
        if positions as f64 * length as f64 * self.horizon as f64 > MOST_PRODUCTS {
            return Err(Error::Setting(
                "windows times their length and the horizon pass the limit of 2e10; shorten `window`",
            ));
        }
        let windows = evaluation::rolling(&self.own, &self.benchmark, length, self.horizon)?;
        let p_values: Vec<Option<f64>> =
            windows.iter().map(|window| Some(window.test?.p_value(Alternative::Less))).collect();
        let better = windows.iter().filter(|window| window.difference < 0.0).count();
        let significant = p_values.iter().flatten().filter(|p| **p <= self.tests.level).count();
        let percent = |count: usize| 100.0 * count as f64 / windows.len() as f64;

        let mut points = Vec::new();
        for index in thinned(windows.len(), self.tests.points) {
            let at = self.position[index + length - 1];
            points.extend(windows[index].ratio.map(|ratio| ("rolling_ratio", at, ratio)));
            points.extend(p_values[index].map(|p_value| ("rolling_p", at, p_value)));
        }
        let values =
            vec![("share_below_one", percent(better)), ("share_significant", percent(significant))];
        Ok(Findings { values, points })
    }

    pub(super) fn smooth(&self) -> Result<Findings, Error> {
        let Self { tests, differences, position, .. } = self;
        let points = tests.points.min(MOST_STATES);
        let curve = evaluation::smoothed_difference(
            differences,
            position,
            tests.bandwidth,
            self.lags(),
            points,
        )?;
        let reach = normal_quantile(1.0 - tests.level / 2.0);
        let points = curve.points.iter().flat_map(|point| {
            [("smoothed_difference", 0.0), ("smoothed_low", -reach), ("smoothed_high", reach)].map(
                |(name, reach)| {
                    (name, point.state, point.difference + reach * point.standard_error)
                },
            )
        });
        Ok(Findings {
            values: vec![("smoothing_bandwidth", curve.bandwidth)],
            points: points.collect(),
        })
    }
}
