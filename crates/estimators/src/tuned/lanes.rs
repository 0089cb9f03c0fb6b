//! The tuned path on eight paths at once, one to a lane.

use super::coverage::equation;
use super::member::{Lists, Member};
use super::paths::{Cutter, Paths};
use super::request::{Request, Stopped};
use super::run::Run;
use super::sweep::{Data, Plans, Room, Sweep};
use super::table::Detail;
use numerics::Batch;
use std::ops::Range;
use std::sync::Arc;

/// Memory that is reused from batch to batch.
#[derive(Debug, Default)]
pub struct Work {
    room: Room<Batch>,
    lists: Lists,
}

/// The forecasts of some methods from successive origins, for batches of paths.
///
/// Methods with the same regression share its sums. A method's bits depend on no other method or lane.
#[derive(Debug)]
pub struct InLanes<'a> {
    origins: Range<usize>,
    groups: Vec<(Arc<Sweep>, Vec<Member<'a>>)>,
}

impl<'a> InLanes<'a> {
    /// Plans the `requests` that are [covered](Request::is_covered), from the rows `origins` of paths
    /// with this `shape`: so many series of so many periods.
    pub fn new(
        requests: &[Request<'a>],
        origins: Range<usize>,
        shape: [usize; 2],
        cutter: &Cutter,
        plans: &mut Plans,
    ) -> Self {
        let blank = vec![vec![0.0; shape[1]]; shape[0]];
        let mut groups: Vec<(Sweep, Vec<Member>)> = Vec::new();
        for &request in requests.iter().filter(|own| own.is_covered() && !origins.is_empty()) {
            let Some(equation) = equation(request.method) else { continue };
            let group = groups.iter().position(|own| own.0.equation == equation);
            let group = group.unwrap_or_else(|| {
                let cuts = origins.clone().map(|origin| equation.cut(&cutter(&blank, origin)));
                groups.push((Sweep::new(equation.clone(), cuts.collect()), Vec::new()));
                groups.len() - 1
            });
            let every = request.method.recipe().retune.unwrap_or(usize::MAX);
            let searches = origins.clone().step_by(every).map(|origin| cutter(&blank, origin));
            let (sweep, members) = &mut groups[group];
            members.push(Member::new(request, searches, sweep, plans));
        }
        let groups = groups.into_iter().map(|(sweep, members)| (plans.share(sweep), members));
        Self { origins, groups: groups.collect() }
    }

    /// Hands `take` the forecasts of the first `lanes` of a `path`. A method's come in order.
    ///
    /// # Errors
    ///
    /// If a weight has an error that must stop the run.
    pub fn forecast(
        &self,
        (path, lanes): (&[Vec<Batch>], usize),
        cutter: &Cutter,
        Work { room, lists }: &mut Work,
        take: &mut dyn FnMut(&Run),
    ) -> Result<(), Stopped> {
        for (sweep, members) in &self.groups {
            let paths = Paths::new(path, lanes, cutter, self.origins.start);
            let series = Vec::from_iter(path.iter().map(Vec::as_slice));
            let deviations = paths.deviations(members.iter().map(|own| own.request.method));
            let data = Data { series: &series, deviations: &deviations };
            let mut wanted = vec![false; sweep.candidates.len()];
            let picked = members.iter().map(|own| own.search((&paths, data), room, &mut wanted));
            let picked = picked.collect::<Result<Vec<_>, _>>()?;
            sweep.run(data, &wanted, Detail::Flags, room, &mut |places, table| {
                for (member, picked) in members.iter().zip(&picked) {
                    take(&member.read((places.clone(), table), picked, &paths, lists)?);
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
