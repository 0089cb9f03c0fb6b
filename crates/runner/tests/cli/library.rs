//! The library, as another program uses it.

use crate::workspace::{SMALL, Workspace};
use runner::harness::Part;
use runner::{
    Cancellation, Error, Fate, Job, Observer, Overrides, RunOptions, Runner, Source, Status,
};

fn small(runner: &Runner, set: &[&str]) -> runner::Result<Job> {
    let overrides =
        Overrides { set: set.iter().map(|&own| own.into()).collect(), ..Overrides::default() };
    runner.prepare(Source::text(SMALL, "small.toml")?, &overrides)
}

#[test]
fn runners_in_one_process_give_the_programs_values_with_a_folder_or_without() {
    let here = Workspace::small();
    here.run("run small.toml");
    for (threads, simd) in [(1, false), (3, true)] {
        let runner = Runner::builder().threads(threads).simd(simd).build().unwrap();
        let job = small(&runner, &[]).unwrap();
        let output = runner.compute(&job).unwrap();
        assert_eq!(output.results.to_csv(Part::Cells), here.cells("results").as_bytes());

        let run = runner.run(&job, &here.path("library"), &RunOptions::default()).unwrap();
        assert_eq!((run.fate, run.computed), (Fate::Written, if simd { 0 } else { 2800 }));
        assert_eq!(here.cells("library"), here.cells("results"));
        assert_eq!(runner.check(&run.folder, false).unwrap().status, Status::Same);
    }
}

#[test]
fn warnings_and_errors_are_returned() {
    let runner = Runner::new().unwrap();
    let job = small(&runner, &["sweep.idle=[1]", "dgp.a=1.01", "replications=10"]).unwrap();
    let warnings = runner.compute(&job).unwrap().warnings.join("\n");
    assert!(warnings.contains("axis `idle`") && warnings.contains("explosive"), "{warnings}");
    let overflowing = runner.compute(&small(&runner, &["dgp.a=9"]).unwrap());
    assert!(matches!(overflowing, Err(Error::Input(message)) if message.contains("overflows")));
}

/// Cancels at the first sign of progress.
struct Impatient(Cancellation);

impl Observer for Impatient {
    fn advance(&self, _work: f64) {
        self.0.cancel();
    }
}

#[test]
fn a_cancelled_runner_stops_alone_and_goes_on_when_it_is_reset() {
    let (here, cancellation) = (Workspace::new(), Cancellation::default());
    let builder = Runner::builder().threads(1).observer(Impatient(cancellation.clone()));
    let runner = builder.cancellation(cancellation.clone()).build().unwrap();
    let job = small(&runner, &["sweep.T=[40]", "sweep.h=[1]"]).unwrap();
    let run = || runner.run(&job, &here.path("results"), &RunOptions::default()).unwrap();
    let first = run();
    assert!(first.interrupted && !first.output.complete && first.done == 200);
    assert!(Runner::new().unwrap().compute(&job).unwrap().complete);
    cancellation.reset();
    assert_eq!(run().done, 400);
}
