//! From an experiment to its tables and its page.

use std::fs;
use std::path::Path;

use simstep::prelude::*;
use tempfile::TempDir;

use crate::shell::{run, workspace};

const HOSTILE: &str = "</text></svg><img src=x><script>document.title='owned'</script>&amp;";

#[track_caller]
fn succeed(line: &str, folder: &Path) -> String {
    let (status, text) = run(line, folder);
    assert_eq!(status, 0, "{line}: {text}");
    text
}

/// The page of a file, as Chromium has it after loading and printing it.
fn in_browser(file: &str, folder: &Path) -> String {
    let chromium = "chromium --headless --no-sandbox --user-data-dir=profile --disable-background-networking \
                    --host-resolver-rules='MAP * ~NOTFOUND' --enable-logging=stderr";
    let shown = succeed(
        &format!("simstep report {file} -o page.html && {chromium} --dump-dom page.html"),
        folder,
    );
    succeed(&format!("{chromium} --print-to-pdf=page.pdf page.html && test -s page.pdf"), folder);
    let (log, page) = shown.split_once("<!DOCTYPE html>").unwrap();
    assert!(!log.contains("CONSOLE"), "{log}");
    assert!(!["<img", "<script", "cannot be drawn"].iter().any(|it| page.contains(it)), "{page}");
    page.to_owned()
}

async fn shop(tills: usize) {
    let (till, bags) = (Resource::new(HOSTILE, tills).with_quantiles(), Queue::new("bags"));
    let sizes = Tally::new("size");
    for customer in 0..7 {
        sizes.by(HOSTILE).record(dice(1, 6) as f64);
        let visit = with!(till, bags => async move {
            till.acquire().work(2.0).await;
            bags.put(customer).await;
        });
        spawn(Process::new("shopper", visit));
    }
    settled().await;
    sim_assert!(simstep::current_trial().is_none_or(|trial| trial.number != 2), "{HOSTILE}");
}

#[test]
fn the_page_of_an_experiment_has_its_figures_and_its_names_stay_text() {
    let folder = TempDir::new().unwrap();
    let experiment =
        Experiment::new(HOSTILE, [1, 7]).label(|tills| format!("{tills} <img>")).seed(0xbeef);
    let results =
        experiment.allow_failures().journal(folder.path().join("journal")).run(shop).unwrap();
    fs::write(folder.path().join("results.json"), results.to_json()).unwrap();
    let page = in_browser("results.json", folder.path());
    // One till makes the seven wait 0, 2, … 12, and seven tills make nobody wait.
    for part in [
        "<td>6 ± 0 (n = 9)</td><td>0 ± 0</td>",
        "7 &lt;img&gt;: -6 ± 0",
        "<td>63</td><td>6</td><td>12</td>",
        "1 run failed",
        // A class is compared like any other metric.
        "&amp;amp;].mean</h3>",
        "0xbeef",
    ] {
        assert!(page.contains(part), "no {part} in {page}");
    }
    let [of_json, of_journal] = ["results.json", "journal"]
        .map(|it| succeed(&format!("simstep report {it} -o -"), folder.path()));
    assert!(of_json == of_journal);
    for (arguments, cause) in [
        ("results.json --baseline 2", "no scenario \"2\"; choose from 1 <img>"),
        ("results.json --only wait", "no metric \"wait\""),
        ("results.json -o results.json", "the input itself"),
        ("page.html -o other.html", "not a trace, a journal, or"),
    ] {
        let (status, text) = run(&format!("simstep report {arguments}"), folder.path());
        assert!(status == 2 && text.contains(cause), "{text}");
    }
}

#[test]
fn many_scenarios_with_long_labels_are_numbered_and_fit_the_page() {
    let folder = TempDir::new().unwrap();
    let experiment =
        Experiment::new("tills", 1..=6).label(|n| format!("a shop with {n} tills and a door"));
    let results = experiment.run(|tills| async move { [("cost", f64::from(tills))] }).unwrap();
    fs::write(folder.path().join("results.json"), results.to_json()).unwrap();
    let page = succeed("simstep report results.json -o -", folder.path());
    for part in [
        "(6) a shop with 6 tills and a door",
        "cost</th><td>5 ± 0</td><td>6 ± 0</td></tr>",
        "from (1),",
    ] {
        assert!(page.contains(part), "no {part} in {page}");
    }
}

#[test]
fn the_page_of_a_run_has_its_report_its_levels_and_its_flows() {
    let folder = TempDir::new().unwrap();
    Simulation::new(1).trace(folder.path().join("run.trace")).run(shop(1)).unwrap();
    let page = in_browser("run.trace", folder.path());
    for part in
        ["Report from time 0 to 14", "<td>100.0%</td>", "bags: items", ": waiting", ">shopper<"]
    {
        assert!(page.contains(part), "no {part} in {page}");
    }
    assert_eq!(page.matches(">  7  <").count(), 2, "{page}");
    assert!(
        succeed("simstep report tests/data/v1.trace -o -", workspace())
            .contains("its format is version 1")
    );
}

