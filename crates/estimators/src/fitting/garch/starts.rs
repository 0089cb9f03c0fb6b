//! Where the searches for a GARCH minimum begin.
//!
//! The losses often have several local minima, which differ in memory: the usual one, a slow drift
//! from the first variance, and next to none. The starts are those that reached the lowest minimum
//! most often, out of forty, on rolling and local fits of index returns and of simulated ones.

/// `α` and `β`, and the likelihood ratio against a constant variance below which they are tried.
/// The more clearly a fit beats a constant, the rarer its rivals.
pub(crate) const FOR_VARIANCE: [([f64; 2], f64); 6] = [
    ([0.07, 0.86], 400.0),
    ([0.00005, 0.9975], 400.0),
    ([0.016, 0.18], 100.0),
    ([0.0075, 0.95], 6.0),
    ([0.055, 0.63], 6.0),
    ([0.0147, 0.9817], 6.0),
];

/// A return with more than this share of the weighted sum of squares makes the likelihood ratio no
/// guide. All starts are then tried, and this one too, at which the variance follows the last return.
pub(crate) const OUTLIER: (f64, [f64; 2]) = (0.1, [0.65, 0.18]);

/// `α` and `β` under FZ0, the most useful first.
pub(crate) const FOR_TAIL: [[f64; 2]; 5] =
    [[0.131, 0.865], [0.00002, 0.999], [0.12, 0.18], [0.0178, 0.9817], [0.79, 0.18]];

/// This many of either list reach the three kinds of minimum.
pub(crate) const LEADING: usize = 3;
