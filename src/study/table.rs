//! Tables of cases, as people and spreadsheets save them.

use crate::case::{Constant, Measure, Origin, Swept, canonical};
use crate::{Error, files};
use gradbeam_language::{Kind, Unit, digest, parse_expression};
use std::path::Path;

/// The largest table, in MiB.
const SIZE_LIMIT: u64 = 256;
/// Columns with these names hold text, which is copied to the results.
const TEXT_COLUMNS: [&str; 6] = ["label", "name", "id", "note", "comment", "remark"];

/// Named columns of numbers, in SI.
#[derive(Debug, Clone, Default)]
pub struct Table {
    pub(crate) name: String,
    pub(crate) columns: Vec<Swept>,
    /// Row after row.
    pub(crate) values: Vec<f64>,
    pub(crate) lines: Vec<u64>,
    pub(crate) texts: Vec<(String, Vec<String>)>,
}

/// A line's number and its cells, without the empty ones at its end.
type Record = (u64, Vec<String>);

/// The records that are not empty or comments, split at `delimiter`.
fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).filter_map(move |record| {
        let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().trim_matches('"').trim().into()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        let place = record.position()?;
        let blank = text[place.byte() as usize..].bytes().take_while(|byte| *byte == b'\n').count();
        Some((place.line() + blank as u64, cells)).filter(|(_, cells)| !cells[0].starts_with("# ") && cells[0] != "#")
    })
}

/// The number that starts a cell, and the rest.
fn split_number(cell: &str) -> (&str, &str) {
    cell.split_at(cell.find(|c: char| !c.is_ascii_digit() && !"+-.,".contains(c)).unwrap_or(cell.len()))
}

fn looks_numeric(cell: &str) -> bool {
    split_number(cell).0.contains(|c: char| c.is_ascii_digit())
}

/// `EI`, `EI [N*m^2]` or `phi (deg)`.
fn heading(cell: &str) -> Option<(&str, Option<&str>)> {
    let (name, unit) = cell
        .split_once(['[', '('])
        .map_or((cell, None), |(name, unit)| (name.trim(), Some(unit.trim_end_matches([']', ')']).trim())));
    let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    is_name.then_some((name, unit.filter(|unit| !["", "-", "1"].contains(unit))))
}

/// Which of `.` and `,` is the decimal mark of a file, judged from its cells.
#[derive(Default)]
struct Marks {
    /// For the point and the comma: a cell where it must be the decimal mark, and one where it may group thousands.
    sure: [Option<(u64, String)>; 2],
    unsure: [Option<(u64, String)>; 2],
}