#[test]
fn the_samples_of_each_format_make_pages() {
    for (file, part) in [
        ("v2.trace", "Finding: item lost"),
        ("v2.jsonl", "Finding: item lost"),
        ("0.1.0/finished.jsonl", "flow.mean"),
    ] {
        let page = succeed(&format!("simstep report tests/data/{file} -o -"), workspace());
        assert!(page.contains(part), "no {part} in {page}");
    }
    let events = succeed("simstep dump tests/data/v2.trace", workspace());
    assert!(events.contains("calls weigh") && events.contains("a reversed tie"), "{events}");
}

#[test]
fn tables_are_the_same_under_a_check_with_a_trace_and_from_shards() {
    let folder = TempDir::new().unwrap();
    let table = |steps: &[&str]| {
        let dir = folder.path().display();
        for variables in steps {
            let program = "cargo run -q -p simstep-harness-tests --example trials";
            succeed(
                &format!("D='{dir}'; SIMSTEP_TABLES=$D/out {variables} {program}"),
                workspace(),
            );
        }
        let text = fs::read_to_string(folder.path().join("out/draws.csv")).unwrap();
        fs::remove_dir_all(folder.path().join("out")).unwrap();
        text
    };
    let plain = table(&[""]);
    assert_eq!(plain.lines().count(), 21);
    assert_eq!(table(&["SIMSTEP_CHECK=1"]), plain);
    assert_eq!(table(&["SIMSTEP_TRACE=$D/run.trace", "SIMSTEP_TRIAL=3"]), plain);
    let shards =
        ["1/2", "0/2", "merge"].map(|it| format!("SIMSTEP_JOURNAL=$D/journal SIMSTEP_SHARD={it}"));
    assert_eq!(table(&shards.each_ref().map(String::as_str)), plain);
    fs::remove_dir_all(folder.path().join("journal.rows")).unwrap();
    assert_eq!(table(&[&shards[2]]), plain);
}

#[test]
fn every_even_array_of_slurm_runs_each_shard_once() {
    let shard = |task, [min, max, step, count]: [u32; 4]| {
        let array = format!("ID={task} MIN={min} MAX={max} STEP={step} COUNT={count}")
            .replace(' ', " SLURM_ARRAY_TASK_");
        run(
            &format!(
                "SLURM_ARRAY_TASK_{array} sh slurm/experiment.sbatch j printenv SIMSTEP_SHARD"
            ),
            workspace(),
        )
    };
    for array @ [min, max, step, _] in [[0, 6, 2, 4], [10, 13, 1, 4], [0, 3, 1, 4], [1, 10, 3, 4]] {
        let shards = (min..=max).step_by(step as usize).map(|task| shard(task, array).1);
        assert_eq!(String::from_iter(shards), "0/4\n1/4\n2/4\n3/4\n");
    }
    assert_eq!(shard(4, [1, 4, 1, 4]).1, "4/4\n");
    assert_eq!(shard(0, [0, 4, 1, 3]).0, 2);
}

#[test]
fn the_study_reads_what_a_spreadsheet_saves_or_names_the_line() {
    let folder = TempDir::new().unwrap();
    let study = |arrivals: &str| {
        fs::write(folder.path().join("in.csv"), arrivals).unwrap();
        let options =
            format!("--days 3 --arrivals '{0}/in.csv' --out '{0}'", folder.path().display());
        run(&format!("cargo run -q --example staffing -- {options}"), workspace())
    };
    let plain = study("hour,calls\n9,80.5\n10,95\n");
    assert!(
        plain.1.contains("service level[10]") && folder.path().join("results.html").is_file(),
        "{}",
        plain.1
    );
    assert_eq!(study("\u{feff};;\r\n CALLS ; Hour;\r\n80,5;9;\r\n;;\r\n\r\n\"95\"; 10 ;"), plain);
    for (text, cause) in [
        ("hour,calls\r\n\r\n\r\n9,many\r\n", "line 4: calls cannot be \"many\""),
        ("hour,calls\n9,80,5\n", "line 2: it has more cells"),
        ("hour,cals\n9,1\n", "line 2: missing field `calls`"),
        ("hour,calls\n9,1\n9,2\n", "line 3: the hours must rise"),
        ("hour;calls\n9.0;1.200\n", "line 2: \"1.200\" may be thousands"),
        ("hour,calls\n", "it has no rows"),
    ] {
        let (status, said) = study(text);
        assert!(status == 1 && said.contains(cause), "{said}");
    }
}
