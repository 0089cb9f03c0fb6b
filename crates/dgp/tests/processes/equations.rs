//! Compiled equations against a plain twin, which evaluates each term as its formula reads.

use super::path;
use dgp::equations::{Equation, Equations, Fault, Operation, Shock, System, Term};
use dgp::{Innovation, Process, Stream, Streams};
use numerics::{Batch, WIDTH};
use rand::{RngExt, SeedableRng};
use rand_distr::{Open01, StandardNormal};

/// Everything that was drawn or made so far, from the first period of the presample.
struct Plain<'a> {
    system: &'a System,
    once: Vec<f64>,
    shocks: Vec<Vec<f64>>,
    series: Vec<Vec<f64>>,
}

impl Plain<'_> {
    fn value(&self, term: &Term, t: i64) -> f64 {
        let row = usize::try_from(t - 1 + self.system.presample as i64).ok();
        match term {
            Term::Constant(number) => *number,
            Term::Time => t as f64,
            Term::Once(own) => self.once[*own],
            Term::Shock(own) => row.map_or(0.0, |row| self.shocks[*own][row]),
            Term::Series(own) => {
                row.map_or(self.system.equations[*own].start, |row| self.series[*own][row])
            }
            Term::Lag(term, back) => self.value(term, t - *back as i64),
            Term::Difference(term, back) => {
                self.value(term, t) - self.value(term, t - *back as i64)
            }
            Term::Sum(term, count) => {
                (0..*count as i64).map(|back| self.value(term, t - back)).sum()
            }
            Term::Apply(operation, terms) => {
                let [a, b, c] = [0, 1, 2].map(|own| self.value(&terms[own], t));
                match operation {
                    Operation::Add => a + b,
                    Operation::Subtract => a - b,
                    Operation::Multiply => a * b,
                    Operation::Less => f64::from(a < b),
                    Operation::AtMost => f64::from(a <= b),
                    Operation::Equal => f64::from(a == b),
                    Operation::If => {
                        if a != 0.0 {
                            b
                        } else {
                            c
                        }
                    }
                    Operation::Abs => a.abs(),
                    Operation::Function(function) => function([a, b, c]),
                    other => unreachable!("{other:?} is not generated"),
                }
            }
            other => unreachable!("{other:?} is not generated"),
        }
    }
}

/// A path of a system with two shocks.
fn plain(system: &System, seed: u64, length: usize) -> Vec<Vec<f64>> {
    let mut stream = Stream::seed_from_u64(seed);
    let mut draw = |law: &Shock| match law {
        Shock::Uniform => stream.sample(Open01),
        _ => stream.sample(StandardNormal),
    };
    let once = system.once.iter().map(&mut draw).collect();
    let series = vec![Vec::new(); system.equations.len()];
    let mut plain = Plain { system, once, shocks: vec![Vec::new(); 2], series };
    let rho = system.correlation.get(1).copied().unwrap_or(0.0);
    for t in 1 - system.presample as i64..=length as i64 {
        let (first, second): (f64, f64) = (draw(&system.shocks[0]), draw(&system.shocks[1]));
        plain.shocks[0].push(first);
        plain.shocks[1].push(rho * first + (1.0 - rho * rho).sqrt() * second);
        for (index, equation) in system.equations.iter().enumerate() {
            let value = plain.value(&equation.term, t);
            plain.series[index].push(value);
        }
    }
    plain.series.iter().map(|series| series[system.presample..].to_vec()).collect()
}

fn random_term(choices: &mut Stream, depth: usize) -> Term {
    const OPERATIONS: [Operation; 9] = [
        Operation::Add,
        Operation::Subtract,
        Operation::Multiply,
        Operation::Less,
        Operation::AtMost,
        Operation::Equal,
        Operation::If,
        Operation::Abs,
        Operation::Function(|[a, b, c]| libm::atan(a - 2.0 * b + c)),
    ];
    let (kind, number) =
        (choices.random_range(0..if depth == 0 { 6 } else { 14 }), choices.random_range(0..9));
    let mut inner = || random_term(choices, depth - 1);
    match kind {
        0 => Term::Constant(number as f64 / 4.0 - 1.0),
        1 => Term::Time,
        2 => Term::Once(0),
        3 => Term::Shock(number % 2),
        4 => Term::Series(number / 7),
        5 => Term::Lag(Term::Series(number % 3).into(), 1),
        6 => Term::Lag(inner().into(), number),
        7 => Term::Difference(inner().into(), number),
        8 => Term::Sum(inner().into(), number % 5),
        _ => Term::Apply(OPERATIONS[number], vec![inner(), inner(), inner()]),
    }
}

#[test]
fn random_systems_equal_their_plain_twin_alone_and_in_a_batch() {
    let (mut choices, mut streams, mut compiled) =
        (Stream::seed_from_u64(1), Streams::default(), 0);
    let normal = Shock::Standard(Innovation::NORMAL);
    for case in 0..1500 {
        let mut system = System::default();
        (system.shocks, system.presample) = (vec![normal; 2], [0, 3, 70][case % 3]);
        system.once = vec![if case % 2 == 0 { normal } else { Shock::Uniform }];
        system.correlation = if case % 5 < 2 { vec![1.0, -0.5, -0.5, 1.0] } else { Vec::new() };
        for start in [0.5, 0.0, -2.0] {
            system.equations.push(Equation {
                name: "y".into(),
                term: random_term(&mut choices, 3),
                start,
            });
        }
        let process = match Equations::new(system.clone()) {
            Err(Fault::NotYetMade { .. }) => continue,
            other => other.unwrap(),
        };
        let twins: Vec<_> = (0..WIDTH as u64).map(|seed| plain(&system, seed, 12)).collect();
        if process.first_overflow(&mut Stream::seed_from_u64(0), 12, 1e9).is_some()
            || twins.iter().flatten().flatten().any(|value| !(value.abs() < 1e9))
        {
            continue;
        }
        compiled += 1;
        let mut batch = vec![vec![Batch::ZERO; 12]; 3];
        streams.reset((0..WIDTH as u64).map(Stream::seed_from_u64));
        process.simulate_batch(&mut streams, &mut batch);
        for (lane, twin) in twins.iter().enumerate() {
            let ours: Vec<Vec<f64>> =
                batch.iter().map(|all| all.iter().map(|own| own.0[lane]).collect()).collect();
            assert_eq!(ours, *twin, "{system:?}");
            assert_eq!(path(&process, lane as u64, 5)[2], twin[2][..5], "{system:?}");
        }
    }
    assert!(compiled > 300, "{compiled}");
}

#[test]
fn the_draws_are_pinned() {
    let mut system = System::default();
    system.shocks = vec![Shock::Standard(Innovation::student(6.0).unwrap()), Shock::Uniform];
    system.equations =
        [0, 1].map(|own| Equation { name: "y".into(), term: Term::Shock(own), start: 0.0 }).into();
    let made = path(&Equations::new(system).unwrap(), 1, 100);
    assert!((made[0][99] + 1.004535021990567).abs() < 1e-12 && made[1][99] == 0.6600362342300828);
}
