//! The keys, as one table that drives the input, the help screen and the hint line.

use super::action::Action::{self, *};
use super::key::Key::{self, Char, Control};
use super::pane_id::PaneId;
use crate::replay::Direction::{Backward, Forward};

/// Keys that the help screen explains together.
#[derive(Debug)]
pub(crate) struct Binding {
    pub(crate) keys: &'static [(Key, Action)],
    pub(crate) help: &'static str,
}

impl Binding {
    pub(crate) fn label(&self) -> String {
        self.keys.iter().map(|(key, _)| key.to_string()).collect::<Vec<_>>().join(" ")
    }
}

/// A titled part of the help screen.
#[derive(Debug)]
pub(crate) struct Section {
    pub(crate) title: &'static str,
    pub(crate) bindings: &'static [Binding],
}

const fn bind(help: &'static str, keys: &'static [(Key, Action)]) -> Binding {
    Binding { keys, help }
}

/// Where two keys go opposite ways, the one that goes back comes first.
#[rustfmt::skip]
pub(crate) const SECTIONS: &[Section] = &[
    Section { title: "Move", bindings: &[
        bind("previous, next step", &[
            (Key::Left, Step(Backward)), (Key::Right, Step(Forward)),
            (Char('h'), Step(Backward)), (Char('l'), Step(Forward)),
        ]),
        bind("previous, next event within the step", &[
            (Char('('), Event(Backward)), (Char(')'), Event(Forward)),
        ]),
        bind("previous, next instant", &[
            (Key::ShiftLeft, Instant(Backward)), (Key::ShiftRight, Instant(Forward)),
            (Char('H'), Instant(Backward)), (Char('L'), Instant(Forward)),
        ]),
        bind("previous, next step of the selected process", &[
            (Char('p'), StepOfProcess(Backward)), (Char('n'), StepOfProcess(Forward)),
        ]),
        bind("previous, next change of the selected thing", &[
            (Char('['), ChangeOfThing(Backward)), (Char(']'), ChangeOfThing(Forward)),
        ]),
        bind("start, end (gg also goes to the start)", &[
            (Key::Home, Edge(Backward)), (Key::End, Edge(Forward)), (Char('G'), Edge(Forward)),
        ]),
        bind("go to a step or a time", &[(Char('g'), AskDestination), (Char(':'), AskDestination)]),
        bind("go to the failure, or to where two runs part", &[(Char('!'), Trouble)]),
        bind("previous, next step that simstep blame names", &[
            (Char('{'), Rise(Backward)), (Char('}'), Rise(Forward)),
        ]),
        bind("back, forward through earlier jumps", &[
            (Char('o'), Retrace(Backward)), (Char('i'), Retrace(Forward)),
            (Key::Backspace, Retrace(Backward)),
        ]),
        bind("set or clear a bookmark", &[(Char('m'), ToggleBookmark)]),
        bind("previous, next bookmark", &[
            (Char('"'), Bookmark(Backward)), (Char('\''), Bookmark(Forward)),
        ]),
        bind("play backwards, forwards; pause", &[
            (Char('r'), Play(Backward)), (Char(' '), Play(Forward)),
        ]),
        bind("play slower, faster", &[(Char('<'), Speed(Backward)), (Char('>'), Speed(Forward))]),
    ]},
    Section { title: "Ask", bindings: &[
        bind("why this step ran, or why the selected process waits", &[(Char('w'), Why)]),
        bind("show only the steps that led to this one", &[(Char('W'), LedTo)]),
        bind("follow the step's item, both ways", &[(Char('e'), Follow)]),
        bind("list the findings and other leads", &[(Char('a'), Findings)]),
        bind("open this step in gdb or lldb", &[(Char('D'), Debug)]),
        bind("search backwards, forwards", &[
            (Char('\\'), AskSearch(Backward)), (Char('/'), AskSearch(Forward)),
        ]),
        bind("previous, next hit of the search", &[
            (Char(','), Hit(Backward)), (Char('.'), Hit(Forward)),
        ]),
        bind("add a breakpoint", &[(Char('b'), AskBreakpoint)]),
        bind("list the breakpoints, and switch them on and off", &[(Char('B'), ListBreakpoints)]),
        bind("continue backwards, forwards to a breakpoint", &[
            (Char('C'), Continue(Backward)), (Char('c'), Continue(Forward)),
        ]),
        bind("filter the events", &[(Char('f'), AskFilter)]),
        bind("show and hide messages by logger flag", &[(Char('F'), ListFlags)]),
    ]},
    Section { title: "Look", bindings: &[
        bind("up, down in the focused pane", &[
            (Key::Up, Row(Backward)), (Key::Down, Row(Forward)),
            (Char('k'), Row(Backward)), (Char('j'), Row(Forward)),
        ]),
        bind("a page up, down", &[
            (Key::PageUp, Page(Backward)), (Key::PageDown, Page(Forward)),
            (Control('u'), Page(Backward)), (Control('d'), Page(Forward)),
        ]),
        bind("focus the previous, next pane", &[
            (Key::BackTab, CycleFocus(Backward)), (Key::Tab, CycleFocus(Forward)),
        ]),
        bind("show and focus the pane with that number", &[
            (Char('1'), Focus(PaneId::Events)), (Char('2'), Focus(PaneId::Source)),
            (Char('3'), Focus(PaneId::Processes)), (Char('4'), Focus(PaneId::Things)),
            (Char('5'), Focus(PaneId::Details)), (Char('6'), Focus(PaneId::Calendar)),
            (Char('7'), Focus(PaneId::Chart)), (Char('8'), Focus(PaneId::Lanes)),
            (Char('9'), Focus(PaneId::Sequence)),
        ]),
        bind("open the selected row, or fold a value", &[(Key::Enter, Open)]),
        bind("close, let go, or cancel a scan", &[(Key::Escape, Close)]),
        bind("give the focused pane the whole screen, and back", &[(Char('z'), Maximise)]),
        bind("select the previous, next thing", &[
            (Char('T'), CycleThing(Backward)), (Char('t'), CycleThing(Forward)),
        ]),
        bind("show the source of the caller, the callee", &[
            (Char('K'), Frame(Backward)), (Char('J'), Frame(Forward)),
        ]),
        bind("show or hide the chart, the lanes", &[
            (Char('v'), Toggle(PaneId::Chart)), (Char('V'), Toggle(PaneId::Lanes)),
        ]),
        bind("show or hide the sequence of messages", &[(Char('s'), Toggle(PaneId::Sequence))]),
        bind("zoom the chart and the lanes out, in", &[
            (Char('-'), Zoom(Backward)), (Char('+'), Zoom(Forward)), (Char('='), Zoom(Forward)),
        ]),
        bind("zoom out to the whole run", &[(Char('0'), ZoomToFit)]),
        bind("switch to the other run of a diff", &[(Char('x'), SwitchRun)]),
        bind("this list of keys", &[(Char('?'), Help)]),
        bind("quit", &[(Char('q'), Quit), (Control('c'), Quit)]),
    ]},
];

