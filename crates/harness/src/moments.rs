//! Mergeable means and covariances, and the estimates that follow from them.

/// A value with its Monte Carlo standard error and the replications behind it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The value.
    pub value: f64,
    /// Its standard error; `None` if it has no Monte Carlo error, and NaN if that is unknown.
    pub mcse: Option<f64>,
    /// The replications, or forecast origins, that entered it.
    pub reps: u64,
    /// Those left out because they failed.
    pub failed: u64,
}

impl Estimate {
    /// A value that was not simulated.
    pub fn exact(value: f64) -> Self {
        Self { value, mcse: None, reps: 0, failed: 0 }
    }
}

/// The means and covariances of a few quantities, over the replications in which all are finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Moments {
    pub(crate) count: u64,
    pub(crate) failed: u64,
    pub(crate) width: usize,
    /// The means, and then the lower triangle of the sums of products of deviations.
    pub(crate) values: Vec<f64>,
}

impl Moments {
    pub(crate) fn length(width: usize) -> usize {
        width * (width + 3) / 2
    }

    /// The moments of equally long columns, in two passes.
    pub fn of(columns: &[&[f64]]) -> Self {
        let length = columns.first().map_or(0, |column| column.len());
        if columns.iter().all(|column| column.iter().all(|x| x.is_finite())) {
            return Self::of_finite(columns, length, 0);
        }
        let sound = |&row: &usize| columns.iter().all(|column| column[row].is_finite());
        let rows: Vec<_> = (0..length).filter(sound).collect();
        let kept: Vec<Vec<_>> =
            columns.iter().map(|column| rows.iter().map(|&row| column[row]).collect()).collect();
        let kept: Vec<_> = kept.iter().map(Vec::as_slice).collect();
        Self::of_finite(&kept, rows.len(), length - rows.len())
    }

    /// [`Moments::of`] each list of the columns, to the bit. A column's own sums are taken once,
    /// and sums are taken side by side, since each waits on its own last addition.
    pub(crate) fn of_each(columns: &[&[f64]], lists: &[Vec<usize>]) -> Vec<Self> {
        let count = columns.first().map_or(0, |column| column.len());
        // A count of warnings is nearly always zero, and this is much faster than summing it.
        let is_zero = |own: &[f64]| {
            own.first() == Some(&0.0) && own.iter().fold(0, |bits, x| bits | x.to_bits()) == 0
        };
        let summed = Vec::from_iter((0..columns.len()).filter(|&own| !is_zero(columns[own])));
        let (mut means, mut squares) = (vec![0.0; columns.len()], vec![0.0; columns.len()]);
        let sums = side_by_side::<8, _, _>(&summed, count, |own| {
            let column = &columns[own][..count];
            move |row| column[row]
        });
        summed.iter().zip(sums).for_each(|(&own, sum)| means[own] = sum / count.max(1) as f64);
        let deviations = |own: usize| {
            let (column, mean) = (&columns[own][..count], means[own]);
            move |row: usize| column[row] - mean
        };
        let sums = side_by_side::<6, _, _>(&summed, count, |own| {
            let deviation = deviations(own);
            move |row| deviation(row) * deviation(row)
        });
        summed.iter().zip(sums).for_each(|(&own, sum)| squares[own] = sum);
        let is_finite = |list: &[usize]| list.iter().all(|&own| means[own].is_finite());
        let mut pairs = Vec::new();
        for list in lists.iter().filter(|list| is_finite(list)) {
            pairs.extend((1..list.len()).flat_map(|i| (0..i).map(move |j| [list[i], list[j]])));
        }
        let products = side_by_side::<4, _, _>(&pairs, count, |pair: [usize; 2]| {
            let (first, second) = (deviations(pair[0]), deviations(pair[1]));
            move |row| first(row) * second(row)
        });
        let mut products = products.into_iter();
        let gather = |list: &Vec<usize>| {
            if !is_finite(list) || list.is_empty() {
                return Self::of(&Vec::from_iter(list.iter().map(|&own| columns[own])));
            }
            let mut values = Vec::with_capacity(Self::length(list.len()));
            values.extend(list.iter().map(|&own| means[own]));
            for (earlier, &own) in list.iter().enumerate() {
                values.extend(products.by_ref().take(earlier));
                values.push(squares[own]);
            }
            Self { count: count as u64, failed: 0, width: list.len(), values }
        };
        lists.iter().map(gather).collect()
    }

