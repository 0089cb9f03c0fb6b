//! A file of published values: one column for each axis that they depend on, then
//! `method,statistic,value`. Any further columns are passed over.

use super::tally::Subject;
use crate::document::{Node, Place};
use crate::error::Result;
use harness::Level;
use std::cmp::Ordering;
use std::collections::HashMap;

#[derive(Clone, Debug)]
pub(super) struct Printed {
    /// Its value of each of the file's keys.
    pub fields: Vec<String>,
    pub text: String,
    pub value: f64,
    /// How the true value compares with it: `>100` is a bound.
    pub side: Ordering,
    /// The decimal places that it is known to.
    pub decimals: i32,
    pub subject: Subject,
    /// The size against which a band around it is wide or narrow.
    pub size: f64,
}

/// A statistic with one of these words in its name is a share.
const SHARES: [&str; 5] = ["share", "percent", "reject", "coverage", "power"];

/// The keys, which end with `method` and `statistic`, and the values.
pub(super) fn read(text: &str, file: &Node, axes: &[&str]) -> Result<(Vec<String>, Vec<Printed>)> {
    let origin = Place::of(file.text()?);
    let at = |line: Option<&csv::Position>| Place {
        line: line.map(|position| position.line() as usize),
        ..origin.clone()
    };
    let mut reader = csv::ReaderBuilder::new()
        .trim(csv::Trim::All)
        .comment(Some(b'#'))
        .from_reader(text.as_bytes());
    let header = reader.headers().map_err(|error| origin.error(error))?.clone();
    let width = header.iter().position(|column| column == "value").unwrap_or(0);
    let keys: Vec<_> = header.iter().take(width).map(String::from).collect();
    let Some(own) = keys.strip_suffix(&["method".to_owned(), "statistic".to_owned()]) else {
        return Err(at(header.position())
            .error("the header must be some axes and then method,statistic,value"));
    };
    if let Some(key) = own.iter().find(|key| !axes.contains(&key.as_str()) && *key != "at") {
        return Err(at(header.position()).error(format!(
            "`{key}` is not an axis; {}",
            crate::error::suggest(key, axes.iter().copied())
        )));
    }
    let mut values = Vec::new();
    for record in reader.records() {
        let record = record.map_err(|error| {
            at(error.position()).error("the row does not have the header's number of fields")
        })?;
        let text = &record[width];
        let sides = [('>', Ordering::Greater), ('<', Ordering::Less)];
        let (number, side) = sides
            .iter()
            .find_map(|&(sign, side)| Some((text.strip_prefix(sign)?, side)))
            .unwrap_or((text, Ordering::Equal));
        let value = number.trim().parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or_else(|| {
            at(record.position()).error(format!("`{text}` is not a number or a bound such as >100"))
        })?;
        let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
        let fields = record.iter().take(width).enumerate().map(|(key, field)| {
            if key < own.len() { Level::canonical(field) } else { field.into() }
        });
        let decimals = places - exponent.parse().unwrap_or(0).clamp(-400, 400);
        let (fields, text, subject) = (fields.collect(), text.into(), Subject::Number);
        values.push(Printed { fields, text, value, side, decimals, subject, size: value.abs() });
    }
    lend_column_digits(&mut values);
    classify(&mut values);
    Ok((keys, values))
}

/// Gives each value its column's digits: a `0.5` among values such as `0.516` means 0.500. It gets
/// no more significant digits than any value of the column has, so `41.36` among those keeps two places.
fn lend_column_digits(values: &mut [Printed]) {
    let leading = |value: f64| libm::log10(value.abs()).floor().max(-400.0) as i32 + 1;
    let column = |value: &Printed| value.fields[value.fields.len() - 2..].to_vec();
    let mut most: HashMap<_, (i32, i32)> = HashMap::new();
    for value in values.iter() {
        let (decimals, significant) = most.entry(column(value)).or_insert((i32::MIN, 1));
        (*decimals, *significant) = (
            value.decimals.max(*decimals),
            (value.decimals + leading(value.value)).max(*significant),
        );
    }
    for value in values {
        let (decimals, significant) = most[&column(value)];
        value.decimals = decimals.min(significant - leading(value.value)).max(value.decimals);
    }
}

/// Gives each value its subject and its size, which depend on the other values of its statistic.
fn classify(values: &mut [Printed]) {
    let statistic = |value: &Printed| value.fields[value.fields.len() - 1].clone();
    let mut sizes: HashMap<_, (f64, f64, f64)> = HashMap::new();
    for value in values.iter().filter(|value| value.side.is_eq()) {
        let (count, sum, most) = sizes.entry(statistic(value)).or_default();
        (*count, *sum, *most) = (*count + 1.0, *sum + value.size, most.max(value.size));
    }
    for value in values {
        let name = statistic(value);
        let (count, sum, most) = sizes.get(&name).copied().unwrap_or((1.0, 0.0, 0.0));
        let is_share = name.split('_').any(|word| SHARES.contains(&word));
        let all = if most > 1.0 { 100.0 } else { 1.0 };
        value.subject = match value.side {
            Ordering::Less if name.ends_with("_p") => Subject::Star,
            Ordering::Greater if name.ends_with("_p") => Subject::AbsentStar,
            Ordering::Less | Ordering::Greater => Subject::Bound,
            Ordering::Equal if is_share && [0.0, all].contains(&value.value) => {
                Subject::ExtremeShare
            }
            Ordering::Equal => Subject::Number,
        };
        // A bias of 0.002 among others of 0.3 is small, not precise. Where all are 0, only their
        // digits tell the scale.
        value.size = match value.size.max(sum / count) {
            0.0 => libm::exp10(f64::from(2 - value.decimals)),
            size => size,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::Value;

    #[test]
    fn stars_bounds_and_extreme_shares_are_not_numbers() {
        use Subject::{AbsentStar, Bound, ExtremeShare, Number, Star};
        let (rows, subjects): (Vec<_>, Vec<_>) = [
            ("a,dm_p,<0.05", Star),
            ("b,dm_p,>0.10", AbsentStar),
            ("c,dm_p,0.07", Number),
            ("a,loss_ratio,>100", Bound),
            ("b,loss_ratio,100", Number),
            ("a,bias,0.000", Number),
            ("a,share_below_one,100.00", ExtremeShare),
            ("b,share_below_one,1.00", Number),
            ("c,share_below_one,0.00", ExtremeShare),
            ("a,dm_reject,1.000", ExtremeShare),
        ]
        .into_iter()
        .unzip();
        let text = format!("method,statistic,value\n{}", rows.join("\n"));
        let (_, values) =
            read(&text, &Node::new(Value::Text("file".into()), Place::default()), &[]).unwrap();
        assert_eq!(values.iter().map(|value| value.subject).collect::<Vec<_>>(), subjects);
    }

    #[test]
    fn digits_are_the_columns() {
        let text = "c,method,statistic,value\n0,a,risk,0.5\n1.0,a,risk,1.886\n2,a,risk,41.36\n0,a,rqe,0\n1,a,rqe,0.03\n2,a,rqe,>100\n0,,least,1.22e-6\n";
        let (_, values) =
            read(text, &Node::new(Value::Text("file".into()), Place::default()), &["c"]).unwrap();
        assert_eq!(
            values.iter().map(|value| value.decimals).collect::<Vec<_>>(),
            [3, 3, 2, 2, 2, 0, 8]
        );
        assert_eq!((values[1].fields[0].as_str(), values[5].side), ("1", Ordering::Greater));
    }
}
