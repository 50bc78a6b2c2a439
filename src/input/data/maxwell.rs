//! The two title lines of an .fld file from Ansys Maxwell, as the headings that they stand for.

use super::listing::Listing;
use crate::input::heading::parse_unit;

/// The numbers fit the title if their greatest is within this factor of the title's. A grid may end short of that.
const FIT: f64 = 2.0;

pub fn is_from_maxwell(listing: &Listing) -> bool {
    listing.titles.iter().any(|title| title.starts_with("Grid Output") || title.contains("Vector data"))
}

/// The greatest size among the corners of the grid that a title gives, as a number with its unit.
fn extent_in_title(title: &str) -> Option<(f64, &str)> {
    let corner = |name: &str| Some(title.split_once(name)?.1.split_once(']')?.0.trim_start_matches([' ', '[']));
    let length = |word| {
        let number = str::trim_end_matches(word, char::is_alphabetic);
        let unit = match &word[number.len()..] {
            "" | "meter" => "m",
            unit => unit,
        };
        Some((number.parse::<f64>().ok()?.abs(), unit, parse_unit(unit)?))
    };
    let words = corner("Min:")?.split_whitespace().chain(corner("Max:")?.split_whitespace());
    let lengths: Vec<_> = words.map(length).collect::<Option<_>>()?;
    let (size, symbol, _) = lengths.into_iter().max_by(|a, b| a.2.to_si(a.0).total_cmp(&b.2.to_si(b.0)))?;
    Some((size, symbol))
}

/// Maxwell writes metres, whatever unit its title has. Some files have been converted to that unit since.
fn unit_of_length(listing: &Listing) -> Result<&str, String> {
    let Some((size, symbol)) = extent_in_title(&listing.titles[0]) else { return Ok("m") };
    let greatest = listing.rows.iter().flat_map(|row| &row[..3]).fold(0.0, |greatest, value| value.abs().max(greatest));
    let fits = |size: f64| (size / FIT..=size * FIT).contains(&greatest);
    match parse_unit(symbol).map(|unit| unit.to_si(size)) {
        Some(in_metres) if fits(in_metres) => Ok("m"),
        _ if fits(size) => Ok(symbol),
        _ => {
            Err(format!("its title reaches {size} {symbol} and its coordinates {greatest}, so their unit is in doubt"))
        }
    }
}

pub fn headings(listing: &Listing) -> Result<Vec<String>, String> {
    if listing.rows.width != 6 {
        return Err(format!("it has {} numbers in a row; export the vector B, which gives six", listing.rows.width));
    }
    let quantity =
        listing.titles.iter().find_map(|title| title.split_once("Vector data")).map_or("B", |(_, name)| name);
    let names = |letter: char| [format!("<{letter}x"), format!("{letter}_Vector"), format!("\"{letter}\"")];
    let unit = match ['B', 'H']
        .map(|letter| quantity == "B" && letter == 'B' || names(letter).iter().any(|name| quantity.contains(name)))
    {
        [true, false] => "T",
        [false, true] => "A/m",
        _ => return Err(format!("its title has {}, which is not plainly B or H", quantity.trim())),
    };
    let length = unit_of_length(listing)?;
    let axes = ["x", "y", "z"];
    Ok([axes.map(|axis| format!("{axis} [{length}]")), axes.map(|axis| format!("B{axis} [{unit}]"))].concat())
}
