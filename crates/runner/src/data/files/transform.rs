//! The transformation codes of FRED-MD and FRED-QD (McCracken and Ng 2016).

use super::error::{DataError, quoted};
use super::table::Table;

impl Table {
    /// A column after its code in the file's `transform` row: 1 the level, 2 and 3 its first and
    /// second differences, 4 the log, 5 and 6 its first and second differences, 7 the first
    /// difference of the growth rate.
    ///
    /// # Errors
    ///
    /// If the column has no valid code, or a value has no log or growth rate.
    pub fn transformed(&self, column: usize) -> Result<Vec<f64>, DataError> {
        let Some((line, code)) = self.transform_code(column) else {
            return Err(DataError::new("there is no row of transformation codes")
                .in_file(self.file())
                .mend("remove `transform`, or add a row that starts with \"transform\" below the header"));
        };
        let code = match code.parse::<f64>() {
            Ok(code) if (1.0..=7.0).contains(&code) && code.fract() == 0.0 => code as usize,
            _ => {
                return Err(DataError::new(format!(
                    "{} is not a transformation code",
                    quoted(code)
                ))
                .in_file(self.file())
                .at_line(line)
                .in_column(self.name(column))
                .mend("give a whole number from 1 to 7"));
            }
        };
        let mut values = self.values(column)?;
        let undefined = |value: &f64| if code == 7 { *value == 0.0 } else { *value <= 0.0 };
        if let Some(row) = values.iter().position(undefined).filter(|_| code >= 4) {
            let problem = format!("transformation {code} is not defined at {}", values[row]);
            return Err(self.undefined_at(row, column, problem));
        }
        match code {
            4..=6 => values.iter_mut().for_each(|value| *value = libm::log(*value)),
            7 => with_previous(&mut values, |now, before| now / before - 1.0),
            _ => {}
        }
        for _ in 0..[0, 1, 2, 0, 1, 2, 1][code - 1] {
            with_previous(&mut values, |now, before| now - before);
        }
        Ok(values)
    }
}

fn with_previous(values: &mut [f64], change: impl Fn(f64, f64) -> f64) {
    let mut before = f64::NAN;
    for value in values {
        let now = *value;
        *value = change(now, before);
        before = now;
    }
}