    fn of_finite(columns: &[&[f64]], count: usize, failed: usize) -> Self {
        let width = columns.len();
        let mut values = Vec::with_capacity(Self::length(width));
        values
            .extend(columns.iter().map(|column| column.iter().sum::<f64>() / count.max(1) as f64));
        for i in 0..width {
            for j in 0..=i {
                let (a, b) = (values[i], values[j]);
                values
                    .push(columns[i].iter().zip(columns[j]).map(|(x, y)| (x - a) * (y - b)).sum());
            }
        }
        Self { count: count as u64, failed: failed as u64, width, values }
    }

    /// Pools the moments of other replications into these (Chan, Golub & LeVeque's update).
    pub fn merge(&mut self, other: &Self) {
        self.failed += other.failed;
        if other.count == 0 {
            return;
        }
        let share = other.count as f64 / (self.count + other.count) as f64;
        let weight = self.count as f64 * share;
        let (means, products) = self.values.split_at_mut(self.width);
        let pairs = (0..self.width).flat_map(|i| (0..=i).map(move |j| (i, j)));
        for ((product, theirs), (i, j)) in
            products.iter_mut().zip(&other.values[self.width..]).zip(pairs)
        {
            *product +=
                theirs + weight * (other.values[i] - means[i]) * (other.values[j] - means[j]);
        }
        for (mean, theirs) in means.iter_mut().zip(&other.values) {
            *mean += (theirs - *mean) * share;
        }
        self.count += other.count;
    }

    /// The replications that entered.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean of quantity `i`; NaN without replications.
    pub fn average(&self, i: usize) -> f64 {
        if self.count == 0 { f64::NAN } else { self.values[i] }
    }

    /// The sample covariance of quantities `i` and `j`; NaN with fewer than two replications.
    pub fn covariance(&self, i: usize, j: usize) -> f64 {
        if self.count < 2 { f64::NAN } else { self.product(i, j) / (self.count - 1) as f64 }
    }

    /// The sum of the products of deviations of two linear combinations of the quantities.
    pub(crate) fn cross_product(&self, first: &[f64], second: &[f64]) -> f64 {
        let pairs = (0..self.width).flat_map(|i| (0..self.width).map(move |j| (i, j)));
        pairs.map(|(i, j)| first[i] * self.product(i, j) * second[j]).sum()
    }

    fn product(&self, i: usize, j: usize) -> f64 {
        let (i, j) = (i.max(j), i.min(j));
        self.values[self.width + i * (i + 1) / 2 + j]
    }

    /// A smooth function of the means, given its value and its partial derivatives by quantity.
    /// The standard error is the delta method's.
    pub fn smooth(&self, value: f64, gradient: &[(usize, f64)]) -> Estimate {
        let terms = gradient
            .iter()
            .flat_map(|&(i, a)| gradient.iter().map(move |&(j, b)| a * self.covariance(i, j) * b));
        let variance: f64 = terms.sum();
        // Rounding can leave a variance of zero slightly negative; NaN must stay NaN.
        let variance = if variance <= 0.0 { 0.0 } else { variance };
        let mcse = Some((variance / self.count as f64).sqrt());
        Estimate { value, mcse, reps: self.count, failed: self.failed }
    }

    /// The mean of quantity `i`.
    pub fn mean(&self, i: usize) -> Estimate {
        self.smooth(self.average(i), &[(i, 1.0)])
    }

    /// The square root of the mean of quantity `i`, such as a root mean squared error.
    pub fn root_mean(&self, i: usize) -> Estimate {
        let root = self.average(i).sqrt();
        self.smooth(root, &[(i, if root == 0.0 { 0.0 } else { 0.5 / root })])
    }

    /// The ratio of two means, with the standard error of paired draws.
    pub fn ratio(&self, numerator: usize, denominator: usize) -> Estimate {
        let below = self.average(denominator);
        let ratio = self.average(numerator) / below;
        self.smooth(ratio, &[(numerator, 1.0 / below), (denominator, -ratio / below)])
    }

    /// The difference of two means, with the standard error of paired draws.
    pub fn difference(&self, first: usize, second: usize) -> Estimate {
        self.smooth(self.average(first) - self.average(second), &[(first, 1.0), (second, -1.0)])
    }
}

