//! Samples of any size, streamed in blocks.

use super::Law;
use super::base::{Base, GROUP, GROUPS};
use super::mixture::Mixture;
use crate::{Outlook, Question, Spread};
use crate::{Process, Stream};
use numerics::chacha::Keystream;
use numerics::{Batch, WIDTH};
use rand::{Rng, RngExt};
use rand_distr::{Distribution, StandardNormal};

#[derive(Clone, Debug)]
#[repr(align(64))]
struct Buffer([[f64; GROUP]; GROUPS]);

/// Draws samples from several laws at once, at the cost of one set of random numbers.
///
/// A law's values depend on that law and the stream alone, not on the other laws.
#[derive(Clone, Debug)]
pub struct Sampler {
    /// The positions of the laws given as normals, which take two values from each base draw.
    normals: Vec<usize>,
    mixtures: Vec<(usize, Mixture)>,
    for_normals: Box<Base>,
    for_mixtures: Box<Base>,
    buffer: Box<Buffer>,
}

impl Sampler {
    /// A sampler for `laws`. Call [`Sampler::start`] before drawing.
    pub fn new(laws: &[Law]) -> Self {
        let numbered = || laws.iter().enumerate();
        let mixed = numbered().filter(|(_, law)| law.mixed);
        Self {
            normals: numbered().filter(|(_, law)| !law.mixed).map(|(index, _)| index).collect(),
            mixtures: mixed.map(|(index, law)| (index, Mixture::new(law))).collect(),
            for_normals: Base::new(),
            for_mixtures: Base::new(),
            buffer: Box::new(Buffer([[0.0; GROUP]; GROUPS])),
        }
    }

    /// Reads from where `stream` stands. The stream itself is not moved.
    pub fn start(&mut self, stream: &Stream) {
        self.for_normals.keystream = Keystream::new(stream, WIDTH);
        self.for_mixtures.keystream = self.for_normals.keystream.clone();
    }

    /// Draws `size` values from each law, and hands them to `take` a few hundred at a time, with
    /// the law's position. A further call draws an independent sample.
    ///
    /// The values are standardized: the law's own are `mean + deviation * value`.
    pub fn draw(&mut self, size: u64, take: &mut dyn FnMut(usize, &[f64])) {
        let mut left = size;
        while left > 0 {
            let count = left.min((GROUP * GROUPS) as u64) as usize;
            left -= count as u64;
            let groups = count.div_ceil(GROUP);
            if !self.normals.is_empty() {
                let pairs = &mut self.buffer.0.as_chunks_mut().0[..groups.div_ceil(2)];
                self.for_normals.refill(pairs.len());
                self.for_normals.unfold(pairs);
                let values = &self.buffer.0.as_flattened()[..count];
                self.normals.iter().for_each(|law| take(*law, values));
            }
            if !self.mixtures.is_empty() {
                self.for_mixtures.refill(groups);
            }
            for (law, mixture) in &self.mixtures {
                let values = mixture.apply(&self.for_mixtures, &mut self.buffer.0[..groups]);
                take(*law, &values[..count]);
            }
        }
    }
}

/// One series, `y`, holding the sample that a [`Sampler`] draws from the same stream.
impl Process for Law {
    fn series(&self) -> Vec<String> {
        vec!["y".to_owned()]
    }

    fn simulate(&self, stream: &mut Stream, path: &mut [Vec<f64>]) {
        let Some(series) = path.first_mut() else { return };
        let mut sampler = Sampler::new(&[*self]);
        sampler.start(stream);
        let mut slots = series.iter_mut();
        sampler.draw(slots.len() as u64, &mut |_, block| {
            for (value, slot) in block.iter().zip(&mut slots) {
                *slot = self.mean() + self.deviation() * value;
            }
        });
        let base = if self.mixed { &sampler.for_mixtures } else { &sampler.for_normals };
        stream.set_word_pos(base.keystream.word_position());
    }

    fn outlook(&self, question: Question) -> Option<Outlook> {
        let spread = match question.spread {
            _ if question.squared || question.series > 0 => None,
            Spread::Variance => Some(self.deviation() * self.deviation()),
            Spread::NormalVariance => (!self.mixed).then(|| self.deviation() * self.deviation()),
            Spread::Cumulant(c) => self.centred().cumulant(c),
            Spread::MeanLog => None,
        };
        let answer = [self.mean(), spread?].map(Batch::splat);
        Some(Box::new(move |_, _, origins| vec![answer; origins.len()]))
    }
}

/// One value at a time, for a process that draws other things in between. For whole samples a
/// [`Sampler`] is many times faster.
impl Distribution<f64> for Law {
    fn sample<R: Rng + ?Sized>(&self, stream: &mut R) -> f64 {
        let mut value: f64 = stream.sample(StandardNormal);
        if self.mixed {
            let folded = stream.sample::<f64, _>(StandardNormal).abs();
            let uniform = 2.0 * stream.random::<f64>() - 1.0;
            value = Mixture::with_square_root(self).one(&[value, folded, uniform]);
        }
        self.mean() + self.deviation() * value
    }
}
