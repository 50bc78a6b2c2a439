//! The sections that attach parts to the beam, and its initial shape.

use super::data_keys::{MAP_KEYS, field_map};
use super::document::Item;
use super::model::Shelf;
use super::origin::Written;
use super::sections::{Entry, InitialEntry, MODES, PartEntry, SPAN, VIBRATION};
use crate::error::Error;
use gradbeam_kernel::Part;
use gradbeam_language::{Parameter, Placement};
use std::sync::Arc;

/// `a`, `b` or `c`, without the outer quotes.
fn one_of(names: &[&str]) -> String {
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{}` or `{last}", others.join("`, `")),
        _ => names.concat(),
    }
}

fn value(item: Item, key: &Parameter) -> Result<Written, Error> {
    match item.flag() {
        Ok(is_on) if key.is_flag() => Ok(Written::number(is_on.into(), item.origin())),
        _ => item.written(),
    }
}

/// One table of a part's section.
pub fn part(table: Item, part: &Part, shelf: Shelf) -> Result<PartEntry, Error> {
    let source = part.source();
    let is_vibration = source.name == VIBRATION;
    let places: &[&str] = match source.placement {
        _ if is_vibration => &[MODES],
        _ if source.reads_map() => &MAP_KEYS,
        // A field is everywhere.
        _ if source.is_bare_source() => &[],
        Some(Placement::Point) => &["x"],
        Some(Placement::Along) => &["from", "to"],
        _ => &[],
    };
    let items = table.only(&places.iter().copied().chain(source.keys().map(Parameter::key)).collect::<Vec<_>>())?;
    let find = |key: &str| items.iter().find(|item| item.key == key).copied();
    let mut keys = Vec::new();
    for key in source.keys() {
        let Some(item) = find(key.key()) else { continue };
        keys.push(Entry { name: key.name.clone(), value: value(item, key)?, key: item.key_origin() });
    }
    let effective: Vec<&str> = source.keys().filter(|key| !key.is_flag()).map(Parameter::key).collect();
    let needs_any = !effective.is_empty() && source.keys().all(|key| !key.defaults.is_empty()) || items.is_empty();
    if needs_any && !is_vibration && !source.reads_map() {
        table.require(effective.iter().find_map(|key| find(key)), &one_of(&effective))?;
    }
    if source.placement == Some(Placement::Point) {
        table.require(find("x"), "x")?;
    }
    let written = |item: Option<Item>| item.map(|item| item.written()).transpose();
    Ok(PartEntry {
        part: part.clone(),
        from: written(find("x").or(find("from")))?,
        to: written(find("to"))?,
        keys,
        map: source.reads_map().then(|| field_map(table, shelf).map(Arc::new)).transpose()?,
        origin: table.origin(),
    })
}

/// `span` may stand in `[beam]` too. It joins the `parameters`, unless the case has a variable of that name.
pub fn initial(table: Item, in_beam: Option<Item>, parameters: &mut Vec<Entry>) -> Result<InitialEntry, Error> {
    let [angle, height, own_span] = table.fields(["angle", "height", SPAN])?;
    if let Some((_, second)) = own_span.zip(in_beam) {
        return Err(second.key_origin().error("`span` is given twice; keep one"));
    }
    let span = own_span.or(in_beam);
    match (angle, height, span) {
        (Some(_), Some(height), _) => Err(height.key_origin().error("give only one of `angle` and `height`")),
        (Some(_), None, Some(span)) => Err(span.key_origin().error("`span` goes with `height`; give `length` instead")),
        (Some(angle), None, None) => Ok(InitialEntry::Angle(angle.written()?)),
        (None, ..) => {
            let height = table.require(height, "angle` or `height")?.written()?;
            let item = table.require(span, SPAN)?;
            let mut span = item.written()?;
            if parameters.iter().all(|entry| entry.name != SPAN) && span.expression.names().all(|name| name != SPAN) {
                let by_name = Written::parse(SPAN, span.origin.clone())?;
                let value = std::mem::replace(&mut span, by_name);
                parameters.push(Entry { name: SPAN.into(), value, key: item.key_origin() });
            }
            Ok(InitialEntry::Height { height, span: span.into() })
        }
    }
}