impl Marks {
    fn see(&mut self, line: u64, cell: &str) {
        for (index, mark) in ['.', ','].into_iter().enumerate() {
            let (number, rest) = split_number(cell);
            let Some((whole, fraction)) = number.trim_start_matches(['+', '-']).split_once(mark) else { continue };
            let groups = (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && fraction.len() == 3
                && !rest.starts_with(['e', 'E']);
            let seen = if groups { &mut self.unsure } else { &mut self.sure };
            seen[index].get_or_insert_with(|| (line, cell.into()));
        }
    }

    /// Refuses a file in which a mark could be either. Files with semicolons have decimal commas as a rule.
    fn check(&self, name: &str, semicolons: bool) -> Result<(), Error> {
        let used = |index: usize| self.sure[index].as_ref().or(self.unsure[index].as_ref());
        let doubtful = match (used(0), used(1)) {
            (Some(point), Some(comma)) => Some(if self.sure[0].is_some() { comma } else { point }),
            (Some(point), None) if semicolons && self.sure[0].is_none() => Some(point),
            (None, Some(comma)) if !semicolons && self.sure[1].is_none() => Some(comma),
            _ => None,
        };
        doubtful.map_or(Ok(()), |(line, cell)| {
            Err(Error::input(format!("{name}:{line}: `{cell}` is ambiguous: use one decimal mark in the whole file, and no thousands separators")))
        })
    }
}

fn number(cell: &str, unit: Option<Unit>) -> Result<Constant, String> {
    let plain = cell.replacen(',', ".", 1);
    let (value, unit) = match plain.parse::<f64>() {
        Ok(value) => (unit.map_or(value, |unit| unit.to_si(value)), unit),
        Err(_) if cell.is_empty() => return Err("this cell is empty; give it a number".into()),
        Err(_) => match parse_expression(plain.trim_start_matches(['-', '+'])).map(|parsed| parsed.kind) {
            Ok(Kind::Number(_, Some(own))) if unit.is_some_and(|unit| unit.dimension != own.dimension) => {
                return Err(format!("`{cell}` is not in the column's kind of unit"));
            }
            Ok(Kind::Number(value, own @ Some(_))) => (if plain.starts_with('-') { -value } else { value }, own),
            _ => return Err(format!("`{cell}` is not a number; write it as 1500.5, or with a unit as 1.5 mm")),
        },
    };
    if value.is_finite() {
        Ok(Constant { value, measure: Measure::of(unit).settled() })
    } else {
        Err(format!("`{cell}` is not a finite number"))
    }
}

/// Joins a line of units to the line of names above it, if that is what it is.
fn take_units(names: &mut Record, units: &Record) -> bool {
    let cells = || units.1.iter().map(|cell| cell.trim_matches(['[', ']', '(', ')']));
    let given = |cell: &&str| !["", "-"].contains(cell);
    let fits = units.1.len() <= names.1.len() && cells().filter(given).all(|cell| parse_unit(cell).is_some());
    let twice = names.1.iter().zip(cells()).any(|(name, cell)| given(&cell) && name.contains(['[', '(']));
    if !fits || twice || names.1.len() == 1 && cells().all(|cell| cell.len() == 1) {
        return false;
    }
    names
        .1
        .iter_mut()
        .zip(cells())
        .filter(|(_, cell)| given(cell))
        .for_each(|(name, cell)| *name += &format!(" [{cell}]"));
    names.0 = units.0;
    true
}

fn parse_unit(text: &str) -> Option<Unit> {
    match parse_expression(&format!("1 {text}")).ok()?.kind {
        Kind::Number(_, unit) => unit,
        _ => None,
    }
}

/// The heading is the last line before the numbers; what stands above it is a title. The delimiter is the one that
/// splits it into the most names.
fn find_heading(text: &str) -> Option<(u8, Record)> {
    let with = |delimiter: u8| {
        let is_heading = |record: &Record| record.1.iter().all(|cell| cell.is_empty() || heading(cell).is_some());
        let mut lines: Vec<Record> = records(text, delimiter).take(200).collect();
        lines.dedup_by(|units, names| is_heading(names) && take_units(names, units));
        let leads = |pair: &&[Record]| is_heading(&pair[0]) && pair[1].1.iter().any(|cell| looks_numeric(cell));
        Some((
            delimiter,
            lines.windows(2).filter(leads).min_by_key(|pair| std::cmp::Reverse(pair[0].1.len()))?[0].clone(),
        ))
    };
    [b'|', b'\t', b',', b';'].into_iter().filter_map(with).max_by_key(|(_, heading)| heading.1.len())
}

impl Table {
    /// Reads a CSV file. Its heading names parameters or variables, each perhaps with a unit in brackets.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (text, name) = (files::read_text(path, SIZE_LIMIT)?, path.display().to_string());
        let advice = "found no heading with numbers below it; the table needs a line of names such as `EI [N*m^2],phi [deg]`, then a case a line";
        let (delimiter, (first, cells)) =
            find_heading(&text).ok_or_else(|| Error::input(format!("{name}: {advice}")))?;
        let (origin, rows) = (Origin::Elsewhere(format!("{name}:{first}")), || {
            records(&text, delimiter).filter(|record| record.0 > first)
        });
        let mut table = Self { name: name.clone(), ..Self::default() };
        let (mut numeric, mut textual, mut marks) = (Vec::new(), Vec::new(), Marks::default());
        for (place, (title, unit)) in cells.iter().enumerate().filter_map(|(place, cell)| Some((place, heading(cell)?)))
        {
            if TEXT_COLUMNS.contains(&title.to_lowercase().trim_end_matches('s')) {
                textual.push(place);
                table.texts.push((title.into(), Vec::new()));
                continue;
            }
            let advice =
                |unit: &str| origin.error(format!("`{unit}` is not a unit; write it as in [mm], [kN*m^2] or [deg]"));
            let unit = unit.map(|unit| parse_unit(unit).ok_or_else(|| advice(unit)));
            numeric.push((place, title, unit.transpose()?, Vec::new()));
        }
        for (line, row) in rows() {
            let cell = |place: usize| row.get(place).map_or("", String::as_str);
            if let Some(extra) =
                (0..row.len()).find(|place| !cell(*place).is_empty() && cells.get(*place).is_none_or(String::is_empty))
            {
                return Err(Error::input(format!(
                    "{name}:{line}: `{}` stands under no heading; name its column, and use `;` between cells with decimal commas",
                    cell(extra)
                )));
            }
            for (place, title, unit, kinds) in &mut numeric {
                marks.see(line, cell(*place));
                let constant = number(cell(*place), *unit)
                    .map_err(|cause| Error::input(format!("{name}:{line}: column `{title}`: {cause}")))?;
                table.values.push(constant.value);
                keep_largest(kinds, constant);
            }
            textual
                .iter()
                .zip(&mut table.texts)
                .for_each(|(place, column)| column.1.push(cell(*place).replace(char::is_control, " ")));
            table.lines.push(line);
        }
        marks.check(&name, delimiter == b';' && cells.len() > 1)?;
        table.columns =
            numeric.iter().map(|(_, title, _, kinds)| Swept::of(title, &origin, kinds)).collect::<Result<_, _>>()?;
        Ok(table)
    }

