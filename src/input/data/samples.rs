//! The points of a field map in its plane, each once.

/// Two coordinates are the same if they fall on the same of so many levels of their range.
const LEVELS: f64 = (1_u32 << 26) as f64;
/// No simple fraction of a range lies on the border of two levels if those are shifted by this.
const SHIFT: f64 = std::f64::consts::FRAC_1_PI;
/// The values of a repeated point agree if they differ by less than this share.
const AGREEMENT: f64 = 0.02;
/// If a greater share of the points disagree with themselves, the file has more than one map.
const MOST_CONFLICTS: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub struct Sample {
    pub at: [f64; 2],
    /// Both are NaN where there is no field.
    pub field: [f64; 2],
    pub line: u32,
}

pub fn size([a, b]: [f64; 2]) -> f64 {
    (a * a + b * b).sqrt()
}

pub fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    size([a[0] - b[0], a[1] - b[1]])
}

impl Sample {
    pub fn has_field(&self) -> bool {
        !self.field[0].is_nan()
    }

    /// Its image across an axis of symmetry, along which the second coordinate runs.
    pub fn mirrored(&self) -> Self {
        Self { at: [-self.at[0], self.at[1]], field: [-self.field[0], self.field[1]], ..*self }
    }
}

pub struct Samples {
    /// In the order of their second coordinate, and then of their first.
    pub points: Vec<Sample>,
    /// The least and the greatest of each coordinate.
    pub ranges: [[f64; 2]; 2],
}

fn level(ranges: &[[f64; 2]; 2], sample: &Sample, axis: usize) -> u32 {
    let [low, high] = ranges[axis];
    ((sample.at[axis] - low) / (high - low) * LEVELS + SHIFT) as u32
}

/// One point for several at the same place, and two of their lines if they disagree.
fn merged(repeated: &[Sample]) -> (Sample, Option<[u32; 2]>) {
    let with_field = || repeated.iter().filter(|sample| sample.has_field());
    let Some(first) = with_field().next() else { return (repeated[0], None) };
    let disagrees =
        |other: &&Sample| distance(other.field, first.field) > AGREEMENT * size(first.field).max(size(other.field));
    if let Some(other) = with_field().find(disagrees) {
        return (Sample { field: [f64::NAN; 2], ..*first }, Some([first.line, other.line]));
    }
    let mean = |k: usize| {
        first.field[k]
            + with_field().map(|own| own.field[k] - first.field[k]).sum::<f64>() / with_field().count() as f64
    };
    (Sample { field: [mean(0), mean(1)], ..*first }, None)
}

impl Samples {
    /// Repeated points that agree get their mean. Where they do not, as on the face of a magnet, there is no field.
    pub fn new(mut points: Vec<Sample>, warnings: &mut Vec<String>) -> Result<Self, String> {
        let range = |axis: usize| {
            points.iter().fold([f64::MAX, f64::MIN], |[low, high], own| [low.min(own.at[axis]), high.max(own.at[axis])])
        };
        let ranges = [range(0), range(1)];
        if !ranges.iter().all(|[low, high]| (high - low).is_normal() && high > low) {
            return Err("its points lie on one line, and a map must cover an area".into());
        }
        let place = |sample: &Sample| [1, 0].map(|axis| level(&ranges, sample, axis));
        points.sort_by_cached_key(place);
        let mut conflicts = Vec::new();
        let merge = |repeated: &[Sample]| {
            let (sample, conflict) = merged(repeated);
            conflicts.extend(conflict);
            sample
        };
        let points: Vec<Sample> = points.chunk_by(|a, b| place(a) == place(b)).map(merge).collect();
        if let Some([first, second]) = conflicts.iter().min() {
            let cause = format!(
                "{} of its points are repeated with another field, as on lines {first} and {second}",
                conflicts.len()
            );
            if conflicts.len() as f64 > MOST_CONFLICTS * points.len() as f64 {
                return Err(format!("{cause}; a file holds one map"));
            }
            warnings.push(format!("{cause}; it has no value there"));
        }
        Ok(Self { points, ranges })
    }

    /// Points with the same level have the same coordinate.
    pub fn level(&self, sample: &Sample, axis: usize) -> u32 {
        level(&self.ranges, sample, axis)
    }
}
