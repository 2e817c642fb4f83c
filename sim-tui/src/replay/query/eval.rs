//! Decides whether an expression holds for an event.

use simstep_core::__cli::trace::ThingKind;
use simstep_core::__cli::value::{Compound, DEEPEST};

use super::passing::Passing;
use super::pattern::{contains_in_any_case, mask, matches, with_family, with_outer_states};
use super::syntax::{Expr, Field, Figure, Operator, Test};
use crate::replay::events::{Event, Kind, Player, Step};
use crate::replay::state::{Process, Role, Thing};
use crate::replay::trace::{Clock, number};

/// An event and the state after its step, or only a state.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub player: &'a Player,
    /// It has caught up with the player's state.
    pub passing: &'a Passing<'a>,
    pub time: f64,
    pub step: Option<&'a Step>,
    pub event: Option<&'a Event>,
    pub moment: Moment,
}

/// When within the step its variables are read.
#[derive(Clone, Copy)]
pub(super) enum Moment {
    Event,
    /// By the place of a note among those of the step.
    Before(usize),
    After(usize),
}

impl<'a> Scope<'a> {
    pub fn of_state(player: &'a Player, passing: &'a Passing<'a>) -> Self {
        let time = player.state.time;
        Self { player, passing, time, step: None, event: None, moment: Moment::Event }
    }

    /// The step that the player has just played.
    pub fn of_step(player: &'a Player, passing: &'a Passing<'a>, step: &'a Step) -> Self {
        Self { time: step.time, step: Some(step), ..Self::of_state(player, passing) }
    }

    pub fn at(self, event: &'a Event) -> Self {
        Self { event: Some(event), ..self }
    }

    pub fn events(&self) -> &'a [Event] {
        self.step.map_or(&[], |step| &step.events)
    }

    /// Whether the state alone decides the expression.
    pub fn can_decide(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Any(parts) | Expr::All(parts) => parts.iter().all(|part| self.can_decide(part)),
            Expr::Not(inner) => self.can_decide(inner),
            Expr::Field(Field::Time | Field::Step, _) => true,
            Expr::Value(subject, _) => self.passing.verdict(subject).is_some(),
            _ => false,
        }
    }

    /// Whether some state could show that the expression holds for no event.
    pub fn can_rule_out(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Any(parts) => parts.iter().all(|part| self.can_rule_out(part)),
            Expr::All(parts) => parts.iter().any(|part| self.can_rule_out(part)),
            other => self.can_decide(other),
        }
    }

    /// Whether this state shows that.
    pub fn rules_out(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Any(parts) => parts.iter().all(|part| self.rules_out(part)),
            Expr::All(parts) => parts.iter().any(|part| self.rules_out(part)),
            other => self.can_decide(other) && !self.holds(other),
        }
    }

    pub fn holds(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Any(parts) => parts.iter().any(|part| self.holds(part)),
            Expr::All(parts) => parts.iter().all(|part| self.holds(part)),
            Expr::Not(inner) => !self.holds(inner),
            Expr::Kind(kinds) => self.event.is_some_and(|event| kinds.contains(&event.kind)),
            Expr::Search(word) => self.step.zip(self.event).is_some_and(|(step, event)| {
                let has_word = |text: &str| contains_in_any_case(text, word);
                let mut watched =
                    step.changes.notes.iter().filter(|it| it.note.role == Role::Watch);
                event.kind.name() == word
                    || has_word(step.actor())
                    || has_word(&event.text)
                    || watched.any(|it| has_word(&it.note.text))
            }),
            Expr::LedTo(_, past) => {
                self.step.zip(past.get()).is_some_and(|(step, past)| past.contains(step.number))
            }
            Expr::Field(field, test) => self.field(*field, test),
            Expr::Value(subject, test) => (self.passing.verdict(subject))
                .or_else(|| self.test_value(&subject.whole, &|text| test.accepts_value(text)))
                .unwrap_or(false),
        }
    }

    fn field(&self, field: Field, test: &Test) -> bool {
        let (step, event) = match (field, self.step.zip(self.event)) {
            (Field::Time, _) => return test.accepts_time(self.time, self.player.state.clock),
            (Field::Step, _) => return test.accepts_number(self.player.next as f64 - 1.0),
            (_, Some(both)) => both,
            (_, None) => return false,
        };
        let location = event.location.as_ref().or(step.location.as_ref());
        match field {
            Field::Process => test.accepts_any(with_family(step.actor())),
            Field::Target => {
                test.accepts_any(event.target.iter().flat_map(|t| with_family(&t.name)))
            }
            Field::Thing => test.accepts_any(event.things().map(|thing| &*thing.name)),
            Field::State => {
                let path = self.process().and_then(|process| process.state.as_deref());
                test.accepts_any(path.into_iter().flat_map(with_outer_states))
            }
            Field::Flag => match mask(&test.text) {
                Some(mask) => (event.flags & mask != 0) != (test.operator == Operator::Unequal),
                None => test.accepts_flags(self.player.trace.flag_names(event.flags)),
            },
            Field::Text => test.accepts_any([&*event.text]),
            Field::Message => event.kind == Kind::Log && test.accepts_any([&*event.text]),
            Field::File => test.accepts_any(location.into_iter().flat_map(|at| {
                [&*at.path, at.path.rsplit(['/', '\\']).next().unwrap_or_default()]
            })),
            Field::Value => event.value.is_some_and(|value| test.accepts_number(value)),
            Field::Line => location.is_some_and(|at| test.accepts_number(at.line.into())),
            Field::Kind | Field::LedTo | Field::Time | Field::Step => false,
        }
    }

    pub fn process(&self) -> Option<&Process> {
        let step = self.step?;
        self.player.state.process(step.process.as_ref()?.id).or(step.changes.ended.as_ref())
    }
}

