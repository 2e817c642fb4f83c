//! What can be typed at the "go to" prompt.

use std::str::FromStr;

use crate::replay::Clock;

pub(crate) const DESTINATION_EXAMPLES: &str =
    "212 (a step), t=93.4 (a time), +10, -10, 50%, start, end, failure";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Destination {
    Step(u64),
    /// So many steps from the cursor.
    Relative(i64),
    Time(f64),
    /// A share of the steps, from 0 to 1.
    Share(f64),
    Trouble,
}

impl Destination {
    /// As `parse`, but also reads a time such as `2d 08:30` or `t=08:30`.
    pub fn read(text: &str, clock: Clock) -> Result<Self, String> {
        let time = text.rsplit(['=', '@']).next().unwrap_or(text);
        if Clock::is_time_of_day(time) { clock.read(time).map(Self::Time) } else { text.parse() }
    }
}

impl FromStr for Destination {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase().replace(['_', ' '], "");
        let after = |prefixes: &[&str]| {
            let rest = prefixes.iter().find_map(|prefix| text.strip_prefix(prefix))?;
            Some(rest.strip_prefix('=').unwrap_or(rest))
        };
        let finite = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
        let destination = if text == "start" {
            Some(Self::Share(0.0))
        } else if text == "end" {
            Some(Self::Share(1.0))
        } else if text == "failure" {
            Some(Self::Trouble)
        } else if let Some(step) = after(&["step"]) {
            step.parse().ok().map(Self::Step)
        } else if let Some(time) = after(&["time", "t", "@"]) {
            finite(time).map(Self::Time)
        } else if let Some(percent) = text.strip_suffix('%') {
            let percent = finite(percent).filter(|percent| (0.0..=100.0).contains(percent));
            percent.map(|percent| Self::Share(percent / 100.0))
        } else if text.starts_with(['+', '-']) {
            text.parse().ok().map(Self::Relative)
        } else if text.contains('.') {
            finite(&text).map(Self::Time)
        } else {
            text.parse().ok().map(Self::Step)
        };
        destination.ok_or_else(|| "this is neither a step nor a time".to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::Destination::{self, *};

    #[test]
    fn steps_and_times_are_read_as_people_type_them() {
        for (text, expected) in [
            ("212", Step(212)),
            (" step 18_211 ", Step(18_211)),
            ("t = 93.41", Time(93.41)),
            ("Time 5", Time(5.0)),
            ("@1e3", Time(1000.0)),
            ("93.5", Time(93.5)),
            ("-10", Relative(-10)),
            ("+3", Relative(3)),
            ("50%", Share(0.5)),
            ("end", Share(1.0)),
            ("failure", Trouble),
        ] {
            assert_eq!(text.parse(), Ok(expected), "{text}");
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", "t", "t=nan", "t=inf", "101%", "-1.5", "soon", "99999999999999999999999"] {
            assert!(text.parse::<Destination>().is_err(), "{text}");
        }
    }
}
