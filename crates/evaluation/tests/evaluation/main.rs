//! The tests against other libraries, on awkward input, and under changes that must not matter.

mod awkward_input;
mod null_laws;
mod other_libraries;
mod properties;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

fn normals(seed: u64, count: usize) -> Vec<f64> {
    rng(seed).sample_iter(rand_distr::StandardNormal).take(count).collect()
}

fn slices(series: &[Vec<f64>]) -> Vec<&[f64]> {
    series.iter().map(Vec::as_slice).collect()
}

#[track_caller]
fn assert_close(ours: f64, theirs: f64) {
    assert!((ours - theirs).abs() <= 1e-9 * theirs.abs(), "{ours} against {theirs}");
}