impl Test {
    /// The time that it compares with.
    pub fn time(&self, clock: Clock) -> Option<f64> {
        self.number.or_else(|| clock.read(&self.text).ok())
    }

    pub fn accepts_time(&self, time: f64, clock: Clock) -> bool {
        let wanted = self.time(clock);
        let is_as_shown = !self.operator.is_order() && clock.show(time) == self.text;
        self.compares(wanted.filter(|_| is_as_shown).unwrap_or(time), wanted)
    }

    pub fn accepts_number(&self, value: f64) -> bool {
        self.compares(value, self.number)
    }

    fn compares(&self, value: f64, wanted: Option<f64>) -> bool {
        let Some(wanted) = wanted else { return self.operator == Operator::Unequal };
        // A rounded number that was copied from the screen finds what was shown.
        let is_equal = || value == wanted || (wanted.fract() != 0.0 && number(value) == self.text);
        match self.operator {
            Operator::Equal => is_equal(),
            Operator::Unequal => !is_equal(),
            Operator::Less => value < wanted,
            Operator::AtMost => value <= wanted,
            Operator::Greater => value > wanted,
            Operator::AtLeast => value >= wanted,
            Operator::Contains => number(value).contains(&self.text),
        }
    }

    /// `=` and `~` need one of the texts to match, and `!=` needs none to.
    pub fn accepts_any<'a>(&self, texts: impl IntoIterator<Item = &'a str>) -> bool {
        let mut texts = texts.into_iter();
        match self.operator {
            Operator::Equal => texts.any(|text| matches(&self.text, text)),
            Operator::Unequal => !texts.any(|text| matches(&self.text, text)),
            Operator::Contains => {
                let part = self.text.to_lowercase();
                texts.any(|text| contains_in_any_case(text, &part))
            }
            _ => false,
        }
    }

    fn accepts_flags<'a>(&self, mut names: impl Iterator<Item = &'a str>) -> bool {
        names.any(|name| self.names_flag(name)) != (self.operator == Operator::Unequal)
    }

    /// Flags are named in any case.
    pub fn names_flag(&self, name: &str) -> bool {
        let (pattern, name) = (self.text.to_lowercase(), name.to_lowercase());
        match self.operator {
            Operator::Contains => name.contains(&pattern),
            _ => matches(&pattern, &name),
        }
    }

    /// A value as `Debug` wrote it: a number if both sides are, and text otherwise.
    /// A number is also found inside `Some` or a cell.
    pub fn accepts_value(&self, text: &str) -> bool {
        let layers = std::iter::successors(Some(text), |text| Compound::of(text)?.wrapped());
        match layers.take(DEEPEST).last().unwrap_or(text).parse() {
            Ok(value) if self.number.is_some() && self.operator != Operator::Contains => {
                self.accepts_number(value)
            }
            _ => self.accepts_any([text, text.trim_matches(['"', '\''])]),
        }
    }

    pub fn accepts_thing(&self, thing: &Thing, figure: Figure) -> bool {
        let capacity = thing.capacity.unwrap_or(f64::INFINITY);
        let value = match (figure, thing.value.as_deref()) {
            _ if !figure.applies_to(thing.kind) => None,
            (Figure::Value, Some(path)) if thing.kind == ThingKind::Machine => {
                return self.accepts_any(with_outer_states(path));
            }
            (Figure::Value, Some(text)) => return self.accepts_value(text),
            (Figure::Value, None) if thing.kind == ThingKind::Event => {
                return self.accepts_value("pending");
            }
            (Figure::Value | Figure::Level | Figure::InUse | Figure::Len | Figure::Mean, _) => {
                thing.level()
            }
            (Figure::Waiting, _) => Some(thing.waiting as f64),
            (Figure::Capacity, _) => Some(capacity),
            (Figure::Available, _) => Some((capacity - thing.level().unwrap_or(0.0)).max(0.0)),
            (Figure::Holders, _) => Some(thing.holders as f64),
            (Figure::Count, _) => Some(thing.samples as f64),
        };
        value.is_some_and(|value| self.accepts_number(value))
    }
}

impl Figure {
    pub fn applies_to(self, kind: ThingKind) -> bool {
        use ThingKind::{
            Barrier, Container, Event, Gauge, Pool, PriorityQueue, Queue, Resource, Tally, Var,
        };
        let is_bounded = matches!(kind, Resource | Pool | Queue | PriorityQueue | Container);
        match self {
            Figure::Level => is_bounded || matches!(kind, Var | Gauge),
            Figure::Waiting => is_bounded || matches!(kind, Event | Barrier),
            Figure::Capacity => is_bounded,
            Figure::InUse | Figure::Available | Figure::Holders => matches!(kind, Resource | Pool),
            Figure::Len => matches!(kind, Queue | PriorityQueue),
            Figure::Value => kind != Barrier,
            Figure::Count | Figure::Mean => kind == Tally,
        }
    }
}
