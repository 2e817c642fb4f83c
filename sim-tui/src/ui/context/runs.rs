//! The run under the cursor, or the two runs of a diff.

use crate::replay::{Clock, Difference, Direction, Error, Failure, Name, Replay, Step, Trace};

pub(crate) struct Run {
    pub(crate) replay: Replay,
    /// Tells it from the other run of a diff.
    name: Option<String>,
    /// It is the run of a diff that is not active.
    pub(super) is_follower: bool,
    /// In the follower, the process that has the name of the one selected in the active run.
    pub(super) counterpart: Option<Name>,
    processes: Vec<u64>,
    things: Vec<u64>,
    /// The step for which the ids were listed.
    listed_at: Option<u64>,
}

impl Run {
    fn new(replay: Replay, name: Option<String>) -> Self {
        Self {
            replay,
            name,
            is_follower: false,
            counterpart: None,
            processes: Vec::new(),
            things: Vec::new(),
            listed_at: None,
        }
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The live processes in order, and one that ended in this step.
    pub(crate) fn processes(&self) -> &[u64] {
        &self.processes
    }

    pub(crate) fn things(&self) -> &[u64] {
        &self.things
    }

    pub(crate) fn thing_name(&self, id: u64) -> Option<Name> {
        self.replay.thing(id, 0).map(|thing| Name { id, name: thing.name.into() })
    }

    pub(crate) fn failing_step(&self) -> Option<u64> {
        self.replay.trace().failure().map(|failure| failure.step)
    }

    pub(crate) fn is_at_failure(&self) -> bool {
        self.failing_step() == Some(self.replay.step().number)
    }

    pub(crate) fn is_at_deadlock(&self) -> bool {
        let failure = self.replay.trace().failure().filter(|_| self.is_at_failure());
        failure.is_some_and(|failure| failure.kind.eq_ignore_ascii_case("deadlock"))
    }

    /// Goes to the time of another run's step, and to the same process if that runs then.
    fn seek_like(&mut self, other: &Step) -> Result<(), Error> {
        const MOST_TIES: u64 = 64;
        let last = self.replay.trace().step_at_time(other.time)?;
        self.replay.seek(last)?;
        let mut ties = self.replay.steps(last.saturating_sub(MOST_TIES)..=last)?.into_iter();
        let twin = ties.rfind(|step| step.time == other.time && step.actor() == other.actor());
        self.replay.seek(twin.map_or(last, |twin| twin.number))
    }

    fn list_ids(&mut self) {
        let step = self.replay.step();
        if self.listed_at.replace(step.number) == Some(step.number) {
            return;
        }
        self.things = self.replay.thing_ids().collect();
        self.processes = self.replay.process_ids().collect();
        if let Some(running) = &step.process
            && let Err(index) = self.processes.binary_search(&running.id)
        {
            self.processes.insert(index, running.id);
        }
    }
}

pub(crate) struct Runs {
    all: Vec<Run>,
    /// The run that scans and plots are about. The other follows its step, and its time once they
    /// have parted.
    active: usize,
    difference: Option<Difference>,
}

impl Runs {
    pub(crate) fn single(replay: Replay) -> Self {
        Self { all: vec![Run::new(replay, None)], active: 0, difference: None }
    }

    pub(crate) fn pair(runs: [(Replay, String); 2], difference: Difference) -> Self {
        let all = runs.map(|(replay, name)| Run::new(replay, Some(name))).into();
        Self { all, active: 0, difference: Some(difference) }
    }

    pub(crate) fn all(&self) -> &[Run] {
        &self.all
    }

    pub(crate) fn all_mut(&mut self) -> &mut [Run] {
        &mut self.all
    }

    pub(crate) fn active(&self) -> &Run {
        &self.all[self.active]
    }

    pub(crate) fn active_index(&self) -> usize {
        self.active
    }

    pub(crate) fn is_pair(&self) -> bool {
        self.all.len() == 2
    }

    pub(crate) fn trace(&self) -> &Trace {
        self.active().replay.trace()
    }

    /// The step after which the state is shown.
    pub(crate) fn cursor(&self) -> u64 {
        self.active().replay.step().number
    }

    pub(crate) fn time(&self) -> f64 {
        self.active().replay.step().time
    }

    pub(crate) fn clock(&self) -> Clock {
        self.trace().clock()
    }

    /// The first or the last step.
    pub(crate) fn edge(&self, direction: Direction) -> u64 {
        match direction {
            Direction::Backward => self.trace().first_step(),
            Direction::Forward => self.trace().last_step(),
        }
    }

    /// Where two runs part.
    pub(crate) fn parting_step(&self) -> Option<u64> {
        self.difference.as_ref().map(Difference::step)
    }

    /// What stands above the panes throughout: why the run ended badly, or how two runs part.
    pub(crate) fn banner(&self) -> Option<String> {
        if let Some(difference) = &self.difference {
            return Some(difference.clauses().join("; "));
        }
        self.trace().failure().map(Failure::headline).or_else(|| self.trace().ending())
    }

    pub(super) fn switch(&mut self) {
        self.active = 1 - self.active;
    }

    /// Moves every run, even if one fails to move.
    pub(super) fn seek(&mut self, step: u64) -> Result<(), Error> {
        let step = step.clamp(self.trace().first_step(), self.trace().last_step());
        let (moved, has_parted) = (self.all[self.active].replay.seek(step), self.has_parted());
        let [first, second] = &mut self.all[..] else { return moved };
        let (active, other) = if self.active == 0 { (first, second) } else { (second, first) };
        moved.and(if has_parted {
            other.seek_like(active.replay.step())
        } else {
            other.replay.seek(step)
        })
    }

    /// Whether the cursor is past the step after which equal numbers no longer mean equal steps.
    pub(crate) fn has_parted(&self) -> bool {
        let parting = self.difference.as_ref().and_then(|difference| difference.behaviour.as_ref());
        parting.is_some_and(|parting| self.cursor() > parting.step)
    }

    /// Has the other run show the process that the active one does, which the user may have `chosen`.
    pub(super) fn pair_with(&mut self, chosen: Option<&Name>) {
        let running = self.active().replay.step().process.as_ref().filter(|_| self.has_parted());
        let shown = chosen.or(running).cloned();
        for (index, run) in self.all.iter_mut().enumerate() {
            run.is_follower = index != self.active;
            let like = |name: &Name| {
                run.replay.process_like(name).unwrap_or(Name { id: u64::MAX, ..name.clone() })
            };
            run.counterpart = shown.as_ref().filter(|_| run.is_follower).map(like);
        }
    }

    pub(super) fn list_ids(&mut self) {
        self.all.iter_mut().for_each(Run::list_ids);
    }
}
