//! The names that `Tally::by` and the default metrics make, such as `wait[9]` and `wait[9].mean`.

use std::collections::{HashMap, HashSet};

/// A family of at most this many labels is of classes, each of which is worth a line.
const MOST_CLASSES: usize = 4;

/// `wait[9].mean` is the label `9` of `wait`, and then `.mean`.
pub fn split(name: &str) -> Option<(&str, &str, &str)> {
    let (whole, rest) = name.split_once('[')?;
    let (label, figure) = rest.rsplit_once(']')?;
    Some((whole, label, figure))
}

/// A label as a number, if it is one or a time of day.
pub fn number(label: &str) -> Option<f64> {
    label.replace(':', ".").parse().ok()
}

/// Puts each labelled name after the first of its family, with numbers in their order.
pub fn group<T>(items: &mut Vec<T>, name: impl Fn(&T) -> &str) {
    let mut families = HashMap::new();
    let mut place = |item: &T| {
        let (whole, label, _) = split(name(item)).unwrap_or((name(item), "", ""));
        let (next, unnumbered) = (families.len(), f64::NEG_INFINITY);
        (*families.entry(whole.to_owned()).or_insert(next), number(label).unwrap_or(unnumbered))
    };
    let mut placed = Vec::from_iter(items.drain(..).map(|item| (place(&item), item)));
    placed.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    items.extend(placed.into_iter().map(|(_, item)| item));
}

/// How telling a metric usually is, from the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// What the model returned.
    Returned,
    /// A usual figure of a tally.
    Tally,
    /// The same, for one of a few labels.
    Class,
    /// A usual figure of a primitive.
    Primitive,
    /// A figure such as a count or a maximum.
    Minor,
    /// Any figure for one of many labels.
    Period,
}

/// The rank of each of these metrics.
pub fn ranks<'a>(metrics: &[&'a str]) -> HashMap<&'a str, Rank> {
    let tallies =
        HashSet::<_>::from_iter(metrics.iter().filter_map(|it| it.strip_suffix(".count")));
    let mut labels = HashMap::<_, HashSet<_>>::new();
    for (whole, label, _) in metrics.iter().filter_map(|metric| split(metric)) {
        labels.entry(whole).or_default().insert(label);
    }
    let rank = |metric: &str| {
        let count = split(metric).map(|(whole, ..)| labels[whole].len());
        let parts = metric.rsplit_once('.').filter(|_| !metric.ends_with(']'));
        let usual = ["utilization", "mean_wait", "mean", "p90", "p90_wait", "share", "gave_up"];
        match (count, parts) {
            (Some(count), _) if count > MOST_CLASSES => Rank::Period,
            (_, None) => Rank::Returned,
            (_, Some((_, figure))) if !usual.contains(&figure) => Rank::Minor,
            (Some(_), _) => Rank::Class,
            (None, Some((thing, _))) if tallies.contains(thing) => Rank::Tally,
            (None, _) => Rank::Primitive,
        }
    };
    metrics.iter().map(|&metric| (metric, rank(metric))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_follow_their_whole_and_numbers_rise() {
        let mut names = vec!["wait", "hour", "wait[b]", "hour[10]", "wait[a]", "hour[9]", "stay"];
        group(&mut names, |name| name);
        assert_eq!(names, ["wait", "wait[b]", "wait[a]", "hour", "hour[9]", "hour[10]", "stay"]);
    }

    #[test]
    fn a_tally_and_its_classes_come_before_a_resource_and_hours_last() {
        let hours = Vec::from_iter((0..5).map(|hour| format!("calls[{hour}].count")));
        let mut metrics = vec!["desk.served", "desk.utilization", "calls[0].mean", "cost[a]"];
        metrics.extend(["wait[a].mean", "wait[a].count", "wait.mean", "wait.count"]);
        metrics.extend(hours.iter().map(String::as_str));
        let ranks = ranks(&metrics);
        let order = [
            "cost[a]",
            "wait.mean",
            "wait[a].mean",
            "desk.utilization",
            "desk.served",
            "calls[0].mean",
        ];
        assert!(order.is_sorted_by(|a, b| ranks[a] < ranks[b]), "{ranks:?}");
    }
}