    /// From columns of equal length, in SI.
    pub fn of_columns(columns: &[(&str, &[f64])]) -> Result<Self, Error> {
        let rows = columns.first().map_or(0, |column| column.1.len());
        let mut table = Self { name: "the arrays".into(), lines: (0..rows as u64).collect(), ..Self::default() };
        for (name, values) in columns {
            let origin = Origin::Elsewhere(format!("the array `{name}`"));
            if values.len() != rows || rows == 0 || !values.iter().all(|value| value.is_finite()) {
                return Err(origin.error("it must be as long as the others, not empty, and hold finite numbers only"));
            }
            table.columns.push(Swept {
                name: name.to_string(),
                origin,
                measure: Measure::default(),
                first: values[0],
                largest: 0.0,
            });
        }
        table.values = (0..rows).flat_map(|row| columns.iter().map(move |column| column.1[row])).collect();
        Ok(table)
    }

    pub(crate) fn rows(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn swept(&self) -> Result<Vec<Swept>, Error> {
        let mut swept: Vec<Swept> = Vec::new();
        for (column, first) in self.columns.iter().zip(&self.values) {
            let name = canonical(&column.name, &column.origin)?;
            if swept.iter().any(|other| other.name == name) {
                return Err(column.origin.error(format!("`{name}` heads two columns; keep one")));
            }
            swept.push(Swept { name, first: *first, ..column.clone() });
        }
        if swept.is_empty() {
            Err(Error::input(format!("{}: the table has no column of numbers", self.name)))
        } else {
            Ok(swept)
        }
    }

    pub(crate) fn digest(&self) -> String {
        let texts =
            self.columns.iter().map(|column| &column.name).chain(self.texts.iter().flat_map(|column| &column.1));
        digest(
            texts.map(|text| text.clone().into_bytes()).chain(
                self.values.chunks(4096).map(|chunk| chunk.iter().flat_map(|value| value.to_le_bytes()).collect()),
            ),
        )
    }
}

/// Keeps the value of greatest size for each kind of unit.
fn keep_largest(kinds: &mut Vec<Constant>, constant: Constant) {
    match kinds.iter_mut().find(|kind| kind.measure == constant.measure) {
        Some(kind) if kind.value.abs() < constant.value.abs() => *kind = constant,
        Some(_) => {}
        None => kinds.push(constant),
    }
}

/// The rows of numbers in a file with no heading, such as a matrix that MATLAB or Fortran wrote.
pub fn read_numbers(name: &str, text: &str) -> Result<Vec<Vec<f64>>, Error> {
    let lines = text.lines().zip(1..).map(|(line, number)| {
        (line.split(['#', '%']).next().unwrap_or_default().trim_matches([' ', '\t', '[', ']', ';', ',']), number)
    });
    let row = |(line, number): (&str, u64)| {
        let spaced = line.contains(';') || line.contains('\t');
        let cells = line
            .split(|c: char| c.is_whitespace() || c == ';' || c == ',' && !spaced)
            .map(|cell| cell.trim_matches(['"', ',']))
            .filter(|cell| !cell.is_empty());
        let value = |cell: &str| {
            cell.replace(['D', 'd'], "e")
                .replace(',', ".")
                .parse()
                .map_err(|_| Error::input(format!("{name}:{number}: `{cell}` is not a number")))
        };
        cells.map(value).collect()
    };
    lines
        .filter(|(line, _)| !line.is_empty())
        .skip_while(|(line, _)| !looks_numeric(line.trim_start_matches('"')))
        .map(row)
        .collect()
}
