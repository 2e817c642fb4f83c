//! Decodes records on one core while another applies them, which takes about as long.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::mpsc::{channel, sync_channel};
use std::{mem, panic, thread};

use simstep_core::__cli::trace::{Record, Records};

use crate::replay::error::Result;

/// How many records are handed over at once. The traces of tests are short.
const BATCH: usize = if cfg!(test) { 16 } else { 2048 };
/// Fewer records than this are not worth a thread.
const FEW: usize = 16 * BATCH;

/// Shows `see` the records before the first that `is_end`, and gives that one.
pub(crate) fn read_until(
    records: &mut Records,
    mut is_end: impl FnMut(&Record) -> bool + Send,
    mut see: impl FnMut(&Record) -> Result<()>,
) -> Result<Option<Record>> {
    let mut left = FEW;
    let stopped = records.visit(|record| {
        if is_end(record) {
            return Break(Ok(Some(record.clone())));
        }
        left -= 1;
        match see(record) {
            Ok(()) if left > 0 => Continue(()),
            seen => Break(seen.map(|()| None)),
        }
    });
    let end = stopped?.transpose()?.flatten();
    if left == 0 { on_two_threads(records, &mut is_end, see) } else { Ok(end) }
}

fn on_two_threads(
    records: &mut Records,
    is_end: &mut (impl FnMut(&Record) -> bool + Send),
    mut see: impl FnMut(&Record) -> Result<()>,
) -> Result<Option<Record>> {
    let (send_full, full) = sync_channel(8);
    // Batches go back, so that their texts are freed by the thread that made them.
    let (send_used, used) = channel::<Vec<Record>>();
    thread::scope(|scope| {
        let decoder = scope.spawn(move || {
            let mut batch = Vec::new();
            let end = records.visit(|record| {
                if is_end(record) {
                    return Break(Some(record.clone()));
                }
                batch.push(mem::replace(record, Record::Reset));
                if batch.len() < BATCH {
                    return Continue(());
                }
                let mut next = used.try_recv().unwrap_or_default();
                next.clear();
                send_full.send(mem::replace(&mut batch, next)).map_or(Break(None), Continue)
            });
            _ = send_full.send(batch);
            end
        });
        for batch in full {
            batch.iter().try_for_each(&mut see)?;
            _ = send_used.send(batch);
        }
        Ok(decoder.join().unwrap_or_else(|payload| panic::resume_unwind(payload))?.flatten())
    })
}
