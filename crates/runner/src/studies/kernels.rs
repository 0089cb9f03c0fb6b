//! `study = "kernels"`: the constants that rank one-sided kernels (Bai, Peng, Shi & Yao 2025, section 4).

use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::studies::{Inputs, Kind};
use estimators::Kernel;
use harness::{Estimate, Layout, Row, Simulator, Study, StudyError, Summary, Totals};
use std::sync::Arc;

const KEYS: &[Key] = &[Key::word("names", &Kernel::NAMED, "The kernels to rank.").many()];
const KERNELS: Key = Key::table("kernels", &[KEYS], "The constants that rank one-sided kernels.");

pub(super) const KIND: Kind = Kind {
    name: "kernels",
    sections: &[KERNELS],
    values_version: 1,
    presentation: include_str!("kernels/presentation.toml"),
    build,
};

/// Each cell's kernels, with their names.
struct Kernels(Vec<Vec<(String, Kernel)>>);

fn build(experiment: &Arc<Experiment>, _: &mut Inputs) -> Result<Box<dyn Study>> {
    let read = |cell: &Node| {
        let mut kernels = Vec::new();
        for name in cell.need("kernels")?.allow_keys(&[KEYS])?.need("names")?.items() {
            let kernel = (name.string()?, name.choice(Kernel::NAMED)?);
            if kernels.contains(&kernel) {
                return Err(name.error("this kernel is listed twice"));
            }
            kernels.push(kernel);
        }
        Ok(kernels)
    };
    let cells = (0..experiment.sweep.cells()).map(|cell| experiment.read_cell(cell, read));
    Ok(Box::new(Kernels(cells.collect::<Result<_>>()?)))
}

/// The integrals of a kernel over the past.
struct Constants {
    mass: f64,
    /// `φ₀ = ∫ K²` and `-μ₁ = ∫ |u| K`, once `K` is scaled to a mass of 1.
    variance: f64,
    bias: f64,
}

impl Constants {
    fn of(kernel: Kernel) -> Self {
        // Three-point Gauss rules on panels that end at 1: exact for the polynomial kernels.
        const PANEL: f64 = 1.0 / 64.0;
        let reach = 0.15f64.sqrt();
        let nodes = [(0.5 - reach, 5.0), (0.5, 8.0), (0.5 + reach, 5.0)];
        let integral = |f: fn(f64, f64) -> f64| {
            let points = (0..640).flat_map(|panel| {
                nodes.map(|(at, weight)| ((f64::from(panel) + at) * PANEL, weight))
            });
            points.map(|(u, weight)| weight * f(u, kernel.weight(u))).sum::<f64>() * PANEL / 18.0
        };
        let mass = integral(|_, k| k);
        Self {
            mass,
            variance: integral(|_, k| k * k) / (mass * mass),
            bias: integral(|u, k| u * k) / mass,
        }
    }

    /// Equation 11, in units in which the drift and the noise both weigh 1.
    fn risk(&self, bandwidth: f64) -> f64 {
        (bandwidth * self.bias) * (bandwidth * self.bias) + self.variance / bandwidth
    }

    /// Equation 12 in the same units.
    fn best_bandwidth(&self) -> f64 {
        libm::cbrt(self.variance / (2.0 * self.bias * self.bias))
    }
}

impl Study for Kernels {
    fn layout(&self, _: usize) -> Layout {
        Layout::closed_form()
    }

    fn prepare(&self, _: &[usize]) -> Result<Simulator<'_>, StudyError> {
        Ok(Box::new(|_, _| Ok(())))
    }

    fn summarize(&self, cell: usize, _: &Totals) -> Result<Summary, StudyError> {
        let triangular = Constants::of(Kernel::Triangular);
        let least = triangular.risk(triangular.best_bandwidth());
        let mut rows = Vec::new();
        for (name, kernel) in &self.0[cell] {
            let constants = Constants::of(*kernel);
            let values = [
                ("variance_constant", constants.variance),
                ("bias_constant", constants.bias),
                ("q", constants.variance * constants.bias),
                ("best_bandwidth", constants.best_bandwidth()),
                ("relative_risk", constants.risk(constants.best_bandwidth()) / least),
            ];
            rows.extend(
                values.map(|(statistic, value)| Row::cell(name, statistic, Estimate::exact(value))),
            );
            let point =
                |statistic, at, value| Row::point(name, statistic, at, Estimate::exact(value));
            for u in (0..=250).map(|step| f64::from(step) / 100.0) {
                rows.push(point("weight", u, kernel.weight(u) / constants.mass));
                rows.extend((u >= 0.5).then(|| point("risk", u, constants.risk(u) / least)));
            }
        }
        Ok(Summary::of(rows))
    }
}
