//! The kernel-weighted sums `Σ_s K((s - t) / bandwidth) v^k z[s]` at every `t`, where `v` is
//! `s - t` in units of the bandwidth or of the sample, whichever is shorter.
//!
//! Where the kernel is a polynomial, a sum is a combination of plain power sums over a moving
//! window, so the cost does not grow with the bandwidth. Each window is split at a multiple of its
//! length into two running sums. Nothing is ever subtracted from a running sum, so an outlier
//! leaves no rounding error behind once it is out of the window.

use crate::Kernel;
use numerics::{Batch, simd};

/// The highest power of the distance: two from the kernel and two from a local linear fit.
const POWERS: usize = 5;

/// The weight `Σ polynomial[j] v^j` on the offsets `s - t` from `first` to `last`.
#[derive(Clone, Debug)]
struct Piece {
    first: isize,
    last: isize,
    polynomial: [f64; 3],
}

#[derive(Clone, Debug)]
enum Weights {
    Pieces(Vec<Piece>),
    /// The weight at each distance.
    Table(Vec<f64>),
}

#[derive(Clone, Debug)]
pub(super) struct KernelSums {
    weights: Weights,
    /// The change in `v` from one observation to the next.
    step: f64,
}

impl KernelSums {
    pub(super) fn new(kernel: Kernel, bandwidth: f64, size: usize) -> Self {
        let unit = bandwidth.min(size as f64);
        let slope = unit / bandwidth;
        let reach = (bandwidth.ceil().min(size as f64) - 1.0) as isize;
        let piece = |first, last, polynomial| Piece { first, last, polynomial };
        let weights = match kernel {
            Kernel::Rectangular => Weights::Pieces(vec![piece(-reach, reach, [1.0, 0.0, 0.0])]),
            Kernel::Epanechnikov => {
                Weights::Pieces(vec![piece(-reach, reach, [1.0, 0.0, -slope * slope])])
            }
            Kernel::Triangular if reach > 0 => Weights::Pieces(vec![
                piece(-reach, 0, [1.0, slope, 0.0]),
                piece(1, reach, [1.0, -slope, 0.0]),
            ]),
            _ => {
                let weights = (0..size).map(|distance| kernel.weight(distance as f64 / bandwidth));
                Weights::Table(weights.take_while(|&weight| weight > 1e-30).collect())
            }
        };
        Self { weights, step: 1.0 / unit }
    }

    /// Writes the sums of `values` for `k < K` to `sums`. `K` is at most 3.
    pub(super) fn apply<const K: usize>(&self, values: &[Batch], sums: &mut Vec<[Batch; K]>) {
        sums.clear();
        sums.resize(values.len(), [Batch::ZERO; K]);
        simd::dispatch(
            #[inline(always)]
            || match &self.weights {
                Weights::Table(table) => self.add_directly(table, values, sums),
                Weights::Pieces(pieces) => {
                    for piece in pieces {
                        self.add_piece(piece, values, sums);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn add_directly<const K: usize>(
        &self,
        table: &[f64],
        values: &[Batch],
        sums: &mut [[Batch; K]],
    ) {
        for (t, sums) in sums.iter_mut().enumerate() {
            let first = (t + 1).saturating_sub(table.len());
            let mut totals = [Batch::ZERO; K];
            for (s, &value) in values.iter().enumerate().take(t + table.len()).skip(first) {
                let distance = (s as f64 - t as f64) * self.step;
                add_powers(&mut totals, value * table[s.abs_diff(t)], distance);
            }
            *sums = totals;
        }
    }

    #[inline(always)]
    fn add_piece<const K: usize>(&self, piece: &Piece, values: &[Batch], sums: &mut [[Batch; K]]) {
        let (size, length) = (values.len() as isize, piece.last - piece.first + 1);
        // The windows of the `length` observations from `start` all end at or after `split - 1`.
        for start in (0..size).step_by(length as usize) {
            let split = start + piece.last + 1;
            // Distances are measured from the block's middle, which keeps their powers small.
            let middle = start + length.min(size - start) / 2;
            for (direction, from, to_centre) in
                [(-1, split - 1, piece.first), (1, split, piece.last)]
            {
                let mut powers = [Batch::ZERO; POWERS];
                for s in (0..length - isize::from(direction > 0)).map(|i| from + direction * i) {
                    if let Some(&value) = values.get(s as usize) {
                        add_powers(&mut powers[..K + 2], value, (s - middle) as f64 * self.step);
                    }
                    let t = s - to_centre;
                    if let Some(sums) = sums.get_mut(t as usize) {
                        let shift = (middle - t) as f64 * self.step;
                        add_shifted(sums, &powers, piece.polynomial, shift);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn add_powers(totals: &mut [Batch], mut value: Batch, distance: f64) {
    for total in totals {
        *total += value;
        value *= distance;
    }
}

/// Adds `Σ p(w + shift) (w + shift)^k z` to `sums[k]`, given `powers[j] = Σ w^j z`.
#[inline(always)]
fn add_shifted<const K: usize>(
    sums: &mut [Batch; K],
    powers: &[Batch; POWERS],
    [constant, linear, square]: [f64; 3],
    shift: f64,
) {
    let shifted = [constant + (linear + square * shift) * shift, linear + 2.0 * square * shift];
    let mut weighted = [Batch::ZERO; K];
    for k in 0..K {
        weighted[k] = powers[k] * shifted[0] + powers[k + 1] * shifted[1] + powers[k + 2] * square;
    }
    for (k, sum) in sums.iter_mut().enumerate() {
        *sum += weighted[0];
        for j in 1..K - k {
            weighted[j - 1] = weighted[j - 1] * shift + weighted[j];
        }
    }
}
