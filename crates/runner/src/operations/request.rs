//! Keeping a result's command true to its counts.

use crate::experiment::MOST_REPLICATIONS;
use crate::folder::Manifest;
use crate::job::Job;
use crate::words::{quote, split};
use std::fmt;
use std::str::FromStr;

const MOST_CELLS: usize = 1_000_000;

/// A number of replications for each cell of a sweep, in the order of the cells. As text, `700x2,1000`
/// is 700 for two cells and 1,000 for the third.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts(pub Vec<u64>);

impl fmt::Display for Counts {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self.0.chunk_by(u64::eq).map(|run| match run {
            [count] => count.to_string(),
            _ => format!("{}x{}", run[0], run.len()),
        });
        formatter.write_str(&runs.collect::<Vec<_>>().join(","))
    }
}

impl FromStr for Counts {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut counts = Vec::new();
        for run in text.split(',') {
            let (count, cells) = run.split_once('x').unwrap_or((run, "1"));
            let count =
                count.parse::<u64>().ok().filter(|&count| count <= MOST_REPLICATIONS as u64);
            let cells =
                cells.parse::<usize>().ok().filter(|&cells| cells <= MOST_CELLS - counts.len());
            let (count, cells) = count.zip(cells).ok_or("expected counts such as 700x2,1000")?;
            counts.extend(std::iter::repeat_n(count, cells));
        }
        Ok(Self(counts))
    }
}

/// A command less the flags that gave its cells counts of their own.
pub(super) fn without_counts(command: &str) -> String {
    let (mut kept, mut words) = (Vec::new(), split(command).into_iter());
    while let Some(word) = words.next() {
        if word == "--counts" || word == "--until-mcse" {
            words.next();
        } else {
            kept.push(quote(&word));
        }
    }
    kept.join(" ")
}

/// The manifest of a run of `counts` that has yet to start, with a command that asks for just those.
pub(super) fn request(job: &Job, counts: &[u64], shards: u64) -> Manifest {
    let plain = without_counts(&job.command);
    let command = if plain != job.command && counts == job.counts(&job.replications) {
        job.command.clone()
    } else if counts == job.counts(&job.experiment.replications) {
        plain
    } else {
        format!("{plain} --counts {}", Counts(counts.to_vec()))
    };
    Manifest::new(job, command, counts, shards)
}

#[cfg(test)]
mod tests {
    use super::Counts;

    proptest::proptest! {
        #[test]
        fn counts_are_read_as_they_are_written(counts in proptest::collection::vec(0_u64..3, 1..9)) {
            assert_eq!(Counts(counts.clone()).to_string().parse(), Ok(Counts(counts)));
        }
    }
}
