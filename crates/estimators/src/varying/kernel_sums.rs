//! The kernel-weighted sums `Σ_s K((s - t) / bandwidth) v^k z[s]` at every `t`, where `v` is
//! `s - t` in units of the bandwidth or of the sample, whichever is shorter.
//!
//! Where the kernel is a polynomial, a sum is a combination of plain power sums over a moving
//! window, so the cost does not grow with the bandwidth. Each window is split at a multiple of its
//! length into two running sums. Nothing is ever subtracted from a running sum, so an outlier
//! leaves no rounding error behind once it is out of the window.

use crate::Kernel;
use numerics::{Batch, simd};
use std::ops::Range;

/// The highest power of the distance: two from the kernel and two from a local linear fit.
pub(super) const POWERS: usize = 5;

/// The weight `Σ polynomial[j] v^j` on the offsets `s - t` from `first` to `last`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    first: isize,
    last: isize,
    polynomial: [f64; 3],
    /// The change in `v` from one observation to the next.
    step: f64,
}

/// Successive observations whose windows all hold one observation, at which they are split.
#[derive(Clone, Copy)]
pub(super) struct WindowBlock {
    piece: Piece,
    start: isize,
    /// Distances `w` are measured from here, which keeps their powers small.
    middle: isize,
    size: isize,
}

impl Piece {
    pub(super) fn blocks(self, size: usize) -> impl Iterator<Item = WindowBlock> {
        let (size, length) = (size as isize, self.last - self.first + 1);
        (0..size).step_by(length as usize).map(move |start| WindowBlock {
            piece: self,
            start,
            middle: start + length.min(size - start) / 2,
            size,
        })
    }
}

impl WindowBlock {
    pub(super) fn observations(&self) -> Range<usize> {
        let end = self.start + self.piece.last - self.piece.first + 1;
        self.start as usize..end.min(self.size) as usize
    }

    /// The weight in the window of `t` as a polynomial in `w`, and `v - w` there.
    #[inline(always)]
    pub(super) fn weight_at(&self, t: usize) -> ([f64; 3], f64) {
        let [constant, linear, square] = self.piece.polynomial;
        let shift = (self.middle - t as isize) as f64 * self.piece.step;
        let level = constant + (linear + square * shift) * shift;
        ([level, linear + 2.0 * square * shift, square], shift)
    }

    /// Gives `visit` the first `count` sums `Σ w^j value(s)` over each of the two parts of each
    /// observation's window.
    #[inline(always)]
    pub(super) fn sweep(
        &self,
        count: usize,
        value: impl Fn(usize) -> Batch,
        mut visit: impl FnMut(usize, &[Batch; POWERS]),
    ) {
        let Piece { first, last, step, .. } = self.piece;
        let (split, size) = (self.start + last + 1, self.size);
        // Offsets are counted in lanes. Seeing that these are alike, the compiler would shuffle them.
        // It keeps a hidden value in memory, so only a zero is hidden and not the count itself.
        let offset_of = |s: isize| std::hint::black_box(Batch::ZERO) + (s - self.middle) as f64;
        let (mut powers, mut offset) = ([Batch::ZERO; POWERS], offset_of(split.min(size)));
        for s in (self.start + first..split.min(size)).rev() {
            simd::across_lanes();
            offset -= 1.0;
            if s >= 0 {
                add_powers(&mut powers[..count], value(s as usize), offset * step);
            }
            if s - first < size {
                visit((s - first) as usize, &powers);
            }
        }
        if split >= size {
            return;
        }
        let (mut powers, mut offset) = ([Batch::ZERO; POWERS], offset_of(split - 1));
        for s in split..(split + last - first).min(size + last) {
            simd::across_lanes();
            offset += 1.0;
            if s < size {
                add_powers(&mut powers[..count], value(s as usize), offset * step);
            }
            visit((s - last) as usize, &powers);
        }
    }
}

#[derive(Clone, Debug)]
enum KernelForm {
    Pieces(Vec<Piece>),
    /// The weight at each distance.
    Table(Vec<f64>),
}

