//! Reading `[[postprocess]]`: further methods, made from other methods' forecasts.

mod operation;

use crate::document::{Key, Kind, Menu, Node};
use crate::error::Result;
use crate::parts::processes::MOST_PERIODS;
use estimators::postprocess::{Combination, Vafem};
use numerics::Number;

pub(crate) use operation::{Operation, Outcomes};

use operation::Output;

const MOST_STEPS: usize = 100;

/// The errors that discounted MSE waits for, unless `holdout` says otherwise.
const HOLDOUT: usize = 10;

pub(crate) const DISCOUNT: Key = Key::number(
    "discount",
    "The factor by which a squared error fades each period; 0.9 by default.",
);
const VAFEM: &[Key] = &[
    Key::number("lags", "The order of the VAR; 1 by default, and 0 adds the mean error."),
    Key::number("window", "The number of equations; by default all."),
];
const WEIGHTS: Key = Key::number("weights", "One for each input, adding up to 1.").many();
const WAIT: Key = Key::number("holdout", "The errors needed before a forecast; 10 by default.");
const KINDS: Menu<()> = Menu {
    of: "post-processing",
    by: "kind",
    shared: &[
        Key::text("name", "The output's name; for vafem, one for each input.").many(),
        Key::text("of", "Methods, or outputs of earlier steps; by default every method.").many(),
    ],
    kinds: &[
        Kind::new("vafem", VAFEM, ()),
        Kind::new("equal", &[], ()),
        Kind::new("fixed", &[WEIGHTS], ()),
        Kind::new("discounted-mse", &[DISCOUNT, WAIT], ()),
    ],
};
pub(crate) const POSTPROCESS: Key =
    Key::kind("postprocess", &KINDS, "A method made from other methods' forecasts.").many();

#[derive(Clone, Debug, PartialEq)]
struct Step {
    operation: Operation,
    /// Columns, which are the methods and then the earlier steps' outputs.
    inputs: Vec<usize>,
    /// The first origin at which all its inputs exist, and the first at which its outputs do.
    start: usize,
    first: usize,
}

/// The steps of one cell. Each may use the methods and the outputs of earlier steps.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Postprocessing {
    steps: Vec<Step>,
    horizon: usize,
    methods: usize,
    /// For each column, its name and the step that makes it.
    names: Vec<String>,
    makers: Vec<Option<usize>>,
}

impl Postprocessing {
    /// Reads the `[[postprocess]]` tables of `cell`, if there are any. Only discounted MSE heeds
    /// `look_ahead`.
    pub fn read(cell: &Node, methods: &[String], horizon: usize, look_ahead: bool) -> Result<Self> {
        let mut steps = Self {
            steps: Vec::new(),
            horizon,
            methods: methods.len(),
            names: methods.to_vec(),
            makers: vec![None; methods.len()],
        };
        cell.each("postprocess", |table| steps.add(table, look_ahead))?;
        Ok(steps)
    }

    fn add(&mut self, table: &Node, look_ahead: bool) -> Result<()> {
        if self.steps.len() == MOST_STEPS {
            return Err(table.error(format!("there are more than the limit of {MOST_STEPS} steps")));
        }
        let kind = table.kind(&KINDS)?.name;
        let inputs = self.inputs(table)?;
        let (operation, wait) = operation(table, inputs.len(), self.horizon, look_ahead)?;
        let defaults = match operation {
            Operation::Correct(_) => {
                inputs.iter().map(|&input| format!("vafem_{}", self.names[input])).collect()
            }
            Operation::Combine(_) => vec![kind.replace('-', "_")],
        };
        let place = table.get("name").unwrap_or(table);
        let given = table.optional("name", |_| table.each("name", Node::string))?;
        if given.as_ref().is_some_and(|given| given.len() != defaults.len()) {
            return Err(place.error(format!(
                "this step makes {} forecasts; give a name for each",
                defaults.len()
            )));
        }
        for name in given.unwrap_or(defaults) {
            if name.is_empty() || self.names.contains(&name) {
                return Err(place.error(format!(
                    "the name `{name}` is empty or taken; rename the method or column that has it, or give this step a `name`"
                )));
            }
            self.names.push(name);
            self.makers.push(Some(self.steps.len()));
        }
        let start = inputs.iter().map(|&input| self.first_origin(input)).max().unwrap_or(0);
        self.steps.push(Step { operation, inputs, start, first: start + wait });
        Ok(())
    }