fn all() -> impl Iterator<Item = (Key, Action)> {
    let bindings = SECTIONS.iter().flat_map(|section| section.bindings);
    bindings.flat_map(|binding| binding.keys).copied()
}

pub(crate) fn action(key: Key) -> Option<Action> {
    all().find(|(bound, _)| *bound == key).map(|(_, action)| action)
}

/// The first key of each action, as in `←/→`.
pub(crate) fn label(actions: &[Action]) -> String {
    let first_key = |action| all().find(|(_, bound)| bound == action);
    let keys: Vec<_> =
        actions.iter().filter_map(first_key).map(|(key, _)| key.to_string()).collect();
    // Between brackets a slash would read as a key.
    keys.join("/").replace("[/]", "[ ]")
}

/// A word for some actions, on the line at the foot of the screen.
pub(crate) type Hint = (&'static [Action], &'static str);

pub(crate) const STEP: Hint = (&[Step(Backward), Step(Forward)], "step");
pub(crate) const PROCESS: Hint = (&[StepOfProcess(Backward), StepOfProcess(Forward)], "process");
pub(crate) const CHANGE: Hint = (&[ChangeOfThing(Backward), ChangeOfThing(Forward)], "change");
pub(crate) const ZOOM: Hint = (&[Zoom(Backward), Zoom(Forward)], "zoom");
pub(crate) const ROWS: &[Action] = &[Row(Backward), Row(Forward)];
pub(crate) const BACK: Hint = (&[Close], "back");

/// These end every hint line, however narrow.
pub(crate) const LAST_HINTS: &[Hint] = &[(&[Help], "help"), (&[Quit], "quit")];
pub(crate) const COMPARISON_HINTS: &[Hint] = &[(&[SwitchRun], "side"), (&[Trouble], "parting")];
pub(crate) const PLAYING_HINTS: &[Hint] =
    &[(&[Play(Forward)], "pause"), (&[Speed(Backward), Speed(Forward)], "speed")];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice() {
        for (key, bound) in all() {
            assert_eq!(all().filter(|(other, _)| *other == key).count(), 1, "{key}");
            assert_eq!(action(key), Some(bound));
        }
    }

    #[test]
    fn the_number_in_a_title_focuses_that_pane() {
        for pane in PaneId::ALL.into_iter().filter(|pane| *pane != PaneId::Why) {
            assert_eq!(label(&[Focus(pane)]).len(), 1, "{pane:?}");
        }
    }
}
