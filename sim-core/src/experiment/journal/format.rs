//! The text of a journal: JSON Lines, with a heading and then one line for each trial.

use serde::{Deserialize, Serialize};

use crate::experiment::export::hex;
use crate::experiment::plan::Plan;
use crate::experiment::trial::{Ending, FailureFacts, Success};
use crate::util::parse::parse_u64;
use crate::util::value::is_same_value;

const VERSION: u32 = 2;

/// All that decides what a trial's number means. The number of replications does not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Heading {
    simstep_journal: u32,
    experiment: String,
    seed: String,
    shared_seeds: bool,
    scenarios: Vec<String>,
    /// These are only for a page that is made of the journal.
    #[serde(default)]
    labels: Vec<String>,
    level: Option<f64>,
    version: Option<String>,
}

#[derive(Deserialize)]
struct Version {
    simstep_journal: u32,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    trial: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<Success>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<Box<FailureFacts>>,
    check: u32,
}

/// What a journal holds.
#[derive(Default)]
pub(super) struct Contents {
    pub trials: Vec<(u64, Ending)>,
    /// The length without a last line that was cut short. It is 0 if there is no heading yet.
    pub whole_bytes: usize,
    /// Whether its last heading has this version of the format, and these very texts.
    pub is_current: bool,
}

impl Heading {
    pub fn of(plan: &Plan) -> Self {
        Self {
            simstep_journal: VERSION,
            experiment: plan.name.clone(),
            seed: hex(plan.seed),
            shared_seeds: plan.shares_seeds,
            scenarios: plan.scenarios.clone(),
            labels: plan.labels.clone(),
            level: Some(plan.level),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        }
    }

    /// The plan that a journal's first line tells of, and the version of simstep that wrote it.
    pub fn plan_of(bytes: &[u8]) -> Result<(Plan, Option<String>), String> {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
        let text = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii();
        let found = Self::parse(text)?;
        let seed = parse_u64(&found.seed).ok().filter(|_| !found.scenarios.is_empty());
        let mut plan = Plan::new(found.experiment, found.scenarios);
        (plan.seed, plan.shares_seeds) = (seed.ok_or("has a damaged heading")?, found.shared_seeds);
        plan.level = found.level.unwrap_or(plan.level);
        if found.labels.len() == plan.labels.len() {
            plan.labels = found.labels;
        }
        plan.validate().map_err(|error| format!("has a damaged heading: {error}"))?;
        Ok((plan, found.version))
    }

    fn parse(text: &[u8]) -> Result<Self, String> {
        let foreign = |error| not_a_heading(text, &error);
        let version = serde_json::from_slice::<Version>(text).map_err(foreign)?.simstep_journal;
        if version > VERSION {
            return Err(format!("has the newer format {version}; upgrade simstep"));
        }
        serde_json::from_slice(text).map_err(foreign)
    }

    pub fn line(&self) -> String {
        line(self)
    }

    pub fn entry_line(&self, trial: u64, ending: &Ending) -> String {
        let (result, failure) = (ending.clone().ok(), ending.clone().err());
        line(&Entry { trial, result, failure, check: self.check(trial, ending) })
    }

    /// Covers the values and not their spelling, so a line survives being reformatted. It also
    /// covers the heading, so a line pasted from another experiment does not.
    fn check(&self, trial: u64, ending: &Ending) -> u32 {
        let covered = (&self.experiment, &self.seed, self.shared_seeds, trial, ending);
        let scenario = &self.scenarios[(trial % self.scenarios.len() as u64) as usize];
        crc32fast::hash(&postcard::to_allocvec(&(covered, scenario)).expect("it is plain data"))
    }

