//! `study = "varying"`: a regression with time-varying coefficients, its bands, and the test of a
//! parametric model against it (Chen, Gao, Li & Silvapulle 2013).

mod design;
mod normals;
pub(super) mod observed;
pub(super) mod simulated;

use design::{Null, VaryingDesign};
use estimators::varying::{Band, Calibration, Error, Fit, Sample, Smoother, SpecificationTest};
use normals::{Purpose, SharedNormals};

/// The method to which the statistics of the nonparametric fit belong.
const LOCAL: &str = "local";

/// The method to which those of the parametric fit and its test belong.
const PARAMETRIC: &str = "parametric";

/// What the method finds in one sample.
struct Analysis<'a> {
    /// The leave-one-out error of each candidate bandwidth, NaN if singular. Empty without a rule.
    criteria: Vec<f64>,
    /// The chosen candidate's place in the grid.
    choice: usize,
    fit: Fit<'a>,
    /// For each coefficient, its interval at each of the design's points. Empty without bands.
    bands: Vec<Vec<Band>>,
    null: Option<(Calibration, SpecificationTest)>,
}

impl VaryingDesign {
    fn analyse<'a>(
        &self,
        series: &[Vec<f64>],
        sample: Sample<'a>,
        normals: &mut SharedNormals,
    ) -> Result<Analysis<'a>, Error> {
        let smoother =
            |share: f64| Smoother::new(self.kernel, self.degree, share * self.pairs as f64);
        let criterion = |&share: &f64| {
            smoother(share).and_then(|s| s.leave_one_out(sample)).unwrap_or(f64::NAN)
        };
        let criteria: Vec<_> =
            self.bandwidths.iter().filter(|_| self.by_rule).map(criterion).collect();
        let usable = (0..criteria.len()).filter(|&index| criteria[index].is_finite());
        let choice = match usable.min_by(|&a, &b| criteria[a].total_cmp(&criteria[b])) {
            None if self.by_rule => {
                return Err(Error::Invalid(
                    "every candidate bandwidth gives a singular fit; widen them, or drop a regressor",
                ));
            }
            best => best.unwrap_or(0),
        };
        let chosen = smoother(self.bandwidths[choice])?;
        let fit = chosen.fit(sample)?;
        let shape = [self.pairs, self.draws];
        let bands = match self.level {
            Some(level) => normals
                .lend(Purpose::Bands, shape, |own| fit.bands_from(&self.points, level, own))?,
            None => Vec::new(),
        };
        let null = match &self.null {
            None => None,
            Some(Null::Given(powers)) => Some(Calibration::with_terms(sample, powers)?),
            Some(Null::Automatic { degree, level }) => {
                Some(Calibration::automatic(&fit, *degree, *level)?)
            }
        };
        let test = null.as_ref().map(|null| {
            if !self.recursive {
                return normals.lend(Purpose::Test, shape, |own| fit.test_from(null, own));
            }
            let stream = &mut normals.stream(Purpose::Test, self.pairs);
            let (mut test, model) = (fit.test(null, 1, stream)?, (&self.regressors, self.target));
            test.p_value = chosen.recursive_p_value(model, series, null, self.draws, stream)?;
            Ok::<_, Error>(test)
        });
        let test = test.transpose()?;
        Ok(Analysis { criteria, choice, null: null.zip(test), fit, bands })
    }
}