/// For each job, the sum of its `terms` over so many rows, in their order. `N` jobs share a pass.
#[inline(always)]
fn side_by_side<const N: usize, Job: Copy, Terms: Fn(usize) -> f64>(
    jobs: &[Job],
    rows: usize,
    terms: impl Fn(Job) -> Terms,
) -> Vec<f64> {
    let mut all = Vec::with_capacity(jobs.len());
    for jobs in jobs.chunks(N) {
        let terms: [_; N] = std::array::from_fn(|own| terms(jobs[own.min(jobs.len() - 1)]));
        // An empty sum is -0, as it is for `Iterator::sum`.
        let mut sums = [-0.0; N];
        for row in 0..rows {
            for own in 0..N {
                sums[own] += terms[own](row);
            }
        }
        all.extend_from_slice(&sums[..jobs.len()]);
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::StreamKey;
    use rand::RngExt;

    fn losses(seed: u64, count: usize) -> [Vec<f64>; 2] {
        let mut stream = StreamKey::new(seed, "moments", 0).stream(0);
        let mut normal = || stream.sample::<f64, _>(rand_distr::StandardNormal);
        let errors: Vec<_> = (0..count).map(|_| (normal(), 0.3 * normal())).collect();
        [
            errors.iter().map(|(e, v)| (e + v) * (e + v)).collect(),
            errors.iter().map(|(e, _)| e * e).collect(),
        ]
    }

    #[test]
    fn merging_any_split_equals_one_pass() {
        let [mut a, b] = losses(1, 40);
        a[0] = f64::NAN;
        a[17] = f64::INFINITY;
        let whole = Moments::of(&[&a, &b]);
        assert_eq!((whole.count, whole.failed), (38, 2));
        for cut in 0..=40 {
            let mut merged = Moments::of(&[&a[..cut], &b[..cut]]);
            merged.merge(&Moments::of(&[&a[cut..], &b[cut..]]));
            assert_eq!((merged.count, merged.failed), (38, 2));
            assert!(
                merged.values.iter().zip(&whole.values).all(|(x, y)| (x / y - 1.0).abs() < 1e-13)
            );
        }
    }

    #[test]
    fn many_lists_at_once_have_the_bits_of_each_alone() {
        for count in [0, 1, 37] {
            let mut columns = Vec::from_iter((0..6).flat_map(|seed| losses(seed, count)));
            columns.extend([0.0, -0.0, 1e308, f64::INFINITY].map(|all| vec![all; count]));
            columns[3].iter_mut().step_by(5).for_each(|own| *own = f64::NAN);
            let columns = Vec::from_iter(columns.iter().map(Vec::as_slice));
            let lists = (0..16).flat_map(|i| [vec![i], vec![i, 0], vec![12, i, (i + 5) % 16, i]]);
            let lists = Vec::from_iter(lists.chain([Vec::new()]));
            let bits = |own: &Moments| {
                (own.count, own.failed, Vec::from_iter(own.values.iter().map(|x| x.to_bits())))
            };
            for (list, together) in lists.iter().zip(Moments::of_each(&columns, &lists)) {
                let alone = Moments::of(&Vec::from_iter(list.iter().map(|&own| columns[own])));
                assert_eq!(bits(&together), bits(&alone), "{count} {list:?}");
            }
        }
    }

    #[test]
    fn a_failure_leaves_both_sides_of_a_ratio() {
        let ratio = Moments::of(&[&[1.0, f64::NAN, 3.0], &[4.0, 100.0, 4.0]]).ratio(0, 1);
        assert_eq!(ratio, Estimate { value: 0.5, mcse: Some(0.25), reps: 2, failed: 1 });
    }

    #[test]
    fn standard_errors_match_the_spread_over_seeds() {
        let runs: Vec<_> =
            (0..600).map(|seed| losses(seed, 500)).map(|[a, b]| Moments::of(&[&a, &b])).collect();
        let statistics: [fn(&Moments) -> Estimate; 4] =
            [|m| m.mean(0), |m| m.root_mean(0), |m| m.ratio(0, 1), |m| m.difference(0, 1)];
        for statistic in statistics {
            let (values, errors): (Vec<_>, Vec<_>) =
                runs.iter().map(statistic).map(|e| (e.value, e.mcse.unwrap())).unzip();
            let across = Moments::of(&[&values, &errors]);
            assert!((across.covariance(0, 0).sqrt() / across.average(1) - 1.0).abs() < 0.1);
        }
    }
}
