//! The moves and the questions that need a scan of the trace first.

use super::scan::ScanOutcome;
use super::shared::Context;
use crate::replay::{Direction, Explanation, Hit, Inquiry, Measure, Query, Question, Target};
use crate::ui::input::{Action, Purpose, keys};

impl Context {
    pub(crate) fn go_to_instant(&mut self, direction: Direction) {
        self.find(Target::Instant, direction, "instant", ScanOutcome::Seek);
    }

    pub(crate) fn go_to_step_of_process(&mut self, direction: Direction) {
        let Some(process) = self.selected_process() else {
            return self.remark("a closure ran in this step; 3 selects a process");
        };
        let what = format!("step of {process}");
        self.find(Target::Process(process.id), direction, &what, ScanOutcome::Jump);
    }

    pub(crate) fn go_to_change_of_thing(&mut self, direction: Direction) {
        let Some(thing) = self.selection.thing() else {
            return self.remark("there is no thing to follow at this step");
        };
        let what = format!("change of {thing}");
        self.find(Target::Thing(thing.id), direction, &what, ScanOutcome::Jump);
    }

    pub(crate) fn search(&mut self, query: Query, direction: Direction) {
        self.search = Some(query);
        self.go_to_hit(direction);
    }

    pub(crate) fn go_to_hit(&mut self, direction: Direction) {
        let Some(query) = self.search.clone() else {
            return self.remark("nothing has been searched for; / searches");
        };
        self.find_hit(query, direction, Action::Hit);
    }

    pub(crate) fn go_to_breakpoint(&mut self, direction: Direction) {
        let Some(query) = self.breakpoints.combined() else {
            self.jump(self.runs.edge(direction));
            return self.remark("no breakpoint stood in the way; b adds one, o jumps back");
        };
        self.find_hit(query, direction, Action::Continue);
    }

    pub(crate) fn toggle_play(&mut self, direction: Direction) {
        let was_playing = self.playback.direction();
        self.playback.pause();
        // Space pauses whichever way the run is playing.
        if was_playing.is_some_and(|was| was == direction || direction == Direction::Forward) {
            return;
        }
        let (from, query) = (self.runs.cursor(), self.breakpoints.combined());
        self.start_scan("looking for the breakpoint to stop at", move |trace, progress| {
            let breakpoint = match query {
                Some(query) => trace.find(&Target::Query(query), from, direction, progress)?,
                None => None,
            };
            Ok(ScanOutcome::Play { direction, breakpoint })
        });
    }

    /// Asks why the step ran, why the chosen process waits, or why the run is stuck.
    pub(crate) fn explain(&mut self) {
        let run = self.runs.active();
        let running = run.replay.step().process.as_ref();
        let chosen = self.selection.chosen_process();
        let question = match chosen {
            Some(process) if run.replay.process(process.id).is_none() => {
                return self.remark(format!("{process} is not alive at this step"));
            }
            Some(process) if chosen != running => Question::Wait(process.clone()),
            None if run.is_at_deadlock() => Question::Deadlock,
            _ => Question::Step,
        };
        let inquiry = Inquiry::new(question, &run.replay);
        self.start_scan("tracing the causes", move |trace, progress| {
            inquiry.answer(trace, progress).map(ScanOutcome::Explanation)
        });
    }

    pub(crate) fn follow(&mut self) {
        let origin = self.runs.cursor();
        self.start_scan("following the item", move |trace, progress| {
            let miss = "this step moves no item, and its process has none from a queue";
            let journeys = Explanation::of_items(trace, origin, progress)?;
            Ok(journeys.map_or(ScanOutcome::Miss(miss.into()), ScanOutcome::Steps))
        });
    }

    pub(crate) fn list_findings(&mut self) {
        let origin = self.runs.cursor();
        self.start_scan("looking for leads", move |trace, progress| {
            let findings = Explanation::of_findings(trace, origin, progress)?;
            Ok(findings
                .map_or(ScanOutcome::Miss("no findings, and no leads".into()), ScanOutcome::Steps))
        });
    }

    pub(crate) fn filter_to_past(&mut self) {
        let text = format!("led_to={}", self.runs.cursor());
        self.start_scan("tracing the causes", move |trace, progress| {
            Ok(ScanOutcome::Query(Purpose::Filter, Query::compile(&text, trace, progress)?))
        });
    }

    pub(crate) fn jump_to_hit(&mut self, step: u64, query: &Query) {
        // An open answer would hide the events of the hit.
        self.close_why();
        self.jump(step);
        let Some(Hit { event, thing, is_of_line }) = self.runs.active().replay.hit(query) else {
            return;
        };
        if let Some(thing) = thing {
            self.selection.plot(thing, if is_of_line { Measure::Waiting } else { Measure::Level });
        }
        self.point_at_event(event);
    }

    /// A run opens at its failure, where nothing lies ahead, so a miss names the key to turn round.
    fn find_hit(&mut self, query: Query, direction: Direction, action: fn(Direction) -> Action) {
        let (from, later) = (self.runs.cursor(), direction.comparative());
        let turn = keys::label(&[action(direction.opposite())]);
        let is_here = self.runs.active().replay.hit(&query).is_some_and(|hit| hit.event.is_some());
        let here = if is_here { " besides this step" } else { "" };
        let miss = format!("no {later} hit for {query}{here} ({turn} looks the other way)");
        self.start_scan(format!("looking for {query}"), move |trace, progress| {
            let found = trace.find(&Target::Query(query.clone()), from, direction, progress)?;
            Ok(found.map_or(ScanOutcome::Miss(miss), |step| ScanOutcome::Hit(step, query)))
        });
    }

    fn find(
        &mut self,
        target: Target,
        direction: Direction,
        what: &str,
        go: fn(u64) -> ScanOutcome,
    ) {
        let (from, later) = (self.runs.cursor(), direction.comparative());
        let miss = format!("no {later} {what}");
        self.start_scan(
            format!("looking for the nearest {later} {what}"),
            move |trace, progress| {
                let found = trace.find(&target, from, direction, progress)?;
                Ok(found.map_or(ScanOutcome::Miss(miss), go))
            },
        );
    }
}