#[derive(Clone, Debug)]
pub(super) struct KernelSums {
    weights: KernelForm,
    /// The change in `v` from one observation to the next.
    step: f64,
}

impl KernelSums {
    pub(super) fn new(kernel: Kernel, bandwidth: f64, size: usize) -> Self {
        let unit = bandwidth.min(size as f64);
        let slope = unit / bandwidth;
        let reach = (bandwidth.ceil().min(size as f64) - 1.0) as isize;
        let step = 1.0 / unit;
        let piece = |first, last, polynomial| Piece { first, last, polynomial, step };
        let weights = match kernel {
            Kernel::Rectangular => KernelForm::Pieces(vec![piece(-reach, reach, [1.0, 0.0, 0.0])]),
            Kernel::Epanechnikov => {
                KernelForm::Pieces(vec![piece(-reach, reach, [1.0, 0.0, -slope * slope])])
            }
            Kernel::Triangular if reach > 0 => KernelForm::Pieces(vec![
                piece(-reach, 0, [1.0, slope, 0.0]),
                piece(1, reach, [1.0, -slope, 0.0]),
            ]),
            Kernel::Triangular | Kernel::Gaussian => {
                let weights = (0..size).map(|distance| kernel.weight(distance as f64 / bandwidth));
                KernelForm::Table(weights.take_while(|&weight| weight > 1e-30).collect())
            }
        };
        Self { weights, step }
    }

    /// The kernel's polynomial pieces, if it is made of such.
    pub(super) fn pieces(&self) -> Option<&[Piece]> {
        match &self.weights {
            KernelForm::Pieces(pieces) => Some(pieces),
            KernelForm::Table(_) => None,
        }
    }

    /// Adds the sums of `size` values for `k < K` to `sums`. Those at `t` go to `slot(t)`, and are
    /// not worked out if there is none. `K` is at most 3.
    #[inline(always)]
    pub(super) fn add<const K: usize>(
        &self,
        size: usize,
        value: impl Fn(usize) -> Batch + Copy,
        slot: impl Fn(usize) -> Option<usize> + Copy,
        sums: &mut [[Batch; K]],
    ) {
        match &self.weights {
            KernelForm::Table(table) => {
                for t in 0..size {
                    let Some(slot) = slot(t) else { continue };
                    let mut totals = [Batch::ZERO; K];
                    for s in (t + 1).saturating_sub(table.len())..size.min(t + table.len()) {
                        simd::across_lanes();
                        let distance = (s as f64 - t as f64) * self.step;
                        add_powers(&mut totals, value(s) * table[s.abs_diff(t)], distance.into());
                    }
                    sums[slot] = totals;
                }
            }
            KernelForm::Pieces(pieces) => {
                for block in pieces.iter().flat_map(|piece| piece.blocks(size)) {
                    block.sweep(
                        K + 2,
                        value,
                        #[inline(always)]
                        |t, powers| {
                            if let Some(slot) = slot(t) {
                                add_shifted(&mut sums[slot], powers, block.weight_at(t));
                            }
                        },
                    );
                }
            }
        }
    }
}

#[inline(always)]
fn add_powers(totals: &mut [Batch], mut value: Batch, distance: Batch) {
    for total in totals {
        *total += value;
        value *= distance;
    }
}

/// Adds `Σ p(w) (w + shift)^k z` to `sums[k]`, given `powers[j] = Σ w^j z`.
#[inline(always)]
fn add_shifted<const K: usize>(
    sums: &mut [Batch; K],
    powers: &[Batch; POWERS],
    ([constant, linear, square], shift): ([f64; 3], f64),
) {
    let mut weighted = [Batch::ZERO; K];
    for k in 0..K {
        weighted[k] = powers[k] * constant + powers[k + 1] * linear + powers[k + 2] * square;
    }
    for (k, sum) in sums.iter_mut().enumerate() {
        *sum += weighted[0];
        for j in 1..K - k {
            weighted[j - 1] = weighted[j - 1] * shift + weighted[j];
        }
    }
}
