//! Predictors that are themselves estimated: principal components and fitted indices.

use nalgebra::{DMatrix, SymmetricEigen};
use numerics::solve::{Ldl, SINGULAR, dot};

/// The first `count` principal components of a panel, one series each, with unit variance.
///
/// The columns must be of one length. Each is standardized over its values that are not NaN, and a
/// missing value then counts as the column's mean. With `outliers = Some(k)`, a value more than `k`
/// interquartile ranges from its column's median is missing too (McCracken and Ng 2016 use 10).
/// A component's largest loading is positive.
///
/// Returns `None` if the panel varies in fewer than `count` directions.
///
/// ```
/// let panel = [[1.0, 2.0, 3.0], [10.0, 20.0, 30.0]];
/// let first = &estimators::factors::principal_components(&panel, 1, None).unwrap()[0];
/// assert!((first[2] - 1.5_f64.sqrt()).abs() < 1e-12);
/// ```
pub fn principal_components(
    columns: &[impl AsRef<[f64]>],
    count: usize,
    outliers: Option<f64>,
) -> Option<Vec<Vec<f64>>> {
    let scaled = columns.iter().filter_map(|column| standardized(column.as_ref(), outliers));
    leading_components(&scaled.collect::<Vec<_>>(), count)
}

fn leading_components(columns: &[Vec<f64>], count: usize) -> Option<Vec<Vec<f64>>> {
    let size = columns.len();
    let rows = columns.first().filter(|_| size >= count)?.len();
    // The decomposition reads only the lower triangle, and uses no product that depends on the CPU.
    let lower = |i: usize, j: usize| if i < j { 0.0 } else { dot(&columns[i], &columns[j]) };
    let eigen =
        SymmetricEigen::try_new(DMatrix::from_fn(size, size, lower), f64::EPSILON, 100 * size)?;
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let component = |&index: &usize| {
        let (value, loadings) = (eigen.eigenvalues[index], eigen.eigenvectors.column(index));
        if !(value > SINGULAR * eigen.eigenvalues[order[0]]) {
            return None;
        }
        let scale = (rows as f64 / value).sqrt().copysign(loadings[loadings.iamax()]);
        let weights: Vec<f64> = loadings.iter().map(|loading| loading * scale).collect();
        Some(weighted_sum(columns, &weights, rows))
    };
    order[..count].iter().map(component).collect()
}

/// The column with mean 0 and variance 1, and 0 where it is missing. `None` if it does not vary.
fn standardized(column: &[f64], outliers: Option<f64>) -> Option<Vec<f64>> {
    let mut present: Vec<f64> = column.iter().copied().filter(|value| value.is_finite()).collect();
    present.sort_unstable_by(f64::total_cmp);
    if let Some(ranges) = outliers.filter(|_| !present.is_empty()) {
        let [low, median, high] = [0.25, 0.5, 0.75].map(|share| {
            let place = share * (present.len() - 1) as f64;
            let (below, above) = (present[place as usize], present[place.ceil() as usize]);
            below + place.fract() * (above - below)
        });
        present.retain(|value| (value - median).abs() <= ranges * (high - low));
    }
    let kept = *present.first()?..=*present.last()?;
    let mean = present.iter().sum::<f64>() / present.len() as f64;
    let squares: f64 = present.iter().map(|value| (value - mean) * (value - mean)).sum();
    let deviation = (squares / present.len() as f64).sqrt();
    let scaled = |value: &f64| if kept.contains(value) { (value - mean) / deviation } else { 0.0 };
    (kept.start() < kept.end()).then(|| column.iter().map(scaled).collect())
}

