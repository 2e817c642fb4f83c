//! A panic that the model catches leaves the engine as it was.

use std::panic::AssertUnwindSafe;

use futures::FutureExt;
use simstep::__cli::trace::{Reader, Record};
use simstep::prelude::*;

use crate::support::{history, note, simulate, start};

/// Awaits a future that must panic.
async fn catch(future: impl Future) {
    assert!(AssertUnwindSafe(future).catch_unwind().await.is_err());
}

async fn explode() {
    panic!("on purpose")
}

#[test]
fn one_inside_a_scope_does_not_put_others_inside_one() {
    let notes = history(async {
        catch(explode().interruptible()).await;
        let mail = Queue::new("mail");
        mail.put("letter").await;
        // Outside any scope a ready wait goes ahead, and the interrupt meets the next scope.
        current().interrupt("knock");
        note(mail.get().await);
        note(hold(1.0).interruptible().await.unwrap_err());
    });
    assert_eq!(notes, ["0 letter", "0 interrupted (knock)"]);
}

#[test]
fn one_inside_a_condition_does_not_leave_reads_tracked() {
    let outsider = Var::new("outsider", 7);
    let joined = outsider.clone();
    simulate(async move { joined.set(8) });
    let value = simulate(async move {
        catch(when(|| panic!("on purpose"))).await;
        // Only a condition may not read a thing of another simulation.
        outsider.get()
    });
    assert_eq!(value, 8);
}

#[test]
fn one_inside_a_filter_loses_no_item() {
    let notes = history(async {
        let mail = Queue::new("mail");
        start!("picky", [mail], async move { mail.get_if(|_: &u32| panic!("on purpose")).await });
        hold(1.0).await;
        catch(mail.put(5)).await;
        note(format!("{} {:?} {}", mail.len(), mail.try_get(), mail.len()));
    });
    assert_eq!(notes, ["1 1 Some(5) 0"]);
}

#[test]
fn one_inside_a_subroutine_leaves_its_frame() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace");
    let model = async {
        catch(Process::new("doomed", explode())).await;
        hold(1.0).await;
    };
    Simulation::new(1).trace(&path).run(model).unwrap();
    let reader = Reader::open(&path).unwrap();
    let frames = reader.records_from(0).filter_map(|record| match record.unwrap() {
        Record::Call { frame, .. } | Record::Wait { frame, .. } => Some(frame),
        _ => None,
    });
    // The call has frame 1, and the hold is in the process's own again.
    assert_eq!(frames.collect::<Vec<_>>(), [1, 0]);
}