    /// Reads a journal of this experiment. An error is a clause that follows the file's name.
    pub fn read(&self, bytes: &[u8]) -> Result<Contents, String> {
        if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
            return Err("is in UTF-16; save it as UTF-8".to_owned());
        }
        let (mut contents, mut end, mut last) = (Contents::default(), 0, self.clone());
        for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
            end += line.len();
            let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
            if text.is_empty() {
                continue;
            }
            let is_unfinished = !line.ends_with(b"\n");
            if contents.whole_bytes == 0 {
                if is_unfinished && self.line().as_bytes().starts_with(text) {
                    break;
                }
                last = self.compare(text)?;
            } else {
                match serde_json::from_slice(text) {
                    Ok(entry) => contents.trials.push(last.accept(entry, number)?),
                    // A kill leaves the start of a line, and a power cut may leave zeros.
                    Err(error) if is_unfinished && (error.is_eof() || text.ends_with(b"\0")) => {
                        break;
                    }
                    // Journals that were joined end to end repeat their heading.
                    Err(_) if serde_json::from_slice::<Version>(text).is_ok() => {
                        last = self.compare(text)?
                    }
                    Err(_) => return Err(damaged(number, "is not a trial")),
                }
            }
            contents.whole_bytes = end;
        }
        contents.is_current = contents.whole_bytes > 0
            && (last.simstep_journal, &last.scenarios) == (VERSION, &self.scenarios);
        Ok(contents)
    }

    fn accept(&self, entry: Entry, line: u64) -> Result<(u64, Ending), String> {
        (entry.failure.map(Err).or(entry.result.map(Ok)))
            .filter(|ending| self.check(entry.trial, ending) == entry.check)
            .map(|ending| (entry.trial, ending))
            .ok_or_else(|| damaged(line, "has changed since it was written"))
    }

    /// Reads a heading, which must be of this experiment.
    fn compare(&self, text: &[u8]) -> Result<Self, String> {
        let found = Self::parse(text)?;
        let mut scenarios = found.scenarios.iter().zip(&self.scenarios);
        let difference = if found.experiment != self.experiment {
            format!("its name is {:?}, not {:?}", found.experiment, self.experiment)
        } else if found.seed != self.seed {
            format!("its master seed is {}, not {}", found.seed, self.seed)
        } else if found.shared_seeds != self.shared_seeds {
            format!("its seeds are {}", if found.shared_seeds { "shared" } else { "independent" })
        } else if let Some((theirs, ours)) =
            scenarios.find(|(theirs, ours)| !is_same_value(theirs, ours))
        {
            format!("it has the scenario {theirs} in place of {ours}")
        } else if found.scenarios.len() != self.scenarios.len() {
            format!("it has {} scenarios, not {}", found.scenarios.len(), self.scenarios.len())
        } else if !self.shared_seeds && found.scenarios != self.scenarios {
            "a HashMap or HashSet in a scenario now has another order, and so the scenario has other \
             independent seeds; use a BTreeMap or a BTreeSet".to_owned()
        } else {
            return Ok(found);
        };
        Err(format!("is from a different experiment: {difference}; remove it or name another"))
    }
}

fn line(value: &impl Serialize) -> String {
    crate::experiment::export::tame(&serde_json::to_string(value).expect("every key is a string"))
}

fn not_a_heading(text: &[u8], error: &serde_json::Error) -> String {
    if !String::from_utf8_lossy(text).contains("\"simstep_journal\"") {
        "is some other file: its first line is not a journal's heading".to_owned()
    } else if text.contains(&b'\r') {
        "ends its lines with CR alone; save it with LF or CRLF".to_owned()
    } else {
        format!("has a damaged heading: {error}")
    }
}

fn damaged(line: u64, problem: &str) -> String {
    format!("is damaged: line {line} {problem}; delete that line, and its trial will run again")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its checks come from zlib, over the bytes that docs/formats.md specifies.
    const VERSION_1: &str = r#"{"simstep_journal":1,"experiment":"bank","seed":"0x2a","shared_seeds":true,"scenarios":["2","3"]}
{"trial":0,"result":{"metrics":[["wait",0.1],["lost",null]],"fingerprint":"0xbeef"},"check":4114086878}
{"trial":301,"failure":{"kind":"panic","message":"no tea","step":7,"time":1.5,"process":"door","location":"bank.rs:9"},"check":3034563292}
"#;

    #[test]
    fn a_journal_of_version_1_is_read_and_its_trials_are_written_as_ever() {
        let plan = Plan { seed: 42, ..Plan::new("bank".into(), vec!["2".into(), "3".into()]) };
        let heading = Heading::of(&plan);
        let trials = heading.read(VERSION_1.as_bytes()).unwrap().trials;
        let lines = trials.iter().map(|(number, ending)| heading.entry_line(*number, ending));
        assert_eq!(lines.collect::<String>(), VERSION_1.split_once('\n').unwrap().1);
    }
}
