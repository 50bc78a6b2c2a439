//! The keys of a case that name a table or a field map, and say how it is read.

use super::data::{Curve, CurveRequest, DataSet, MapRequest, Plane, Smoothing, read_map};
use super::document::Item;
use super::model::Shelf;
use crate::error::Error;
use gradbeam_language::{Kind, is_built_in_function, parse_expression};

/// The keys of a part that reads a field map, beside its own.
pub const MAP_KEYS: [&str; 4] = ["file", "headings", "plane", "smoothing"];
/// The most tables of a case.
const TABLE_LIMIT: usize = 100;

/// A list of texts, or one text with commas between them.
fn texts(item: Option<Item>) -> Result<Vec<String>, Error> {
    let Some(item) = item else { return Ok(Vec::new()) };
    match item.text() {
        Ok(text) => Ok(text.split(',').map(|own| own.trim().into()).collect()),
        Err(_) => item.list("a list of texts in quotes")?.iter().map(|own| Ok(own.text()?.into())).collect(),
    }
}

fn table(item: Item, shelf: Shelf) -> Result<Curve, Error> {
    let is_name = parse_expression(item.key).is_ok_and(|parsed| parsed.kind == Kind::Name(item.key.into()));
    if !is_name || is_built_in_function(item.key) {
        let advice = "use letters, digits and `_`, and not the name of a function that is built in";
        return Err(item
            .key_origin()
            .error(format!("a table cannot be called `{}`; {advice}", item.key.escape_debug())));
    }
    let [file, kind, headings, columns] = if item.is_table() {
        item.fields(["file", "kind", "headings", "columns"])?
    } else {
        [Some(item), None, None, None]
    };
    let request = CurveRequest {
        is_linear: kind.map_or(Ok(false), |kind| kind.choice(&[("cubic", false), ("linear", true)]))?,
        headings: texts(headings)?,
        columns: texts(columns)?,
    };
    if let Some(columns) = columns.filter(|_| request.columns.len() != 2) {
        return Err(columns.origin().error("`columns` names two: that of the argument, and that of the value"));
    }
    let file = item.require(file, "file")?;
    Curve::read(item.key, shelf.data(file.text()?).map_err(|cause| file.origin().error(cause))?, &request)
}

pub fn tables(section: Item, shelf: Shelf) -> Result<Vec<Curve>, Error> {
    let items = section.entries()?;
    if let Some(extra) = items.get(TABLE_LIMIT) {
        return Err(extra.origin().error(format!("tables is over the limit of {TABLE_LIMIT} entries")));
    }
    items.into_iter().map(|item| table(item, shelf)).collect()
}

fn smoothing(item: Item) -> Result<Smoothing, Error> {
    if let Ok(is_on) = item.flag() {
        return Ok(if is_on { Smoothing::Automatic } else { Smoothing::None });
    }
    let text = match item.text() {
        Ok(text) => text.into(),
        Err(_) => item.written()?.expression.constant().unwrap_or_default().to_string(),
    };
    let refusal = || item.origin().error("`smoothing` is `true`, or the radius of each fit, as in \"3 mm\"");
    if text == "0" { Ok(Smoothing::None) } else { Smoothing::parse(&text).ok_or_else(refusal) }
}

fn plane(item: Item) -> Result<Plane, Error> {
    Plane::parse(item.text()?)
        .ok_or_else(|| item.origin().error("a plane reads \"y = 2 mm\", or \"xz\" if it is at zero"))
}

/// That of one table of a part's section.
pub fn field_map(table: Item, shelf: Shelf) -> Result<DataSet, Error> {
    let items = table.entries()?;
    let [file, headings, level, fit] = MAP_KEYS.map(|key| items.iter().find(|item| item.key == key).copied());
    let request = MapRequest {
        headings: texts(headings)?,
        plane: level.map(plane).transpose()?,
        smoothing: fit.map_or(Ok(Smoothing::None), smoothing)?,
    };
    let file = table.require(file, "file")?;
    read_map(shelf.data(file.text()?).map_err(|cause| file.origin().error(cause))?, &request)
}