    fn inputs(&self, table: &Node) -> Result<Vec<usize>> {
        let Some(list) = table.get("of") else { return Ok((0..self.methods).collect()) };
        let known: Vec<_> = self.names.iter().map(String::as_str).zip(0..).collect();
        let mut inputs = Vec::new();
        for name in list.items() {
            match name.choice(&known)? {
                column if inputs.contains(&column) => {
                    return Err(name.error(format!("`{}` is listed twice", self.names[column])));
                }
                column => inputs.push(column),
            }
        }
        if inputs.is_empty() { Err(list.error("name at least one method")) } else { Ok(inputs) }
    }

    /// The names of the further methods, in the order of [`Postprocessing::apply`].
    pub fn names(&self) -> &[String] {
        &self.names[self.methods..]
    }

    /// The first origin, from 0, at which a column exists. The methods come first.
    fn first_origin(&self, column: usize) -> usize {
        self.makers[column].map_or(0, |step| self.steps[step].first)
    }

    /// The origins that pass before every further method has a forecast.
    pub fn warm_up(&self) -> usize {
        self.steps.iter().map(|step| step.first).max().unwrap_or(0)
    }

    /// Makes the further methods from each method's `forecasts` and the `outcomes`, both by origin.
    ///
    /// With `from` at 0 every step uses all earlier origins. Otherwise each starts just early enough
    /// to give a forecast at origin `from`, so that its values do not depend on the other steps.
    pub fn apply<T: Number>(
        &self,
        forecasts: &[&[T]],
        outcomes: Outcomes<T>,
        from: usize,
    ) -> Vec<Output<T>> {
        let skipped = |step: &Step| from.saturating_sub(step.first);
        let mut skips: Vec<_> = self.steps.iter().map(skipped).collect();
        skips.sort_unstable();
        skips.dedup();
        let mut outputs = vec![Output::default(); self.names().len()];
        for skip in skips {
            let mut needed: Vec<_> = self.steps.iter().map(|step| skipped(step) == skip).collect();
            for (index, step) in self.steps.iter().enumerate().rev() {
                for maker in step.inputs.iter().filter_map(|&input| self.makers[input]) {
                    needed[maker] |= needed[index];
                }
            }
            let mut made = vec![Output::default(); outputs.len()];
            let makers = &self.makers[self.methods..];
            for (index, step) in self.steps.iter().enumerate().filter(|(index, _)| needed[*index]) {
                let column = |&input: &usize| match input.checked_sub(self.methods) {
                    Some(output) => made[output].forecasts.as_slice(),
                    None => forecasts[input],
                };
                let inputs: Vec<_> = step.inputs.iter().map(column).collect();
                let results =
                    step.operation.apply(&inputs, outcomes, self.horizon, skip + step.start);
                let places = (0..makers.len()).filter(|&place| makers[place] == Some(index));
                for (place, mut result) in places.zip(results) {
                    result
                        .forecasts
                        .iter_mut()
                        .take(skip + step.first)
                        .for_each(|x| *x = f64::NAN.into());
                    made[place] = result;
                }
            }
            for ((output, made), maker) in outputs.iter_mut().zip(made).zip(makers) {
                if maker.is_some_and(|step| skipped(&self.steps[step]) == skip) {
                    *output = made;
                }
            }
        }
        outputs
    }
}

