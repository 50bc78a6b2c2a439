//! From the file of a field map to its spline: rows, columns, the plane, the points, a grid.

use super::columns::{ADVICE, Columns};
use super::data_set::{Contents, DataFile, DataSet};
use super::fit::{Fitter, Smoothing};
use super::grid::Grid;
use super::listing::Listing;
use super::plane::{Plane, Slice};
use super::samples::{Samples, size};
use super::{noise, npy};
use crate::error::Error;
use gradbeam_kernel::{FieldMap, Known};
use gradbeam_language::digest;
use std::sync::{Mutex, PoisonError};

/// The most points in a map's plane.
const POINT_LIMIT: usize = 4_000_000;
/// No steady field is stronger, in tesla. A map that says so is probably in mT or in gauss.
const STRONGEST: f64 = 50.0;
/// An array has no units to check. One that reaches further than this, in m, is probably in mm.
const FURTHEST: f64 = 2.0;
/// An optimiser opens one case again and again, so this many maps are kept.
const KEPT: usize = 2;

static RECENT: Mutex<Vec<DataSet>> = Mutex::new(Vec::new());

/// How a map is to be read.
#[derive(Default)]
pub struct MapRequest {
    /// The user's names for its columns, in place of any that it has.
    pub headings: Vec<String>,
    pub plane: Option<Plane>,
    pub smoothing: Smoothing,
}

impl MapRequest {
    /// The identity of the map that it makes of a file with this digest. Stored studies hold it, so its words cannot change.
    fn identity(&self, of_file: &str) -> String {
        let smoothing = match self.smoothing {
            Smoothing::None => String::new(),
            Smoothing::Radius(radius) => radius.to_string(),
            Smoothing::Automatic => "automatic".into(),
        };
        let plane = self.plane.map_or(String::new(), Plane::text);
        digest([of_file, &smoothing, &plane].into_iter().chain(self.headings.iter().map(String::as_str)))
    }
}

fn title(file: &DataFile) -> String {
    format!("the field map {}", file.path)
}

fn listing_of(contents: &Contents) -> Result<Listing, Error> {
    if !npy::is_array(&contents.bytes) {
        return Listing::read(&contents.name, &contents.bytes);
    }
    let rows = npy::read(&contents.bytes).map_err(|cause| Error::input(format!("{}: {cause}", contents.name)))?;
    Ok(Listing { lines: (1..).take(rows.values.len() / rows.width).collect(), rows, ..Listing::default() })
}

/// The field on a grid: that of the points if they lie on one, and else a fitted one.
fn grid_of(samples: &Samples, smoothing: Smoothing, warnings: &mut Vec<String>) -> Result<Grid, String> {
    let shortest = samples.ranges.iter().map(|[low, high]| high - low).fold(f64::MAX, f64::min);
    let grid = match smoothing {
        Smoothing::Radius(radius) if radius > shortest => {
            return Err(format!(
                "`smoothing` is {radius} m, which is more than the map is wide; give a shorter length, or `true`"
            ));
        }
        Smoothing::None if let Some((grid, missing)) = Grid::of(samples) => {
            warnings.extend(
                (missing > 0).then(|| format!("its grid lacks {missing} of its nodes, and has no value beside them")),
            );
            warnings.extend(noise::warning(&noise::of_grid(&grid)));
            grid
        }
        Smoothing::None => {
            let fitter = Fitter::new(samples);
            warnings.extend(noise::warning(&Vec::from_iter(fitter.roughness(0).into_iter().flatten())));
            fitter.grid(smoothing)
        }
        _ => Fitter::new(samples).grid(smoothing),
    };
    if grid.has_values() { Ok(grid) } else { Err("its points with a field are too few to cover any area".into()) }
}

/// Its warnings do not name its file.
fn read_anew(contents: Contents, request: &MapRequest) -> Result<DataSet, Error> {
    let listing = listing_of(&contents)?;
    let Contents { name, file, bytes } = contents;
    let is_in_si = npy::is_array(&bytes);
    drop(bytes);
    let refuse = |cause: String| Error::input(format!("{name}: {cause}"));
    if let Some(advice) = listing.advice() {
        return Err(refuse(advice));
    }
    let columns = Columns::find(&listing, &request.headings).map_err(|cause| refuse(format!("{cause}; {ADVICE}")))?;
    let lacks_place =
        |row: &[f64]| !columns.coordinates.iter().all(|column| (column.factor * row[column.place]).is_finite());
    if let Some(row) = listing.rows.iter().position(lacks_place) {
        return Err(Error::on_line(&name, listing.lines[row].into(), "a coordinate is missing or not finite"));
    }
    let Slice { samples, axes, unit, mut warnings } = Slice::new(&listing, &columns, request.plane).map_err(refuse)?;
    drop(listing);
    if samples.len() > POINT_LIMIT {
        return Err(refuse(format!("it has {} points in its plane, and the limit is {POINT_LIMIT}", samples.len())));
    }
    let strongest = samples.iter().map(|sample| size(sample.field)).fold(0.0, f64::max);
    let mut of_units = Vec::from_iter(columns.without_units().filter(|_| !is_in_si).map(String::from));
    of_units
        .extend((strongest > STRONGEST).then(|| format!("its field reaches {strongest:.0} T, which no magnet has")));

    let samples = Samples::new(samples, &mut warnings).map_err(refuse)?;
    let width = samples.ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let is_too_wide = is_in_si && columns.without_units().is_some() && width > FURTHEST;
    of_units.extend(is_too_wide.then(|| format!("it is read as {width:.1} m wide")));
    let grid = grid_of(&samples, request.smoothing, &mut warnings).map_err(refuse)?;
    drop(samples);
    Ok(DataSet {
        title: title(&file),
        function: Known::map(request.identity(&file.digest), FieldMap::new(grid.axes, &grid.field)),
        file,
        arguments: axes.map(String::from).into(),
        unit,
        warnings,
        lack_of_units: (!of_units.is_empty()).then(|| format!("{}; {ADVICE}", of_units.join(", and "))),
    })
}

pub fn read_map(contents: Contents, request: &MapRequest) -> Result<DataSet, Error> {
    let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    let (name, file) = (contents.name.clone(), contents.file.clone());
    let identity = request.identity(&file.digest);
    let known = recent().iter().find(|own| own.function.identity() == identity).cloned();
    let map = known.map_or_else(|| read_anew(contents, request), Ok)?;
    let mut recent = recent();
    recent.retain(|own| own.function != map.function);
    recent.insert(0, map.clone());
    recent.truncate(KEPT);
    let named = |warning: String| format!("{name}: {warning}");
    Ok(DataSet {
        title: title(&file),
        file,
        warnings: map.warnings.into_iter().map(named).collect(),
        lack_of_units: map.lack_of_units.map(named),
        ..map
    })
}
