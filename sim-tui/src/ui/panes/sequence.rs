//! A column for each process, and an arrow for all that passes between them.

mod diagram;

use std::ops::Range;
use std::time::Instant;

use self::diagram::{Diagram, Span};
use super::pane::{Motion, Pane};
use super::view::PaneView;
use crate::replay::{Arrow, ArrowKind, Direction, End, Name};
use crate::ui::context::{CachedJob, Context};
use crate::ui::input::{Action, Hint, PaneId, keys};
use crate::ui::layout::Layout;
use crate::ui::widgets::{Ink, Text, marks, text, window};

/// The steps that are read move on in blocks of this many.
const BLOCK: u64 = 1024;
/// An arrow that is longer than this many blocks may be missing.
const REACH: u64 = 4;
const COLUMN_WIDTHS: Range<usize> = 6..14;

/// The arrows around the cursor, and a row for each of their ends.
struct Sequence {
    arrows: Vec<Arrow>,
    /// In order of time, each with its arrow and whether it is the sending.
    rows: Vec<(u64, bool, usize)>,
}

impl Sequence {
    fn new(arrows: Vec<Arrow>) -> Self {
        let ends = |(at, arrow): (usize, &Arrow)| {
            [(arrow.from.step, true, at), (arrow.to.step, false, at)]
        };
        let mut rows = Vec::from_iter(arrows.iter().enumerate().flat_map(ends));
        rows.sort_unstable();
        Self { arrows, rows }
    }

    /// The first row at or after a step.
    fn row_at(&self, step: u64) -> usize {
        self.rows.partition_point(|row| row.0 < step)
    }

    /// The end that a row is of, and the other.
    fn ends(&self, row: usize) -> [&End; 2] {
        let (_, is_sending, arrow) = self.rows[row];
        let Arrow { from, to, .. } = &self.arrows[arrow];
        if is_sending { [from, to] } else { [to, from] }
    }

    /// The processes of the rows nearest to `middle`, in order of spawning.
    fn columns(&self, shown: &Range<usize>, middle: usize, most: usize) -> Vec<Option<Name>> {
        let (mut nearest, mut columns) = (Vec::from_iter(shown.clone()), Vec::new());
        nearest.sort_by_key(|row| row.abs_diff(middle));
        for End { process, .. } in nearest.into_iter().flat_map(|row| self.ends(row)) {
            if columns.len() < most && !columns.contains(process) {
                columns.push(process.clone());
            }
        }
        columns.sort();
        columns
    }

    fn spans(&self, shown: &Range<usize>, columns: &[Option<Name>]) -> Vec<Span> {
        let column = |end: &End| columns.iter().position(|process| *process == end.process);
        let row = |key| {
            self.rows.partition_point(|row| *row < key).cast_signed() - shown.start.cast_signed()
        };
        let spans =
            self.arrows.iter().enumerate().filter_map(|(at, Arrow { kind, from, to, .. })| {
                let columns = [column(from)?, column(to)?];
                let rows = [row((from.step, true, at)), row((to.step, false, at))];
                (rows[1] >= 0 && rows[0] < shown.len().cast_signed()).then(|| Span {
                    columns,
                    rows,
                    ink: ink(*kind),
                })
            });
        spans.collect()
    }
}

fn ink(kind: ArrowKind) -> Ink {
    match kind {
        ArrowKind::Item => Ink::Holding,
        ArrowKind::Interrupt => Ink::Waiting,
        ArrowKind::HandOver => Ink::Message,
    }
}

fn name(process: Option<&Name>) -> &str {
    process.map_or("closure", |process| &process.name)
}

#[derive(Default)]
pub(crate) struct SequencePane {
    /// By the run and the block.
    sequence: CachedJob<(usize, u64), Sequence>,
}

impl SequencePane {
    fn sequence(&self) -> Option<&Sequence> {
        self.sequence.answer()?.1.ok()
    }
}

