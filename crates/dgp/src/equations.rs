//! A process that is written as equations.

mod machine;
mod program;
mod term;

use crate::process::Overflow;
use crate::{Continuations, Innovation, InvalidParameter, Process, Stream, Streams};
use machine::Machine;
use numerics::solve::Ldl;
use numerics::{Batch, Lanes};
use program::Program;
use rand::RngExt;

pub use program::{Fault, LONGEST_LAG, MOST_OPERATIONS};
pub use term::{Operation, Term};

/// The periods whose shocks are drawn at a time, unless all are normal.
const BLOCK: usize = 64;
/// The most normal draws of a batch that are kept for other processes to share: 32 MB.
const MOST_SHARED: usize = 1 << 19;

/// The law of a shock, or of a value that is drawn once.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Shock {
    /// A law with mean 0 and variance 1.
    Standard(Innovation),
    /// Uniform on the open interval from 0 to 1.
    Uniform,
}

impl Shock {
    #[inline]
    fn draw(&self, stream: &mut Stream) -> f64 {
        match self {
            Self::Standard(law) => law.draw(stream),
            Self::Uniform => stream.sample(rand_distr::Open01),
        }
    }
}

/// One series of a [`System`].
#[derive(Clone, Debug)]
pub struct Equation {
    /// The name of the series.
    pub name: String,
    /// Its value in each period.
    pub term: Term,
    /// Its value before the first period.
    pub start: f64,
}

/// Equations as they are written, not yet checked.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct System {
    /// The series, in the order in which each period makes them.
    pub equations: Vec<Equation>,
    /// The shocks that each period draws, in order. They are 0 before the first period.
    pub shocks: Vec<Shock>,
    /// The shocks' correlation matrix, row by row, or nothing if they are independent. The shocks
    /// are its Cholesky factor times independent draws.
    pub correlation: Vec<f64>,
    /// What a replication draws once, before any shock.
    pub once: Vec<Shock>,
    /// The periods before `t = 1`, which are simulated and not kept.
    pub presample: usize,
}

/// Series that each period computes from shocks and from the past. Nothing need be stationary.
///
/// ```
/// use dgp::equations::{Equation, Equations, Operation, System, Term};
/// use dgp::{Process, Stream};
/// use rand::SeedableRng;
///
/// // y[t] = y[t - 1] + t, from y[0] = 10.
/// let before = Term::Lag(Term::Series(0).into(), 1);
/// let term = Term::Apply(Operation::Add, vec![before, Term::Time]);
/// let mut system = System::default();
/// system.equations.push(Equation { name: "y".into(), term, start: 10.0 });
/// let mut path = [vec![0.0; 3]];
/// Equations::new(system)?.simulate(&mut Stream::seed_from_u64(1), &mut path);
/// assert_eq!(path[0], [11.0, 13.0, 16.0]);
/// # Ok::<(), dgp::equations::Fault>(())
/// ```
#[derive(Clone, Debug)]
pub struct Equations {
    system: System,
    program: Program,
}

impl Equations {
    /// Compiles the equations.
    ///
    /// # Errors
    ///
    /// If a series is used before it is made, the correlations are not those of any shocks, or the
    /// equations pass [`MOST_OPERATIONS`] or [`LONGEST_LAG`].
    pub fn new(system: System) -> Result<Self, Fault> {
        let count = system.shocks.len();
        let root = root(&system.correlation, count).map_err(Fault::Invalid)?;
        let equations: Vec<_> = system.equations.iter().map(|own| (&own.term, own.start)).collect();
        let program = Program::compile(&equations, count, &root, system.once.len())?;
        Ok(Self { system, program })
    }

    /// The arithmetic operations of one period, which is a measure of its cost.
    pub fn operations(&self) -> usize {
        self.program.operations()
    }

    /// Runs the presample and `length` periods with a lane for each stream, and shows `visit` each.
    #[inline(always)]
    fn run<const N: usize>(
        &self,
        streams: &mut [Stream],
        memory: &mut [Vec<Lanes<N>>; 2],
        length: usize,
        mut visit: impl FnMut(i64, &Machine<N>),
    ) {
        let ([registers, draws], System { shocks, once, presample, .. }) = (memory, &self.system);
        let mut draw = |laws: &[Shock], periods: usize, draws: &mut Vec<Lanes<N>>| {
            draws.resize(periods * laws.len(), Lanes::ZERO);
            for (lane, stream) in streams.iter_mut().enumerate() {
                for (value, law) in draws.iter_mut().zip(laws.iter().cycle()) {
                    value.0[lane] = law.draw(stream);
                }
            }
        };
        draw(once, 1, draws);
        let mut machine = Machine::start(&self.program, registers, draws, *presample);
        for first in (0..presample + length).step_by(BLOCK) {
            let periods = BLOCK.min(presample + length - first);
            draw(shocks, periods, draws);
            for period in 0..periods {
                let t = machine.step(&draws[period * shocks.len()..][..shocks.len()]);
                visit(t, &machine);
            }
        }
    }
}

