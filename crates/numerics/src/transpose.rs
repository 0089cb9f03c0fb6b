//! Turning eight rows of eight numbers into eight columns.

use crate::{Batch, Lanes, WIDTH, simd};

/// Transposes squares, with the best instructions that are allowed where it is made.
///
/// ```
/// use numerics::transpose::Transposer;
/// use numerics::{Lanes, simd};
///
/// let rows = std::array::from_fn(|i| Lanes(std::array::from_fn(|j| (10 * i + j) as f64)));
/// let turn = || simd::dispatch(|| Transposer::detect().square(rows));
/// assert_eq!(turn()[3], Lanes([3.0, 13.0, 23.0, 33.0, 43.0, 53.0, 63.0, 73.0]));
/// assert_eq!(turn(), simd::without(turn));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Transposer(#[cfg(target_arch = "x86_64")] Option<pulp::x86::V4>);

impl Transposer {
    /// Looks at the CPU.
    #[inline]
    pub fn detect() -> Self {
        Self(
            #[cfg(target_arch = "x86_64")]
            simd::avx512(),
        )
    }

    /// Lane `j` of row `i` becomes lane `i` of row `j`. Call it inside [`simd::dispatch`].
    #[inline(always)]
    pub fn square(self, rows: [Batch; WIDTH]) -> [Batch; WIDTH] {
        #[cfg(target_arch = "x86_64")]
        if let Some(wide) = self.0 {
            return shuffle(wide, shuffle(wide, shuffle(wide, rows)));
        }
        let mut columns = rows;
        for (i, Lanes(row)) in rows.iter().enumerate() {
            for (column, &value) in columns.iter_mut().zip(row) {
                column.0[i] = value;
            }
        }
        columns
    }

    /// Appends to `batches` the eight equally long series that make up `values`, one in each lane.
    pub fn interleave(self, values: &[f64], batches: &mut Vec<Batch>) {
        let length = values.len() / WIDTH;
        let series: [_; WIDTH] = std::array::from_fn(|lane| &values[lane * length..][..length]);
        simd::dispatch(
            #[inline(always)]
            || {
                for square in 0..length / WIDTH {
                    let mut rows = [Batch::ZERO; WIDTH];
                    for (row, series) in rows.iter_mut().zip(series) {
                        *row = Lanes(series.as_chunks().0[square]);
                    }
                    batches.extend(self.square(rows));
                }
            },
        );
        batches.extend((length - length % WIDTH..length).map(|t| Lanes(series.map(|own| own[t]))));
    }
}

/// A perfect shuffle of all 64 numbers. Three of them transpose.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn shuffle(wide: pulp::x86::V4, rows: [Batch; WIDTH]) -> [Batch; WIDTH] {
    use pulp::cast;
    const HALVES: [[u64; WIDTH]; 2] = [[0, 8, 1, 9, 2, 10, 3, 11], [4, 12, 5, 13, 6, 14, 7, 15]];
    let mut mixed = rows;
    for (row, own) in mixed.iter_mut().enumerate() {
        let (first, second) = (cast(rows[row / 2].0), cast(rows[WIDTH / 2 + row / 2].0));
        own.0 = cast(wide.avx512f._mm512_permutex2var_pd(first, cast(HALVES[row % 2]), second));
    }
    mixed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_series_goes_to_its_lane() {
        for length in [0, 5, 8, 27] {
            let values: Vec<f64> = (0..WIDTH * length).map(|index| index as f64).collect();
            let interleaved = || {
                let mut batches = Vec::new();
                Transposer::detect().interleave(&values, &mut batches);
                batches
            };
            let plain = |t| Lanes(std::array::from_fn(|lane| values[lane * length + t]));
            assert_eq!(interleaved(), (0..length).map(plain).collect::<Vec<Batch>>());
            assert_eq!(interleaved(), simd::without(interleaved));
        }
    }
}
