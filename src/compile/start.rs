//! Makes one case of two, whose values move from those of the first to those of the second.

use super::names::{Names, find};
use crate::error::Error;
use crate::input::{Entry, InitialEntry, Origin, Sections, Written};
use std::collections::BTreeMap;

/// Each value of the beam, under words that say what it is.
fn values_of(sections: &mut Sections) -> BTreeMap<String, &mut Written> {
    fn named<'e>(entries: &'e mut [Entry], place: &str) -> impl Iterator<Item = (String, &'e mut Written)> {
        entries.iter_mut().map(move |entry| (format!("`{}` in {place}", entry.name), &mut entry.value))
    }
    let mut values = BTreeMap::from_iter(named(&mut sections.parameters, "[parameters]"));
    for (number, stage) in (1..).zip(&mut sections.stages) {
        values.extend(named(stage, &format!("stage {number}")));
    }
    for (number, segment) in (1..).zip(&mut sections.segments) {
        values.extend(named(&mut segment.entries, &format!("segment {number}")));
        values.insert(format!("the start of segment {number}"), &mut segment.from);
        values.insert(format!("the end of segment {number}"), &mut segment.to);
    }
    for (number, support) in (1..).zip(&mut sections.supports) {
        let held = ["u", "w", "theta", "curvature"].into_iter().zip(&mut support.held);
        values
            .extend(held.filter_map(|(name, value)| Some((format!("`{name}` at support {number}"), value.as_mut()?))));
        values.extend(
            support.further.iter_mut().map(|held| (format!("`{}` at support {number}", held.name), &mut held.value)),
        );
        values.insert(format!("support {number}"), &mut support.x);
    }
    for (number, entry) in (1..).zip(&mut sections.parts) {
        let place = format!("part {number}, of [[{}]]", entry.part.source().name);
        values.extend(named(&mut entry.keys, &place));
        let ends = [("start", &mut entry.from), ("end", &mut entry.to)].into_iter();
        values.extend(ends.filter_map(|(end, value)| Some((format!("the {end} of {place}"), value.as_mut()?))));
    }
    match &mut sections.initial {
        Some(InitialEntry::Angle(angle)) => values.extend([("an initial angle".into(), angle)]),
        Some(InitialEntry::Height { height, span }) => {
            values.extend([("an initial height".into(), height), ("a span".into(), &mut **span)])
        }
        None => {}
    }
    values
}

/// What only the other case gives. A parameter has its default, and a variable is as in the other.
fn missing_entries(own: &Sections, other: &Sections) -> Vec<Entry> {
    let names = Names { sections: own, swept: &[] };
    let stand_in = |entry: &Entry| match names.parameter(&entry.name) {
        Some(_) => Some(Entry {
            value: Written::of(names.default(&entry.name, 0)?.clone(), entry.key.clone()),
            ..entry.clone()
        }),
        None => Some(entry.clone()),
    };
    other.parameters.iter().filter(|entry| find(&own.parameters, &entry.name).is_none()).filter_map(stand_in).collect()
}

/// The case `to`, in which each value that differs in `from` knows what it was before.
pub fn going_on(from: &Sections, to: &Sections) -> Result<Sections, Error> {
    let origin = Origin::Elsewhere("start".into());
    let [mut from, mut to] = [from, to].map(Sections::single);
    let [for_from, for_to] = [missing_entries(&from, &to), missing_entries(&to, &from)];
    from.parameters.extend(for_from);
    to.parameters.extend(for_to);
    if from.model.fingerprint() != to.model.fingerprint() {
        return Err(origin.error("it is a state of another model; only the values of a case may change"));
    }
    if !from.data().map(|data| &data.function).eq(to.data().map(|data| &data.function)) {
        return Err(origin.error("its case has other tables or field maps; only the values of a case may change"));
    }
    let [mut before, after] = [&mut from, &mut to].map(values_of);
    let refuse = |what: &str| origin.error(format!("only one of its case and this one has {what}; give it in both"));
    for (what, value) in after {
        let earlier = before.remove(&what).ok_or_else(|| refuse(&what))?;
        if earlier.expression != value.expression {
            value.before = Some(earlier.clone().into());
        }
    }
    if let Some(what) = before.keys().next() {
        return Err(refuse(what));
    }
    Ok(Sections { has_start: true, ..to })
}