/// A step's operation, and the origins that pass before it gives a forecast.
fn operation(
    table: &Node,
    inputs: usize,
    horizon: usize,
    look_ahead: bool,
) -> Result<(Operation, usize)> {
    let count = |key, least| table.optional(key, |node| node.count(least..=MOST_PERIODS));
    let at = |key| move |problem| table.get(key).unwrap_or(table).error(problem);
    Ok(match table.need("kind")?.text()? {
        "vafem" => {
            let vafem = Vafem::new(count("lags", 0)?.unwrap_or(1), count("window", 1)?)
                .map_err(at("window"))?;
            let wait = vafem.first_origin(inputs, horizon).map_err(|problem| {
                table.error(format!("{problem}, and there are {inputs} methods in `of`"))
            })?;
            (Operation::Correct(vafem), wait)
        }
        "fixed" => {
            let list = table.need("weights")?;
            if list.items().len() != inputs {
                return Err(
                    list.error(format!("give {inputs} weights, one for each method in `of`"))
                );
            }
            let weights = table.each("weights", Node::number)?;
            (Operation::Combine(Combination::fixed(weights).map_err(at("weights"))?), 0)
        }
        "discounted-mse" => {
            let discount = table.optional("discount", Node::number)?.unwrap_or(0.9);
            let (combination, delay) = if look_ahead {
                (Combination::discounted_mse_with_look_ahead(discount), 1)
            } else {
                (Combination::discounted_mse(discount), horizon)
            };
            let wait = match count("holdout", 0)?.unwrap_or(HOLDOUT) {
                0 => 0,
                holdout => holdout + delay - 1,
            };
            (Operation::Combine(combination.map_err(at("discount"))?), wait)
        }
        _ => (Operation::Combine(Combination::equal()), 0),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::document;

    fn read(steps: &str) -> Result<Postprocessing> {
        let cell = document(&format!("postprocess = [{steps}]"), "test")?;
        Postprocessing::read(&cell, &["a".into(), "b".into()], 2, false)
    }

    fn apply(steps: &Postprocessing, from: usize) -> Vec<Output> {
        let wave =
            |rate: f64| (0..60).map(|t| libm::sin(rate * f64::from(t * t))).collect::<Vec<_>>();
        steps.apply(&[&wave(1.0), &wave(2.0)], Outcomes { scored: &wave(3.0), vintages: &[] }, from)
    }

    #[test]
    fn steps_build_on_one_another() {
        let steps = read(
            "{ kind = 'vafem', window = 10 }, { kind = 'equal', of = ['vafem_a', 'vafem_b'] }",
        )
        .unwrap();
        assert_eq!(steps.names(), ["vafem_a", "vafem_b", "equal"]);
        assert_eq!(steps.warm_up(), 10 + 1 + 2 - 1);
        let outputs = apply(&steps, 0);
        assert!(outputs.iter().all(|output| output.forecasts[11].is_nan()));
        for origin in 12..60 {
            let [a, b, mean] = [0, 1, 2].map(|index| outputs[index].forecasts[origin]);
            assert_eq!(mean, (a + b) / 2.0);
        }
    }

    #[test]
    fn a_step_does_not_depend_on_later_ones() {
        let first = "{ kind = 'discounted-mse', holdout = 5 }";
        let both =
            read(&format!("{first}, {{ kind = 'vafem', of = 'discounted_mse', window = 20 }}"))
                .unwrap();
        let (alone, both) = (apply(&read(first).unwrap(), 40), apply(&both, 40));
        assert_eq!(alone[0].forecasts[40..], both[0].forecasts[40..]);
        assert!(both[1].forecasts[39].is_nan() && both[1].forecasts[40].is_finite());
    }

    #[test]
    fn mistakes_are_named() {
        for (step, words) in [
            ("{ kind = 'vafem', window = 3 }", "must exceed"),
            ("{ kind = 'vafem', name = 'x' }", "makes 2 forecasts"),
            ("{ kind = 'equal', name = 'a' }", "taken"),
            ("{ kind = 'equal', of = ['a', 'a'] }", "twice"),
            ("{ kind = 'equal', of = ['c'] }", "unknown value `c`"),
            ("{ kind = 'equal', lags = 2 }", "unknown key `lags`"),
            ("{ kind = 'fixed', weights = [1] }", "give 2 weights"),
            ("{ kind = 'fixed', weights = [1, 1] }", "add up to 1"),
            ("{ kind = 'discounted-mse', discount = 2 }", "discount"),
        ] {
            let message = read(step).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}