/// The Cholesky factor of a correlation matrix, row by row; nothing for no matrix.
fn root(matrix: &[f64], size: usize) -> Result<Vec<f64>, InvalidParameter> {
    let refuse = |problem| Err(InvalidParameter::new("correlation", problem));
    let mirrored = |k: usize| matrix[k % size * size + k / size];
    if matrix.is_empty() {
        return Ok(Vec::new());
    } else if matrix.len() != size * size
        || (0..matrix.len())
            .any(|k| matrix[k] != mirrored(k) || k % (size + 1) == 0 && matrix[k] != 1.0)
    {
        return refuse("must be symmetric, with a row for each shock and 1 on its diagonal");
    }
    match Ldl::new(matrix, size) {
        Some(factors) => Ok(factors.cholesky()),
        None => refuse(
            "must give a positive definite matrix, and no shocks can have these correlations together; move them toward 0",
        ),
    }
}

/// Keeps what a period made. A value of the presample that overflowed spoils the first kept one.
struct Keeper<const N: usize>(Vec<Lanes<N>>);

impl<const N: usize> Keeper<N> {
    #[inline(always)]
    fn keep(&mut self, t: i64, machine: &Machine<N>, mut put: impl FnMut(usize, usize, Lanes<N>)) {
        for (series, spoilt) in self.0.iter_mut().enumerate() {
            numerics::simd::across_lanes();
            let value = machine.series(series);
            match t {
                ..=0 => *spoilt += value * 0.0,
                1 => put(series, 0, value + *spoilt),
                _ => put(series, t as usize - 1, value),
            }
        }
    }
}

impl Process for Equations {
    fn series(&self) -> Vec<String> {
        self.system.equations.iter().map(|own| own.name.clone()).collect()
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        let mut keeper = Keeper(vec![Lanes::<1>::ZERO; path.len()]);
        let (streams, length) = (std::slice::from_mut(stream), path[0].len());
        self.run(streams, &mut Default::default(), length, |t, machine| {
            keeper.keep(t, machine, |series, row, value| path[series][row] = value.0[0]);
        });
    }

    fn simulate_batch(&self, streams: &mut Streams, paths: &mut [Vec<Batch>]) {
        let System { shocks, once, presample, .. } = &self.system;
        let (length, mut memory) = (paths[0].len(), std::mem::take(&mut streams.scratch));
        let mut keeper = Keeper(vec![Batch::ZERO; paths.len()]);
        let (periods, width) = (presample + length, shocks.len());
        let is_normal = |law: &Shock| matches!(law, Shock::Standard(law) if law.is_normal());
        if shocks.iter().chain(once).all(is_normal) && periods * width <= MOST_SHARED {
            let (once, draws) = streams.normals(once.len() + periods * width).split_at(once.len());
            numerics::simd::dispatch(
                #[inline(always)]
                || {
                    let mut machine =
                        Machine::start(&self.program, &mut memory[0], once, *presample);
                    for period in 0..periods {
                        let t = machine.step(&draws[period * width..][..width]);
                        keeper.keep(t, &machine, |series, row, value| paths[series][row] = value);
                    }
                },
            );
        } else {
            numerics::simd::dispatch(
                #[inline(always)]
                || {
                    self.run(
                        streams.rewound(),
                        &mut memory,
                        length,
                        #[inline(always)]
                        |t, machine| {
                            keeper
                                .keep(t, machine, |series, row, value| paths[series][row] = value);
                        },
                    )
                },
            );
        }
        streams.scratch = memory;
    }

    fn continuations(
        &self,
        series: &[usize],
        horizon: usize,
        count: usize,
    ) -> Option<Continuations> {
        let (process, series) = (self.clone(), series.to_vec());
        Some(Box::new(move |streams, futures, origins, take| {
            let laws = &process.system.shocks;
            let (mut spare, mut values) = (Vec::new(), Vec::new());
            let mut draws = vec![Batch::ZERO; laws.len()];
            process.run(streams.rewound(), &mut Default::default(), origins.end, |t, machine| {
                if t <= origins.start as i64 {
                    return;
                }
                values.clear();
                for _ in 0..count {
                    let mut future = machine.branch(&mut spare);
                    for _ in 0..horizon {
                        for (lane, stream) in futures.iter_mut().enumerate() {
                            draws
                                .iter_mut()
                                .zip(laws)
                                .for_each(|(own, law)| own.0[lane] = law.draw(stream));
                        }
                        future.step(&draws);
                    }
                    values.extend(series.iter().map(|&own| future.series(own)));
                }
                take(&values);
            });
        }))
    }

    fn first_overflow(&self, stream: &mut Stream, length: usize, bound: f64) -> Option<Overflow> {
        let mut first = None;
        self.run::<1>(
            std::slice::from_mut(stream),
            &mut Default::default(),
            length,
            |period, machine| {
                for series in 0..self.system.equations.len() {
                    let value = machine.series(series).0[0];
                    if first.is_none()
                        && !(value.abs() < if period > 0 { bound } else { f64::INFINITY })
                    {
                        first = Some(Overflow { series, period, value });
                    }
                }
            },
        );
        first
    }
}
