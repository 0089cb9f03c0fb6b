//! The range of an axis and its ticks.

/// Maps values onto the stretch from 0 to 1.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    /// The ends, as logarithms if the scale is logarithmic.
    ends: [f64; 2],
    logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// A scale with these very ends.
    pub fn between(ends: [f64; 2], logarithmic: bool) -> Self {
        Self::padded(ends.into_iter(), logarithmic, 0.0)
    }

    /// A scale with a little room around the values that it can show.
    pub fn covering(values: impl Iterator<Item = f64>, logarithmic: bool) -> Self {
        Self::padded(values, logarithmic, 0.05)
    }

    /// As [`Scale::covering`], with ticks at the values themselves if they are few and well apart.
    pub fn marking(mut values: Vec<f64>, logarithmic: bool) -> Self {
        values.sort_by(f64::total_cmp);
        values.dedup();
        let mut scale = Self::padded(
            values.iter().copied(),
            logarithmic,
            if values.len() > 30 { 0.01 } else { 0.05 },
        );
        let ticks: Vec<_> = values.iter().take(9).map(|&value| (value, label(value))).collect();
        let apart = values.windows(2).all(|pair| scale.place(pair[1]) - scale.place(pair[0]) > 0.1);
        if values.len() < 9 && apart && ticks.iter().all(|(_, text)| text.len() < 8) {
            scale.ticks = ticks;
        }
        scale
    }

    /// Names at 0, 1, 2 and so on.
    pub fn of_names(names: Vec<String>) -> Self {
        let ends = [-0.5, names.len() as f64 - 0.5];
        let every = names.len().div_ceil(24).max(1);
        Self {
            ends,
            logarithmic: false,
            ticks: (0..).map(f64::from).zip(names).step_by(every).collect(),
        }
    }

    fn padded(values: impl Iterator<Item = f64>, logarithmic: bool, padding: f64) -> Self {
        let values = values
            .map(|x| if logarithmic { libm::log10(x) } else { x })
            .filter(|x| x.abs() < 1e300);
        let [low, high] = values
            .fold(None, |ends: Option<[f64; 2]>, x| {
                Some(ends.map_or([x, x], |[a, b]| [a.min(x), b.max(x)]))
            })
            .unwrap_or([0.0, 1.0]);
        let flat = high - low <= 1e-9 * high.abs() + 1e-290;
        let room = if flat {
            0.1 * if high.abs() < 1e-280 { 1.0 } else { high.abs() }
        } else {
            padding * (high - low)
        };
        let [low, high] = [low - room, high + room];
        let ticks = match logarithmic {
            true if high - low > 0.8 => decades(low, high),
            true => round_numbers(libm::exp10(low), libm::exp10(high)),
            false => round_numbers(low, high),
        };
        Self { ends: [low, high], logarithmic, ticks }
    }

    /// Where a value falls: from 0 to 1 if it is on the scale.
    pub fn place(&self, value: f64) -> f64 {
        let value = if self.logarithmic {
            libm::log10(if value < 1e-300 { 1e-300 } else { value })
        } else {
            value
        };
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }
}

/// Three to seven multiples of 1, 2 or 5 times a power of ten.
fn round_numbers(low: f64, high: f64) -> Vec<(f64, String)> {
    let exponent = libm::log10((high - low) / 7.0).floor();
    let steps = [(1.0, 0.0), (2.0, 0.0), (5.0, 0.0), (10.0, 1.0)]
        .map(|(multiple, carry)| (multiple * libm::exp10(exponent), exponent + carry));
    let (step, exponent) =
        steps.into_iter().find(|(step, _)| (high - low) / step <= 7.0).unwrap_or(steps[3]);
    let values = (0..9).map(|index| ((low / step - 1e-9).ceil() + f64::from(index)) * step + 0.0);
    let text = |value: f64| match exponent {
        -5.0..6.0 => format!("{value:.*}", (-exponent).max(0.0) as usize).replace('-', "−"),
        _ => label(value),
    };
    values.filter(|&value| value <= high + 1e-9 * step).map(|value| (value, text(value))).collect()
}

fn decades(low: f64, high: f64) -> Vec<(f64, String)> {
    let multiples: &[f64] = if high - low < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let powers =
        (low.floor() as i32..=high.ceil() as i32).step_by(((high - low) / 7.0).ceil() as usize);
    let values = powers.flat_map(|power| {
        multiples.iter().map(move |multiple| multiple * libm::exp10(f64::from(power)))
    });
    values
        .filter(|&value| (low - 1e-9..=high + 1e-9).contains(&libm::log10(value)))
        .map(|value| (value, label(value)))
        .collect()
}

/// A value to ten significant digits, with no trailing zeros.
fn label(value: f64) -> String {
    let value: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    let plain = value == 0.0 || (1e-4..1e6).contains(&value.abs());
    if plain { format!("{value}") } else { format!("{value:e}") }.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale) -> Vec<String> {
        scale.ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(
            labels(Scale::between([-0.1, 0.3], false)),
            ["−0.1", "0.0", "0.1", "0.2", "0.3"]
        );
        assert_eq!(labels(Scale::between([0.2, 10.0], true)), ["0.2", "0.5", "1", "2", "5", "10"]);
        assert_eq!(labels(Scale::marking(vec![800.0, 200.0, 400.0], false)), ["200", "400", "800"]);
    }

    #[test]
    fn degenerate_values_still_give_a_scale() {
        for values in [&[][..], &[0.0], &[f64::NAN, 2.0], &[-1e308, 1e308], &[1e-320, 0.0]] {
            for logarithmic in [false, true] {
                let scale = Scale::covering(values.iter().copied(), logarithmic);
                assert!(
                    scale.ticks.len() >= 2
                        && scale.ticks.iter().all(|(at, _)| scale.place(*at).is_finite()),
                    "{values:?}"
                );
            }
        }
    }
}
