//! Processes, models and studies that a program adds by name.

use crate::workspace::Workspace;
use rand::RngExt;
use runner::dgp::{Process, Stream};
use runner::estimators::{Family, Fit, FitError, Known, Pairs, Problems, Task};
use runner::harness::{Draw, Draws, Layout, Row, Simulator, Study, StudyError, Summary, Totals};
use runner::{Catalog, Error, Key, ModelKind, Output, Overrides, ProcessKind, Result, RunOptions};
use runner::{Runner, Setting, Source, Status, StudyKind};

/// Independent draws, uniform from 0 to `top`.
struct Uniform(f64);

impl ProcessKind for Uniform {
    const NAME: &str = "uniform";
    const KEYS: &[Key] = &[Key::number("top", "The upper end.")];

    fn read(table: Setting, _: usize, _: usize) -> Result<Self> {
        table.need("top")?.number().map(Self)
    }
}

impl Process for Uniform {
    fn series(&self) -> Vec<String> {
        vec!["y".into()]
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        path[0].fill_with(|| self.0 * stream.random::<f64>());
    }
}

/// The latest value of a series. It takes the name of a built-in kind.
#[derive(Debug, PartialEq)]
struct Latest(usize);

impl ModelKind for Latest {
    const NAME: &str = "har";
    const KEYS: &[Key] = &[Key::series("of", "The series.")];

    fn read(table: Setting) -> Result<Self> {
        table.need("of")?.column().map(Self)
    }
}

impl Family for Latest {
    fn name(&self) -> &str {
        "the latest value"
    }

    fn pose<'a>(&'a self, _: &'a Task, known: &Known<'a>) -> Result<Problems<'a>, FitError> {
        let latest = *known.series(self.0)?.last().unwrap();
        if latest < 0.0 {
            return Err(FitError::fatal("a negative value"));
        }
        Pairs::of_rows(known).fitted_by(move |_| Ok(Fit::new(latest, Vec::new())))
    }
}

/// The mean of the replications' numbers, times each cell's factor.
struct Counting(Vec<f64>);

impl StudyKind for Counting {
    const NAME: &str = "counting";
    const SECTIONS: &[Key] = &[Key::table("count", &[&[Key::number("by", "The step.")]], "")];

    fn read(cells: &[Setting], _: u64) -> Result<Self> {
        cells
            .iter()
            .map(|cell| cell.need("count")?.need("by")?.number())
            .collect::<Result<_>>()
            .map(Self)
    }
}

impl Study for Counting {
    fn layout(&self, _: usize) -> Layout {
        Layout::sums(vec![Draw::outcome("", "number")], vec![vec![0]])
    }

    fn prepare(&self, cells: &[usize]) -> Result<Simulator<'_>, StudyError> {
        let steps: Vec<_> = cells.iter().map(|&cell| self.0[cell]).collect();
        Ok(Box::new(move |replications, cells: &mut [Draws]| {
            for (step, draws) in steps.iter().zip(cells) {
                replications.clone().for_each(|own| draws.set(own, 0, step * own as f64));
            }
            Ok(())
        }))
    }

    fn summarize(&self, _: usize, totals: &Totals) -> Result<Summary, StudyError> {
        Ok(Summary::of(vec![Row::cell("", "mean", totals.tally(0).mean(0))]))
    }
}

fn catalog() -> Catalog {
    Catalog::default().process::<Uniform>().model::<Latest>().study::<Counting>()
}

const FORECAST: &str = r#"name = "added"
study = "forecast"
replications = 4000
figure = []
sweep.top = [3]
dgp = { kind = "uniform", size = 10, top = "$top" }
forecast = {}
method = [{ name = "latest", model = { kind = "har", of = "y" } }]
"#;
const COUNTING: &str =
    "name = 'c'\nstudy = 'counting'\nreplications = 11\nsweep.by = [1, 3]\ncount.by = '$by'";

fn compute(text: &str) -> Result<Output> {
    let runner = Runner::builder().catalog(catalog()).build()?;
    runner.compute(&runner.prepare(Source::text(text, "own.toml")?, &Overrides::default())?)
}

#[test]
fn an_added_process_and_model_run_into_a_folder_that_can_be_checked() {
    let (here, runner) = (Workspace::new(), Runner::builder().catalog(catalog()).build().unwrap());
    let job = runner.prepare(Source::text(FORECAST, "own.toml").unwrap(), &Overrides::default());
    let run = runner.run(&job.unwrap(), &here.path("results"), &RunOptions::default()).unwrap();
    let loss = run.output.results.cells.iter().find(|row| row.statistic == "mean_loss").unwrap();
    // Twice the variance of a uniform on (0, 3).
    assert!((loss.estimate.value - 1.5).abs() < 4.0 * loss.estimate.mcse.unwrap(), "{loss:?}");
    assert_eq!(runner.check(&run.folder, true).unwrap().status, Status::Same);
    // The plain program can draw the result, but cannot compute it.
    here.run("report");
    assert_ne!(
        Runner::new().unwrap().check(&run.folder, true).map(|own| own.status),
        Ok(Status::Same)
    );
}

#[test]
fn an_added_study_gets_its_cells_and_a_table() {
    let output = compute(COUNTING).unwrap();
    let means: Vec<_> = output.results.cells.iter().map(|row| row.estimate.value).collect();
    assert_eq!((means, output.tables.len()), (vec![5.0, 15.0], 1));
}

#[test]
fn their_keys_are_checked_and_their_errors_stop_the_run() {
    for (text, wanted) in [
        (
            FORECAST.replace("top = \"", "tpo = \""),
            "line 6, dgp.tpo: unknown key `tpo`; did you mean",
        ),
        (FORECAST.replace("of = \"y\"", "of = \"z\""), "line 8, method.1.model.of"),
        (COUNTING.replace("count.by", "count.bye"), "line 5, count.bye: unknown key"),
    ] {
        let error = compute(&text).err().unwrap();
        assert!(matches!(&error, Error::Input(message) if message.contains(wanted)), "{error}");
    }
    let error = compute(&FORECAST.replace("[3]", "[-3]")).err().unwrap();
    assert!(
        matches!(&error, Error::Stopped { message, .. } if message.contains("a negative value")),
        "{error}"
    );
    let schema = catalog().schema().to_string();
    assert!(["The upper end.", "counting", "The step."].iter().all(|words| schema.contains(words)));
}
