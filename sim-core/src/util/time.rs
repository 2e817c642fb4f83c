//! Times as people read and write them.

use serde::{Deserialize, Serialize};

use super::text::number;

/// An `f64` has no more digits to give.
const MOST_DECIMALS: usize = 20;

/// What one unit of a model's time stands for. See [`set_time_unit`](crate::set_time_unit).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum TimeUnit {
    Nanoseconds,
    Microseconds,
    Milliseconds,
    Seconds,
    Minutes,
    Hours,
    Days,
}

/// The length of a unit.
pub fn seconds(unit: TimeUnit) -> f64 {
    match unit {
        TimeUnit::Nanoseconds => 1e-9,
        TimeUnit::Microseconds => 1e-6,
        TimeUnit::Milliseconds => 1e-3,
        TimeUnit::Seconds => 1.0,
        TimeUnit::Minutes => 60.0,
        TimeUnit::Hours => 3600.0,
        TimeUnit::Days => 86_400.0,
    }
}

/// Writes a time as `2d 08:30:00`, about as finely as `decimals` of the unit would.
pub fn clock_time(unit: TimeUnit, time: f64, decimals: usize) -> String {
    let total = time * seconds(unit);
    if !(0.0..1e18).contains(&total) {
        return number(time);
    }
    let decimals = (decimals as f64 - seconds(unit).log10() + 1e-6) as usize;
    // Rounded first, so that 59.999 carries into the minutes.
    let text = format!("{:.decimals$}", total + 0.0);
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let whole: u64 = whole.parse().unwrap_or(0);
    let days = if whole < 86_400 { String::new() } else { format!("{}d ", whole / 86_400) };
    let is_whole = fraction.bytes().all(|digit| digit == b'0');
    let fraction = if is_whole { String::new() } else { format!(".{fraction}") };
    format!("{days}{:02}:{:02}:{:02}{fraction}", whole / 3600 % 24, whole / 60 % 60, whole % 60)
}

/// Reads `2d 08:30:00.5`, `2d08:30`, `08:30` or `2d`, as a time in `unit`.
pub fn parse_clock_time(unit: TimeUnit, text: &str) -> Option<f64> {
    let digits = |part: &str| {
        let is_plain = part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        part.parse::<f64>().ok().filter(|_| is_plain)
    };
    let (mut total, clock) = match text.trim().split_once('d') {
        Some((days, clock)) => (digits(days)? * 86_400.0, clock.trim()),
        None => (0.0, Some(text.trim()).filter(|text| !text.is_empty())?),
    };
    if !clock.is_empty() {
        let parts: Vec<f64> = clock.split(':').map(digits).collect::<Option<_>>()?;
        if !(2..=3).contains(&parts.len()) || parts[1..].iter().any(|&part| part >= 60.0) {
            return None;
        }
        total += parts.iter().zip([3600.0, 60.0, 1.0]).map(|(part, size)| part * size).sum::<f64>();
    }
    // Dividing by 0.001 would round, where multiplying by 1000 does not.
    let length = seconds(unit);
    Some(if length < 1.0 { total * (1.0 / length).round() } else { total / length })
}

/// Writes `time` with at least `decimals`, and with enough to tell it from `other`.
pub(crate) fn apart(unit: Option<TimeUnit>, time: f64, other: f64, decimals: usize) -> String {
    let show = |time: f64, decimals: usize| match unit {
        Some(unit) => clock_time(unit, time, decimals),
        None if time > 0.0 && time < 1e-3 => format!("{time:.decimals$e}"),
        None => format!("{time:.decimals$}"),
    };
    let is_enough =
        |&decimals: &usize| time == other || show(time, decimals) != show(other, decimals);
    show(time, (decimals..MOST_DECIMALS).find(is_enough).unwrap_or(decimals))
}

/// A time within a sentence: short, but told from `other`.
pub(crate) fn label(unit: Option<TimeUnit>, time: f64, other: f64) -> String {
    if unit.is_none() && (time == other || number(time) != number(other)) {
        number(time)
    } else {
        apart(unit, time, other, 1)
    }
}

#[cfg(test)]
mod tests {
    use super::TimeUnit::{Hours, Milliseconds, Minutes};
    use super::*;

    #[test]
    fn a_clock_time_is_read_as_it_is_written() {
        for (unit, time, text) in [
            (Minutes, 3390.0, "2d 08:30:00"),
            (Hours, 0.0, "00:00:00"),
            (Milliseconds, 61_250.0, "00:01:01.25000"),
        ] {
            assert_eq!(clock_time(unit, time, 2), text);
            assert_eq!(parse_clock_time(unit, text), Some(time));
        }
        assert_eq!(clock_time(Minutes, 1439.9999, 2), "1d 00:00:00");
        assert_eq!(
            ["2d", "1d08:30"].map(|text| parse_clock_time(Hours, text)),
            [Some(48.0), Some(32.5)]
        );
        for text in ["", "8", "8:60", "d", "-1:00", "1:2:3:4", "inf:00", "1d 8"] {
            assert_eq!(parse_clock_time(Hours, text), None, "{text}");
        }
    }

    #[test]
    fn close_times_are_told_apart() {
        assert_eq!(apart(None, 2.5, 1.0, 4), "2.5000");
        assert_eq!(apart(None, 2e-9, 1e-9, 4), "2.0000e-9");
        assert_eq!(apart(None, 1.7e9 + 2e-6, 1.7e9, 4), "1700000000.000002");
        assert_eq!(label(None, 1.7e9 + 0.25, 1.7e9), "1700000000.2");
    }
}
