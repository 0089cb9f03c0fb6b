//! The gaps of a block of simulated values, taken together. Each may lie inside its band while all
//! lie to one side, which is how a slightly different design shows itself.

use super::convention::Convention;
use super::judged_value::JudgedValue;
use super::values::Published;
use crate::words::counted;
use harness::Filter;

/// A mean z beyond this is a shift, if most values are at least half as far out: a few misprints
/// are none. Values that share their draws move together, and even if they moved as one, noise would
/// take their mean this far less than one time in twenty.
const SHIFT: f64 = 2.0;

/// The fewest values of a level that are searched for a shift.
const FEWEST_IN_LEVEL: usize = 6;

#[derive(Clone, Debug, serde::Serialize)]
pub(super) struct Gaps {
    /// Which values; empty for all.
    #[serde(rename = "where")]
    place: String,
    convention: &'static str,
    #[serde(skip)]
    under: Convention,
    values: usize,
    mean_z: f64,
    rms_z: f64,
    pub shifted: bool,
}

impl Gaps {
    fn of(filter: &Filter, under: Convention, comparisons: &[&JudgedValue]) -> Option<Self> {
        let covered = comparisons.iter().filter(|own| filter.passes(|key| own.field(key).into()));
        let gaps: Vec<_> = covered.filter_map(|own| own.z).collect();
        let mean = |sum: f64| sum / gaps.len() as f64;
        let mean_z = mean(gaps.iter().sum());
        let beyond = gaps.iter().filter(|&&z| z * mean_z.signum() > SHIFT / 2.0).count();
        (gaps.len() > 1).then(|| Self {
            place: filter.to_string(),
            convention: under.name(),
            under,
            values: gaps.len(),
            mean_z,
            rms_z: mean(gaps.iter().map(|z| z * z).sum()).sqrt(),
            shifted: mean_z.abs() > SHIFT && 2 * beyond > gaps.len(),
        })
    }

    /// Under each convention: all values, each of the file's blocks, and the level of a column that
    /// is shifted most, if none of those shows the shift.
    pub fn find(published: &Published, comparisons: &[JudgedValue]) -> Vec<Self> {
        let mut found: Vec<Self> = Vec::new();
        for under in Convention::ALL {
            let own: Vec<_> = comparisons
                .iter()
                .filter(|own| own.convention == under && own.z.is_some())
                .collect();
            let first = found.len();
            for gaps in
                published.blocks.iter().filter_map(|block| Self::of(&block.filter, under, &own))
            {
                let alike = |other: &Self| (other.values, other.rms_z) == (gaps.values, gaps.rms_z);
                if !found[first..].iter().any(alike) {
                    found.push(gaps);
                }
            }
            if !found[first..].iter().any(|gaps| gaps.shifted) {
                found.extend(Self::most_shifted_level(&published.keys, under, &own));
            }
        }
        found
    }

    fn most_shifted_level(
        keys: &[String],
        under: Convention,
        all: &[&JudgedValue],
    ) -> Option<Self> {
        let mut levels = std::collections::BTreeMap::<_, Vec<_>>::new();
        for (key, &own) in keys.iter().flat_map(|key| all.iter().map(move |own| (key, own))) {
            levels.entry((key, own.field(key))).or_default().push(own);
        }
        let levels = levels.into_iter().filter(|(_, own)| own.len() >= FEWEST_IN_LEVEL);
        levels
            .filter_map(|((key, level), own)| {
                Self::of(&Filter::default().and(key, [level]), under, &own)
            })
            .filter(|gaps| gaps.shifted)
            .max_by(|a, b| a.mean_z.abs().total_cmp(&b.mean_z.abs()))
    }

    pub fn sentence(&self) -> String {
        let Self { place, mean_z, rms_z, .. } = self;
        let place = if place.is_empty() { String::new() } else { format!(" with {place}") };
        let values = counted(self.values, "simulated number") + &place + &self.under.suffix();
        let figures = format!("a mean of {mean_z:+.2} and a root mean square of {rms_z:.2}");
        let side = if *mean_z > 0.0 { "above" } else { "below" };
        if self.shifted {
            format!("as a whole, the {values} lie {side} the printed ones; z has {figures}.")
        } else {
            format!("over the {values}, the gap in standard errors, z, has {figures}.")
        }
    }
}
