//! Resuming from a journal, and refusing the wrong one.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use simstep::experiment::{Error, Results};
use simstep::prelude::*;
use tempfile::TempDir;

use super::{job, study};

/// A finished journal of `study()`: its folder, its path and its text.
fn finished() -> (TempDir, PathBuf, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new folder/job.jsonl");
    study().threads(1).journal(&path).run(job).unwrap();
    let text = fs::read_to_string(&path).unwrap();
    (folder, path, text)
}

/// The results, and how many trials ran.
fn resume(experiment: Experiment<u32>, path: &Path) -> (Results, usize) {
    let runs = AtomicUsize::new(0);
    let results = experiment.journal(path).run(|stages| {
        runs.fetch_add(1, Relaxed);
        job(stages)
    });
    (results.unwrap(), runs.into_inner())
}

#[test]
fn a_journal_cut_anywhere_resumes_to_the_same_results() {
    let (_folder, path, text) = finished();
    let whole = study().run(job).unwrap();
    let line_ends = text.match_indices('\n').flat_map(|(end, _)| [end - 1, end, end + 1]);
    for cut in (0..text.len()).step_by(23).chain(line_ends) {
        fs::write(&path, &text[..cut]).unwrap();
        let kept = text[..text.len().min(cut + 1)].matches('\n').count().saturating_sub(1);
        let spot_checks = kept.div_ceil(10);
        assert_eq!(
            resume(study().threads(1), &path),
            (whole.clone(), 18 - kept + spot_checks),
            "{cut}"
        );
        assert_eq!(fs::read_to_string(&path).unwrap(), text, "{cut}");
    }
}

#[test]
fn the_number_of_replications_may_change() {
    let (_folder, path, _) = finished();
    for (replications, runs) in [(8, 6 + 2), (2, 3)] {
        let experiment = || study().replications(replications);
        assert_eq!(resume(experiment(), &path), (experiment().run(job).unwrap(), runs));
    }
    let narrow = || study().until_half_width("time", 0.5);
    assert_eq!(resume(narrow(), &path).0, narrow().run(job).unwrap());
    assert_eq!(resume(narrow(), &path), (narrow().run(job).unwrap(), 4));
}

#[test]
fn a_journal_survives_editors() {
    let (_folder, path, text) = finished();
    let whole = study().run(job).unwrap();
    let (heading, trials) = text.split_once('\n').unwrap();
    let backwards: Vec<_> = trials.lines().rev().collect();
    for edited in [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', " \n\n\t"),
        text.replace("\":", "\": ").replace(".0]", "]"),
        format!("{heading}\n{}", backwards.join("\n")),
        text.repeat(2),
        format!("{text}\0\0\0"),
    ] {
        fs::write(&path, &edited).unwrap();
        assert_eq!(resume(study(), &path), (whole.clone(), 2), "{edited}");
    }
}

#[track_caller]
fn assert_refused(outcome: Result<Results, Error>, path: &Path, before: &[u8], words: &str) {
    let error = outcome.unwrap_err();
    assert!(matches!(error, Error::Journal { .. }) && error.to_string().contains(words), "{error}");
    assert_eq!(fs::read(path).unwrap(), before);
}

#[test]
fn a_journal_of_another_experiment_is_refused() {
    let (_folder, path, text) = finished();
    for (other, words) in [
        (Experiment::new("task", [1, 2, 4]).seed(9), "its name is \"job\", not \"task\""),
        (study().seed(8), "its master seed is 0x9, not 0x8"),
        (study().independent_seeds(), "its seeds are shared"),
        (Experiment::new("job", [1, 3, 4]).seed(9), "the scenario 2 in place of 3"),
        (Experiment::new("job", [1, 2]).seed(9), "3 scenarios, not 2"),
    ] {
        assert_refused(other.journal(&path).run(job), &path, text.as_bytes(), words);
    }
    let changed = study().journal(&path).run(|stages| job(stages + 1));
    assert_refused(changed, &path, text.as_bytes(), "different model");
}

#[test]
fn a_damaged_or_foreign_file_is_refused_and_left_alone() {
    let (_folder, path, text) = finished();
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let edit = |from, to| text.replacen(from, to, 1).into_bytes();
    for (bytes, words) in [
        (b"my notes".to_vec(), "some other file"),
        (b"{\"a\": 1}\n".to_vec(), "some other file"),
        (utf16, "UTF-16"),
        (text.replace('\n', "\r").into_bytes(), "CR alone"),
        (edit("true", "yes"), "damaged heading"),
        (edit("\"simstep_journal\":2", "\"simstep_journal\":3"), "upgrade simstep"),
        (edit("[\"stages\",2.0]", "[\"stages\",3.0]"), "line 3 has changed"),
        (edit("\"trial\":0", "\"trial\":3"), "line 2 has changed"),
        (edit("\"trial\":4,", "\"trial\":4"), "line 6 is not a trial"),
        (format!("{text}a note").into_bytes(), "line 20 is not a trial"),
    ] {
        fs::write(&path, &bytes).unwrap();
        assert_refused(study().journal(&path).run(job), &path, &bytes, words);
    }
}

#[test]
fn a_journal_that_cannot_be_written_stops_the_experiment_at_once() {
    let (folder, path, text) = finished();
    let never = |_| -> std::future::Ready<f64> { unreachable!() };
    let error = study().journal(folder.path()).run(never).unwrap_err();
    assert!(error.to_string().contains("cannot be written"), "{error}");
    let other_run = fs::File::open(&path).unwrap();
    other_run.lock().unwrap();
    let outcome = study().journal(&path).run(never);
    other_run.unlock().unwrap();
    assert_refused(outcome, &path, text.as_bytes(), "in use by another run");
}

#[test]
fn failed_trials_run_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("job.jsonl");
    let faulty = study().journal(&path).run(|stages| async move {
        sim_assert!(stages != 2);
        job(stages).await
    });
    assert_eq!(faulty.unwrap_err().results().unwrap().failures().count(), 6);
    assert_eq!(resume(study(), &path), (study().run(job).unwrap(), 6 + 2));
    assert_eq!(resume(study(), &path).1, 2);
}
