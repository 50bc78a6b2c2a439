//! Runs each lane until it waits, has the bank serve it, and so on to the end.

use super::desks::Desks;
use super::engine::{Engine, Setting};
use super::lane::Lane;
use super::service::Bank;
use crate::linear::Method;
use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::task::{Context, Waker};

/// Tells whether to give up. It is asked before each pass, and once it says so it goes on saying so.
pub type Cancel<'c> = &'c dyn Fn() -> bool;

/// The lanes of one setting, for one set of jobs after another.
pub struct Crew<'s> {
    setting: &'s Setting<'s>,
    bank: Box<dyn Bank + 's>,
}

impl<'s> Crew<'s> {
    pub fn new(setting: &'s Setting<'s>) -> Self {
        Self { setting, bank: setting.bank() }
    }

    /// Does `work` on each job, and gives a lane the next as soon as it is free. Once it is cancelled, the rest is dropped.
    pub fn run<J>(&mut self, jobs: impl Iterator<Item = J>, cancel: Cancel, work: impl AsyncFn(&mut Lane, J)) {
        let desks = Desks::default();
        let busy = jobs.size_hint().1.unwrap_or(usize::MAX).min(self.bank.lane_count());
        let bank: RefCell<&mut dyn Bank> = RefCell::new(&mut *self.bank);
        let waiting = RefCell::new(jobs);
        let next_job = || waiting.borrow_mut().next();
        let in_lane = async |index: usize| {
            let mut lane = Lane::new(self.setting, &bank, &desks, index);
            while let Some(job) = next_job() {
                work(&mut lane, job).await;
            }
        };
        let mut tasks: Vec<Option<Pin<Box<_>>>> = (0..busy).map(|index| Some(Box::pin(in_lane(index)))).collect();
        let mut context = Context::from_waker(Waker::noop());
        while !cancel() {
            for (_, task) in tasks.iter_mut().enumerate().filter(|(lane, _)| !desks.waiting.get(*lane).is_any()) {
                task.take_if(|task| task.as_mut().poll(&mut context).is_ready());
            }
            if !bank.borrow_mut().serve(&desks) {
                break;
            }
        }
    }
}

/// Runs a crew once.
pub fn side_by_side<J>(
    setting: &Setting,
    jobs: impl Iterator<Item = J>,
    cancel: Cancel,
    work: impl AsyncFn(&mut Lane, J),
) {
    Crew::new(setting).run(jobs, cancel, work);
}

/// Does `work` in a lane of its own, which solves by `method`.
pub fn alone<T>(setting: &Setting, method: Method, work: impl AsyncFn(&mut Lane) -> T) -> T {
    let setting = Setting { engine: Engine::OneLane(method), ..setting.clone() };
    let outcome = Cell::new(None);
    side_by_side(&setting, std::iter::once(()), &|| false, async |lane, ()| outcome.set(Some(work(lane).await)));
    outcome.into_inner().expect("nothing cancels the job")
}
