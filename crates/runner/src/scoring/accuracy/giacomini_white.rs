//! The unconditional test of Giacomini & White (2006).

use crate::scoring::findings::{Findings, Quantity::*, Test};
use evaluation::Alternative;

pub(super) const TEST: Test =
    Test::of_losses("gw", &[Statistic("gw"), PValue("gw")], &["lags"], |trial| {
        let test = evaluation::giacomini_white(&trial.differences(), trial.lags())?;
        Ok(Findings::of_mean(test, Alternative::TwoSided))
    });