impl Pane for SequencePane {
    fn draw(&mut self, view: &mut PaneView<'_, '_>) {
        let progress =
            self.sequence.percent().map(|it| text(format!("reading {it}%"), Ink::Accent));
        view.title("Sequence", progress.clone().unwrap_or_default());
        let sequence = match self.sequence.answer() {
            Some((_, Ok(sequence))) if !sequence.rows.is_empty() => sequence,
            Some((_, Err(error))) => return view.say(error.to_string()),
            _ if progress.is_some() => return,
            _ => {
                return view.say(
                    "no item, interrupt or hand-over passes between processes near this step",
                );
            }
        };
        let (cursor, clock) = (view.context.runs.cursor(), view.context.runs.clock());
        let middle = sequence.row_at(cursor);
        let shown = window(sequence.rows.len(), middle, view.area.height.saturating_sub(1));
        let Some(last) = shown.clone().last().map(|row| sequence.ends(row)[0]) else { return };
        let (step_width, time_width) = (last.step.to_string().len(), clock.width(last.time));
        let margin = 2 + step_width + 1 + time_width;
        let room = (view.area.width * 2 / 3).saturating_sub(margin);
        let columns = sequence.columns(&shown, middle, (room / COLUMN_WIDTHS.start).max(2));
        let width = (room / columns.len()).clamp(COLUMN_WIDTHS.start, COLUMN_WIDTHS.end);
        let diagram =
            Diagram::new(columns.len(), width, shown.len(), sequence.spans(&shown, &columns));

        let names = columns
            .iter()
            .map(|it| text(name(it.as_ref()), Ink::Strong).cut_left(width - 1).right(width));
        view.canvas.put(view.area, names.fold(Text::default().gap(margin), Text::then));
        for (index, (row, lines)) in shown.zip(diagram.rows()).enumerate() {
            let ([own, other], (_, is_sending, arrow)) = (sequence.ends(row), sequence.rows[row]);
            let (arrow, figures) = (
                &sequence.arrows[arrow],
                if own.step == cursor { Ink::Accent } else { Ink::Faint },
            );
            let partner = name(other.process.as_ref());
            let fact = match is_sending {
                _ if !columns.contains(&other.process) => {
                    format!("{} {partner} ", if is_sending { "to" } else { "from" })
                }
                true => String::new(),
                false => format!("+{} ", clock.show(own.time - other.time)),
            };
            let line = marks(own.step == cursor, false, false)
                .then(text(own.step.to_string(), figures).right(step_width))
                .then(text(clock.show(own.time), figures).right(time_width + 1))
                .then(lines)
                .gap(1)
                .and(fact, Ink::Accent)
                .and(&arrow.text, if is_sending { Ink::Faint } else { Ink::Plain });
            view.choice(index + 1, line, false, Action::JumpToStep(own.step));
        }
    }

    fn hints(&self) -> &'static [Hint] {
        &[
            (keys::ROWS, "row"),
            (&[Action::Open], "other end"),
            (&[Action::Follow], "item"),
            keys::BACK,
            keys::STEP,
        ]
    }

    fn move_by(&mut self, context: &mut Context, Motion { direction, count, .. }: Motion) {
        let (Some(sequence), cursor) = (self.sequence(), context.runs.cursor()) else { return };
        let row = match direction {
            Direction::Backward => {
                sequence.rows[..sequence.row_at(cursor)].iter().rev().take(count).next_back()
            }
            Direction::Forward => {
                sequence.rows[sequence.row_at(cursor + 1)..].iter().take(count).next_back()
            }
        };
        match row {
            Some(&(step, ..)) => context.seek(step),
            None => {
                context.remark(format_args!("no {} arrow near this step", direction.comparative()))
            }
        }
    }

    fn open(&mut self, context: &mut Context) -> Option<Action> {
        let (sequence, cursor) = (self.sequence()?, context.runs.cursor());
        let row = sequence.row_at(cursor);
        sequence.rows.get(row).filter(|row| row.0 == cursor)?;
        Some(Action::JumpToStep(sequence.ends(row)[1].step))
    }

    fn close(&mut self, context: &mut Context) {
        context.focus.toggle_plot(PaneId::Sequence);
    }

    fn refresh(&mut self, context: &mut Context, layout: &Layout) {
        let (run, trace) = (context.runs.active_index(), context.runs.trace().clone());
        let request =
            layout.find(PaneId::Sequence, run).map(|_| (run, context.runs.cursor() / BLOCK));
        self.sequence.request(request, move |(_, block), progress| {
            let start = (block.saturating_sub(REACH) * BLOCK).max(trace.first_step());
            let end = (block + 1 + REACH).saturating_mul(BLOCK).min(trace.last_step() + 1);
            trace.arrows(start..end, progress).map(Sequence::new)
        });
    }

    fn is_busy(&self) -> bool {
        self.sequence.percent().is_some()
    }

    fn wait(&mut self, deadline: Instant) -> bool {
        self.sequence.wait(deadline)
    }
}
