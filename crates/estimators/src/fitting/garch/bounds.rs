//! The parameter space of GARCH.

use crate::newton::Constraint;

/// The least `ω`, as a share of the mean squared return.
pub(super) const LEAST_CONSTANT: f64 = 1e-8;

/// The bounds of `ω`, `α`, `β` and perhaps `γ`, which sit at `offset` among `size` parameters.
pub(crate) fn constraints(size: usize, offset: usize, count: usize) -> Vec<Constraint> {
    let floor = |index| if index == 0 { LEAST_CONSTANT } else { 0.0 };
    let floors = (0..count).map(|index| Constraint::at_least(size, offset + index, floor(index)));
    [Constraint::sum_at_most(size, &[offset + 1, offset + 2], 1.0)]
        .into_iter()
        .chain(floors)
        .collect()
}
