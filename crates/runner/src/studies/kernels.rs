//! `study = "kernels"`: the constants that rank one-sided kernels (Bai, Peng, Shi & Yao 2025, section 4).

use crate::document::{Key, Node};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::studies::{Inputs, Kind};
use estimators::{Kernel, KernelIntegrals};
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

impl Study for Kernels {
    fn layout(&self, _: usize) -> Layout {
        Layout::closed_form()
    }

    fn prepare(&self, _: &[usize]) -> Result<Simulator<'_>, StudyError> {
        Ok(Box::new(|_, _| Ok(())))
    }

    fn summarize(&self, cell: usize, _: &Totals) -> Result<Summary, StudyError> {
        let triangular = KernelIntegrals::of(Kernel::Triangular);
        let least = triangular.risk(triangular.best_bandwidth());
        let mut rows = Vec::new();
        for (name, kernel) in &self.0[cell] {
            let constants = KernelIntegrals::of(*kernel);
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
