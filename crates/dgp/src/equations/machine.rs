//! Runs compiled equations, one replication to a lane. A period allocates nothing.

use super::program::{Address, Instruction, Program, TIME, Work};
use numerics::Lanes;

pub(super) struct Machine<'a, const N: usize> {
    program: &'a Program,
    registers: &'a mut [Lanes<N>],
    /// The period that was made last.
    t: i64,
}

impl<'a, const N: usize> Machine<'a, N> {
    /// A machine before the first period of a presample, given what was drawn `once`.
    #[inline(always)]
    pub fn start(
        program: &'a Program,
        registers: &'a mut Vec<Lanes<N>>,
        once: &[Lanes<N>],
        presample: usize,
    ) -> Self {
        registers.clear();
        registers.extend(program.initial.iter().map(|&value| Lanes::splat(value)));
        let mut machine = Self { program, registers, t: -(presample as i64) };
        machine.load(&program.once, once);
        machine.execute(&program.prologue);
        machine
    }

    /// Makes the next period from its independent `draws`, and gives its `t`.
    #[inline(always)]
    pub fn step(&mut self, draws: &[Lanes<N>]) -> i64 {
        self.t += 1;
        self.registers[TIME.base] = Lanes::splat(self.t as f64);
        self.load(&self.program.draws, draws);
        self.execute(&self.program.period);
        self.t
    }

    /// A series' latest value.
    #[inline(always)]
    pub fn series(&self, index: usize) -> Lanes<N> {
        self.read(self.program.series[index])
    }

    #[inline(always)]
    fn register(&self, Address { base, mask, lag }: Address) -> usize {
        base + ((self.t as usize).wrapping_sub(lag) & mask)
    }

    #[inline(always)]
    fn read(&self, address: Address) -> Lanes<N> {
        self.registers[self.register(address)]
    }

    #[inline(always)]
    fn load(&mut self, addresses: &[Address], values: &[Lanes<N>]) {
        for (&address, &value) in addresses.iter().zip(values) {
            self.registers[self.register(address)] = value;
        }
    }

    #[inline(always)]
    fn execute(&mut self, instructions: &[Instruction]) {
        for &Instruction { work, operands: [a, b, c], result } in instructions {
            self.registers[self.register(result)] = match work {
                Work::Apply(operation) => operation.apply(
                    self.read(a),
                    self.read(b),
                    #[inline(always)]
                    || self.read(c),
                ),
                Work::ApplyAlike(operation) => {
                    let one = |address| Lanes([self.read(address).0[0]]);
                    Lanes::splat(operation.apply(one(a), one(b), || one(c)).0[0])
                }
                Work::MultiplyAdd => self.read(a) * self.read(b) + self.read(c),
                Work::Sum(count) => {
                    let mut sum = self.read(a);
                    for back in 1..count {
                        numerics::simd::across_lanes();
                        sum += self.read(Address { lag: a.lag + back, ..a });
                    }
                    sum
                }
            };
        }
    }

    /// A machine that goes on from this period by itself, in other `registers`.
    #[inline(always)]
    pub fn branch<'b>(&'b self, registers: &'b mut Vec<Lanes<N>>) -> Machine<'b, N> {
        registers.clear();
        registers.extend_from_slice(self.registers);
        Machine { program: self.program, registers, t: self.t }
    }
}