/// The index `b'x[t]`, with `b` the slopes of the least-squares fit of `target[t + horizon]` on a
/// constant and `x[t]`, as in Cochrane and Piazzesi (2005).
///
/// The predictors must be of one length, which is the index's. The fit uses every pair that the
/// slices hold in full, so the caller decides what is known by where it ends them. Returns `None` if
/// the fit is singular.
///
/// ```
/// let (x, y) = ([[1.0, 2.0, 4.0, 8.0]], [f64::NAN, 7.0, 9.0, 13.0]);
/// let index = estimators::factors::fitted_index(&y, &x, 1).unwrap();
/// assert!((index[3] - 16.0).abs() < 1e-12);
/// ```
pub fn fitted_index(
    target: &[f64],
    predictors: &[impl AsRef<[f64]>],
    horizon: usize,
) -> Option<Vec<f64>> {
    let mut columns: Vec<&[f64]> = predictors.iter().map(AsRef::as_ref).collect();
    let (size, rows) = (columns.len(), columns.first()?.len());
    columns.push(target.get(horizon..)?);
    let complete = |&row: &usize| columns.iter().all(|c| c.get(row).is_some_and(|v| v.is_finite()));
    let pairs: Vec<usize> = (0..rows).filter(complete).collect();
    let centred = |column: &&[f64]| -> Vec<f64> {
        // Measured from its first value, a constant column is exactly zero.
        let shifted = || pairs.iter().map(|&row| column[row] - column[pairs[0]]);
        let mean = shifted().sum::<f64>() / pairs.len() as f64;
        shifted().map(|value| value - mean).collect()
    };
    let centred: Vec<Vec<f64>> = columns.iter().map(centred).collect();
    let moments: Vec<f64> =
        (0..size * size).map(|k| dot(&centred[k / size], &centred[k % size])).collect();
    let cross: Vec<f64> = centred[..size].iter().map(|x| dot(x, &centred[size])).collect();
    let slopes = Ldl::new(&moments, size).filter(|_| pairs.len() > size)?.solve(&cross);
    Some(weighted_sum(&columns[..size], &slopes, rows))
}

fn weighted_sum(columns: &[impl AsRef<[f64]>], weights: &[f64], rows: usize) -> Vec<f64> {
    let mut sums = vec![0.0; rows];
    for (column, weight) in columns.iter().zip(weights) {
        sums.iter_mut().zip(column.as_ref()).for_each(|(sum, value)| *sum += weight * value);
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    const A: [f64; 4] = [1.0, 1.0, -1.0, -1.0];
    const B: [f64; 4] = [1.0, -1.0, 1.0, -1.0];

    fn assert_close(found: &[f64], expected: &[f64]) {
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }

    #[test]
    fn orthogonal_factors_come_back_in_order_of_their_share_whatever_the_units() {
        let panel = [B.map(|b| 1e6 * b), A, A.map(|a| 5.0 + 1e-3 * a), [7.0; 4], [f64::NAN; 4]];
        let components = principal_components(&panel, 2, None).unwrap();
        assert_close(&components[0], &A);
        assert_close(&components[1], &B);
        assert_eq!(principal_components(&panel, 3, None), None);
    }

    #[test]
    fn an_outlier_counts_as_missing() {
        let with = |last: f64| [[1.0, 2.0, 3.0, 4.0, 5.0, last], [2.0, 1.0, 5.0, 3.0, 4.0, 9.0]];
        let missing = principal_components(&with(f64::NAN), 1, None);
        assert_eq!(principal_components(&with(100.0), 1, Some(10.0)), missing);
        assert_ne!(principal_components(&with(20.0), 1, Some(10.0)), missing);
    }

    #[test]
    fn an_exact_relation_gives_its_slopes_and_a_singular_one_nothing() {
        let x = [[1.0, 4.0, 2.0, 8.0, 5.0, 7.0], [0.0, 1.0, 1.0, 3.0, 2.0, 9.0]];
        let index: Vec<f64> = (0..6).map(|t| 2.0 * x[0][t] - 3.0 * x[1][t]).collect();
        let target: Vec<f64> = [0.0, 0.0].iter().chain(&index[..4]).map(|v| v + 10.0).collect();
        assert_close(&fitted_index(&target, &x, 2).unwrap(), &index);
        assert_eq!(fitted_index(&target, &[x[0], x[0]], 2), None);
        assert_eq!(fitted_index(&target[..4], &x, 2), None);
    }
}
