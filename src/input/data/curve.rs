//! A table of two columns, as a function of the first.

use super::data_set::{Contents, Curve, DataSet};
use super::npy;
use crate::error::Error;
use crate::input::heading::unit_in_name;
use crate::input::measure::Measure;
use crate::input::records::passed_over;
use crate::input::rows::TableRequest;
use crate::input::shown::Shown;
use crate::input::table::Table;
use gradbeam_kernel::{Known, Spline};
use gradbeam_language::{Callable, digest, nearest};

/// The most points of a table.
const POINT_LIMIT: usize = 1_000_000;
/// A spline is doubtful if it passes the points beside it by this share of the range of all values.
const OVERSHOOT: f64 = 0.05;
/// What the columns of a file with no heading are called.
const UNNAMED: [&str; 2] = ["argument", "value"];

/// How a table is to be read.
#[derive(Default)]
pub struct CurveRequest {
    pub is_linear: bool,
    /// The user's names for its columns, in place of any that it has.
    pub headings: Vec<String>,
    /// The two to take, if it has more.
    pub columns: Vec<String>,
}

/// Two columns, in SI.
struct Points {
    /// Each with its line.
    rows: Vec<([f64; 2], u64)>,
    measures: [Measure; 2],
    argument: String,
    unit: Shown,
    warnings: Vec<String>,
}

fn of_array(contents: &Contents) -> Result<Points, Error> {
    let refuse = |cause: String| Error::input(format!("{}: {cause}", contents.name));
    let rows = npy::read(&contents.bytes).map_err(refuse)?;
    if rows.width != 2 {
        return Err(refuse(format!("a table has two numbers in each row, and this array has {}", rows.width)));
    }
    Ok(Points {
        rows: rows.iter().map(|row| [row[0], row[1]]).zip(1..).collect(),
        measures: [Measure { physical: true, angle: true, ..Measure::default() }; 2],
        argument: UNNAMED[0].into(),
        unit: Shown::PLAIN,
        warnings: Vec::new(),
    })
}

/// The places of the two columns among those of numbers.
fn chosen(table: &Table, asked: &[String]) -> Result<[usize; 2], String> {
    let names: Vec<&str> = table.columns.iter().map(|column| column.name.as_str()).collect();
    let place = |asked: &String| {
        let found = names.iter().position(|name| *name == asked.replace(' ', "_"));
        found.ok_or_else(|| format!("there is no column `{asked}` of numbers{}", nearest(asked, &names)))
    };
    match (asked, names.len()) {
        ([argument, value], _) => Ok([place(argument)?, place(value)?]),
        (_, 2) => Ok([0, 1]),
        (_, ..2) => Err("a table needs two columns of numbers: the argument, and then the value".into()),
        _ => Err(format!(
            "it has the columns {}; choose two, as in `columns = [\"{}\", \"{}\"]`",
            names.join(", "),
            names[0],
            names[1]
        )),
    }
}

fn of_sheet(contents: &Contents, request: &CurveRequest) -> Result<Points, Error> {
    let headings = Vec::from_iter(request.headings.iter().map(String::as_str));
    let reading = TableRequest { headings: &headings, unnamed: &UNNAMED, is_measured: true, ..TableRequest::default() };
    // The advice that follows the first line is for a table of cases.
    let first_line = |error: Error| Error::input(error.to_string().lines().next().unwrap_or_default());
    let mut table = Table::of_bytes(&contents.name, &contents.bytes, &reading).map_err(first_line)?;
    let places =
        chosen(&table, &request.columns).map_err(|cause| Error::input(format!("{}: {cause}", contents.name)))?;
    for place in places {
        if let Some((name, unit)) = unit_in_name(&table.columns[place].name) {
            table.give_unit(place, name.into(), unit);
        }
    }
    let rows = table.values.chunks(table.columns.len()).map(|row| places.map(|place| row[place]));
    let argument = &table.columns[places[0]];
    Ok(Points {
        rows: rows.zip(table.lines.iter().copied()).collect(),
        measures: places.map(|place| table.columns[place].measure),
        argument: argument.name.clone(),
        unit: argument.unit.as_ref().map_or(Shown::PLAIN, Shown::of),
        warnings: table.warnings().into(),
    })
}

