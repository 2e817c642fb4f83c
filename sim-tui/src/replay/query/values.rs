//! Looks up an expression's names among the model's variables, items and watched values.

use super::eval::{Moment, Scope};
use super::syntax::{Expr, Field};
use crate::replay::state::Note;
use crate::replay::trace::{split_path, test_field};

/// Within a step, a name is looked for among this many notes on each side.
const REACH: usize = 256;

/// Whether a value passes; none if it lacks the field.
type Judge<'a> = &'a dyn Fn(&str) -> Option<bool>;

impl Scope<'_> {
    /// Whether the value, or the field of one, that `path` names passes.
    pub(super) fn test_value(&self, path: &str, pass: &dyn Fn(&str) -> bool) -> Option<bool> {
        let (name, fields) = split_path(path);
        let field = |text: &str| test_field(text, fields, pass);
        let item = || self.event?.item.as_ref().filter(|_| name == "item")?.text.as_deref();
        // A watched expression may have dots in its name.
        (self.test_named(path, &|text| test_field(text, "", pass)))
            .or_else(|| self.test_named(name, &field))
            .or_else(|| field(item()?))
            .or_else(|| self.test_named("self", &|text| test_field(text, path, pass)))
    }

    fn test_named(&self, name: &str, judge: Judge<'_>) -> Option<bool> {
        let noted = &self.step?.changes.notes;
        let test = |note: &Note| (*note.name == *name).then(|| judge(&note.text)).flatten();
        // That of the latest call wins. A snapshot lists notes in another order than they came in.
        let standing = || {
            let tested = self.process()?.notes.iter().filter_map(|it| Some((it, test(it)?)));
            tested.max_by_key(|(note, _)| (note.frame, note.is_local())).map(|(_, passes)| passes)
        };
        let (at, is_done) = match (self.moment, self.event.and_then(|event| event.note)) {
            (Moment::Before(at), _) => (at, false),
            (Moment::After(at), _) | (Moment::Event, Some(at)) => (at, true),
            (Moment::Event, None) => {
                // A variable has an event for each value, but these have none.
                let others = noted.iter().map(|it| &it.note).filter(|note| !note.is_local());
                let last = noted.iter().rev().take(REACH).find_map(|it| test(&it.note));
                return others.filter_map(test).max().max(last.or_else(standing));
            }
        };
        let (earlier, later) = noted.split_at(at + usize::from(is_done));
        let own = later.first().filter(|it| !is_done && *it.note.name == *name);
        if let Some(own) = own {
            return judge(own.before.as_deref()?);
        }
        earlier.iter().rev().take(REACH).find_map(|it| test(&it.note)).or_else(|| {
            match later.iter().take(REACH).find(|it| *it.note.name == *name) {
                Some(next) => judge(next.before.as_deref()?),
                None => standing(),
            }
        })
    }

    /// Whether an expression is of variables alone, and perhaps their process.
    pub(super) fn is_of_locals(&self, expr: &Expr) -> bool {
        fn has_not(expr: &Expr) -> bool {
            match expr {
                Expr::Any(parts) | Expr::All(parts) => parts.iter().any(has_not),
                expr => matches!(expr, Expr::Not(_)),
            }
        }
        let noted = self.step.into_iter().flat_map(|step| &step.changes.notes).map(|it| &it.note);
        let notes = self.process().into_iter().flat_map(|process| &process.notes).chain(noted);
        let (mut has_value, mut has_other) = (false, has_not(expr));
        expr.leaves(&mut |leaf| match leaf {
            Expr::Value(subject, _) => {
                let (name, _) = split_path(&subject.whole);
                let is_noted =
                    |note: &Note| !note.is_local() && [name, &subject.whole].contains(&&*note.name);
                has_value = true;
                has_other |= name == "item"
                    || self.passing.verdict(subject).is_some()
                    || notes.clone().any(is_noted);
            }
            leaf => has_other |= !matches!(leaf, Expr::Field(Field::Process, _)),
        });
        has_value && !has_other
    }
}
