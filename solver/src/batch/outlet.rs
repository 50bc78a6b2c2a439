//! Where a group's rows wait until they fill the lanes of a task that needs their tangent again.

use crate::lanes::{Engine, FromNewton, Setting};
use crate::linear::Method;
use crate::newton::Newton;
use crate::problem::Failure;
use crate::refinement::Candidate;
use crate::results::{Detail, Detailer, Equilibrium};
use crate::vibration::{Analyser, Scope};
use gradbeam_kernel::Lanes;
use std::sync::Arc;

/// Receives each row once, by its index, in any order.
pub type Receiver<'s> = &'s mut dyn FnMut(usize, Result<&mut Candidate, Failure>);

#[derive(Clone, Copy)]
pub enum Task<'a> {
    /// On every mesh, since an automatic one compares them.
    Spectra,
    /// For the rows that are final.
    Details(&'a [Detail]),
}

/// Tells for each row whether it failed.
type Fill<'a> = Box<dyn FnMut(&mut [&mut Equilibrium]) -> Vec<Result<(), Failure>> + 'a>;

/// A task in lanes of any width.
pub struct Worker<'a> {
    lane_count: usize,
    fill: Fill<'a>,
}

impl<'a> FromNewton<'a> for Task<'a> {
    type Output = Worker<'a>;

    fn build<V: Lanes>(self, newton: Newton<'a, V>) -> Worker<'a> {
        let lane_count = newton.system().lane_count();
        let fill = match self {
            Self::Spectra => with_spectra(newton),
            Self::Details(details) => with_details(Detailer::new(newton, details)),
        };
        Worker { lane_count, fill }
    }
}

fn with_details<'a, V: Lanes>(mut detailer: Detailer<'a, V>) -> Fill<'a> {
    Box::new(move |equilibria| {
        detailer.fill(equilibria);
        vec![Ok(()); equilibria.len()]
    })
}

fn with_spectra<'a, V: Lanes>(mut newton: Newton<'a, V>) -> Fill<'a> {
    let mut analyser = Analyser::new(newton.system()).expect("the task is given only if there are frequencies");
    Box::new(move |equilibria| {
        for (lane, equilibrium) in equilibria.iter().enumerate() {
            equilibrium.put(newton.system_mut(), lane);
        }
        let spectra = analyser.spectra(newton.system_mut(), &vec![Some(Scope::Whole); equilibria.len()]);
        let both = equilibria.iter_mut().zip(spectra);
        both.map(|(equilibrium, spectrum)| spectrum.map(|spectrum| equilibrium.set_spectrum(Some(spectrum)))).collect()
    })
}

pub struct Outlet<'o, 'a> {
    setting: &'o Setting<'a>,
    /// With none, rows pass at once.
    task: Option<Task<'a>>,
    /// Made for the first row that needs it.
    worker: Option<Worker<'a>>,
    indices: Vec<usize>,
    waiting: Vec<Candidate>,
}

impl<'o, 'a> Outlet<'o, 'a> {
    pub fn new(setting: &'o Setting<'a>, task: Option<Task<'a>>) -> Self {
        Self { setting, task, worker: None, indices: Vec::new(), waiting: Vec::new() }
    }

    pub fn pass_on(&mut self, index: usize, candidate: &mut Candidate, receiver: Receiver) {
        let Some((task, state)) = self.task.zip(candidate.equilibrium.state.as_ref()) else {
            return receiver(index, Ok(candidate));
        };
        // A row that was released from a zero term has a mesh of its own.
        if !Arc::ptr_eq(&state.mesh, &self.setting.mesh) {
            let engine = Engine::OneLane(Method::Frontal);
            let own = Setting { mesh: state.mesh.clone(), engine, ..self.setting.clone() };
            let outcome = (own.build(task).fill)(&mut [&mut candidate.equilibrium]).remove(0);
            return receiver(index, outcome.map(|()| candidate));
        }
        self.indices.push(index);
        self.waiting.push(std::mem::take(candidate));
        if self.waiting.len() == self.worker.get_or_insert_with(|| self.setting.build(task)).lane_count {
            self.flush(receiver);
        }
    }

    pub fn flush(&mut self, receiver: Receiver) {
        let Some(worker) = self.worker.as_mut().filter(|_| !self.waiting.is_empty()) else { return };
        let mut equilibria: Vec<_> = self.waiting.iter_mut().map(|candidate| &mut candidate.equilibrium).collect();
        let outcomes = (worker.fill)(&mut equilibria);
        for ((index, mut candidate), outcome) in self.indices.drain(..).zip(self.waiting.drain(..)).zip(outcomes) {
            receiver(index, outcome.map(|()| &mut candidate));
        }
    }
}