impl Points {
    /// Leaves one point for each argument, in rising order.
    fn put_in_order(&mut self, file: &str) -> Result<(), Error> {
        let is_whole = |([argument, value], _): &([f64; 2], u64)| (argument + value).is_finite();
        let gaps: Vec<u64> = self.rows.iter().filter(|row| !is_whole(row)).map(|(_, line)| *line).collect();
        self.warnings.extend(passed_over(file, &gaps, "where a value is missing"));
        self.rows.retain(is_whole);
        let is_in_order =
            self.rows.is_sorted_by_key(|(point, _)| point[0]) || self.rows.is_sorted_by_key(|(point, _)| -point[0]);
        self.rows.sort_by(|(a, _), (b, _)| (a[0] + 0.0).total_cmp(&(b[0] + 0.0)));
        self.rows.dedup_by_key(|(point, _)| *point);
        if let Some([(point, first), (_, second)]) = self.rows.array_windows().find(|[(a, _), (b, _)]| a[0] == b[0]) {
            let place = format!("{} = {}", self.argument, self.unit.text(point[0]));
            let advice = "keep one; for a jump along the beam use [[segments]]";
            return Err(Error::on_line(file, *second, format!("{place} has another value on line {first}; {advice}")));
        }
        if !is_in_order {
            self.warnings.push(format!(
                "{file}: the rows are not in the order of `{}`, and are sorted; a loop is no function",
                self.argument
            ));
        }
        match self.rows.len() {
            2..=POINT_LIMIT => Ok(()),
            count => {
                Err(Error::input(format!("{file}: a table has from 2 to {POINT_LIMIT} points, and this has {count}")))
            }
        }
    }

    /// A warning if a spline swings where the points do not, as it does beside a step.
    fn overshoot(&self, file: &str, spline: &Spline) -> Option<String> {
        let values = || self.rows.iter().map(|(point, _)| point[1]);
        let range = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
        let swings = |[(a, _), (b, _)]: &&[([f64; 2], u64); 2]| {
            let middle = spline.at((a[0] + b[0]) / 2.0)[0];
            (middle - a[1].max(b[1])).max(a[1].min(b[1]) - middle) > OVERSHOOT * range
        };
        let [(_, line), _] = self.rows.array_windows().find(swings)?;
        Some(format!(
            "{file}:{line}: the spline swings beyond its points here; add points, or give `kind = \"linear\"`"
        ))
    }
}

impl Curve {
    pub fn read(name: &str, contents: Contents, request: &CurveRequest) -> Result<Self, Error> {
        let mut points =
            if npy::is_array(&contents.bytes) { of_array(&contents)? } else { of_sheet(&contents, request)? };
        points.put_in_order(&contents.name)?;
        let [arguments, values]: [Vec<f64>; 2] =
            [0, 1].map(|column| points.rows.iter().map(|(point, _)| point[column]).collect());
        let bytes = |values: &[f64]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
        let kinds = format!(
            "{name} {} {:?}",
            request.is_linear,
            points.measures.map(|own| own.dimension.map(|own| own.to_string()))
        );
        let identity = digest([kinds.into_bytes(), bytes(&arguments), bytes(&values)]);
        let spline = Spline::new(arguments, &values, request.is_linear);
        let overshoot = points.overshoot(&contents.name, &spline);
        let function = Known::table(identity, spline);
        let Points { measures, argument, unit, mut warnings, .. } = points;
        warnings.extend(overshoot);
        let advice = "give them in its heading, as in `x [mm]`, or in `headings`";
        let lack_of_units = (measures == [Measure::default(); 2])
            .then(|| format!("{}: its columns have no units, and are read in SI; {advice}", contents.name));
        Ok(Self {
            callable: Callable {
                name: name.into(),
                function: function.clone(),
                component: 0,
                dimensions: measures.map(|own| own.dimension),
            },
            measures,
            is_called_by_model: false,
            data: DataSet {
                title: format!("the table `{name}`"),
                function,
                file: contents.file,
                arguments: vec![argument],
                unit,
                warnings,
                lack_of_units,
            },
        })
    }
}
