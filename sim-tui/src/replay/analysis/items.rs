//! The events that move an item, and the variables that hold it.

use std::cmp::Reverse;
use std::sync::Arc;

use simstep_core::__cli::value::Compound;

use crate::replay::events::{Event, Kind, Step};
use crate::replay::state::Note;

/// An event, with its step.
#[derive(Clone)]
pub(super) struct Place(pub Arc<Step>, pub usize);

impl Place {
    pub fn event(&self) -> &Event {
        &self.0.events[self.1]
    }

    /// The queue and the item's number in it.
    pub fn key(&self) -> Option<(u64, u64)> {
        Some((self.event().thing.as_ref()?.id, self.event().item.as_ref()?.serial?))
    }

    pub fn all(step: &Arc<Step>) -> impl DoubleEndedIterator<Item = Place> + use<> {
        let step = step.clone();
        (0..step.events.len()).map(move |at| Place(step.clone(), at))
    }
}

pub(super) fn is_put(event: &Event) -> bool {
    event.item.is_some() && matches!(event.kind, Kind::Put | Kind::Lose)
}

pub(super) fn is_get(event: &Event) -> bool {
    event.item.is_some() && matches!(event.kind, Kind::Get | Kind::Remove)
}

pub(super) fn text_of(place: &Place) -> Option<&str> {
    place.event().item.as_ref()?.text.as_deref()
}

/// Whether a value is the item, perhaps inside a `Some` or the like.
fn is_item(item: &str, value: &str) -> bool {
    value == item || value.contains(&format!("({item})"))
}

pub(super) fn is_listed(item: &str, list: &str) -> bool {
    Compound::of(list)
        .is_some_and(|list| list.bracket == '[' && list.parts.iter().any(|it| it.text == item))
}

/// The variable that an item is bound to once it is got.
pub(super) fn holder(get: &Place) -> Option<&Note> {
    let (Place(step, at), text) = (get, text_of(get)?);
    let notes = step.events[*at..].iter().filter_map(|event| step.changes.notes.get(event.note?));
    notes.map(|noted| &noted.note).find(|it| is_item(text, &it.text) || is_listed(text, &it.text))
}

/// The gets that came with `get`, itself among them.
fn members(get: &Place) -> impl DoubleEndedIterator<Item = Place> {
    Place::all(&get.0).filter(|it| is_get(it.event()) && it.event().thing == get.event().thing)
}

/// Another get of the same batch, if the text of `put` is that of its item and not that of `get`.
pub(super) fn better_source(get: &Place, put: &Place) -> Option<Place> {
    let text = text_of(put).filter(|&text| Some(text) != text_of(get))?;
    members(get).find(|it| text_of(it) == Some(text))
}

/// The gets that came with `get`. The items that the step `asked` had in a variable come first,
/// the latest before the others.
pub(super) fn batch_of(get: &Place, asked: &Step) -> Vec<Place> {
    let mut batch = Vec::from_iter(members(get).rev());
    batch.sort_by_cached_key(|get| {
        let has_it = |value: &str| text_of(get).is_some_and(|item| is_item(item, value));
        let notes = || asked.changes.notes.iter();
        let overwritten = notes().rposition(|it| it.before.as_deref().is_some_and(has_it));
        Reverse((notes().rposition(|it| has_it(&it.note.text)), overwritten))
    });
    batch
}
