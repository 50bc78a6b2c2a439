//! From scattered or noisy points to a grid, by moving least squares: a weighted polynomial about each node.

use super::grid::Grid;
use super::noise::{PLACES, Roughness, spread};
use super::samples::{Sample, Samples, distance, size};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::f64::consts::PI;

const DEGREE: usize = 4;
const TERMS: usize = (DEGREE + 1) * (DEGREE + 2) / 2;
/// A fit takes so many points, unless it is to smooth. It takes up to the second number to find points on all sides,
/// and up to the third to be settled, as it must between lines that were scanned finely.
const NEIGHBOURS: usize = 32;
const MOST_TO_SURROUND: usize = 256;
const MOST_TO_SETTLE: usize = 1024;
/// A fit is settled if it magnifies the variance of its points by less than this.
const MOST_LEVERAGE: f64 = 30.0;
/// The grid has so many nodes among the points of one fit, and within these bounds along each axis.
const NODES_PER_FIT: f64 = 72.0;
const NODES_ALONG: [usize; 2] = [16, 400];
/// Half of an axis's nodes are spread evenly, and half as the points are among so many bins.
const BINS: usize = 32;
/// Smoothing that chooses itself takes at most so many points, and the most that foretell a point within this of the best.
const WIDEST: usize = 4096;
const AS_GOOD: f64 = 1.02;
/// A node on the line between two points counts as between them within this angle, in quarter turns.
const STRAIGHT: f64 = 1e-6;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Smoothing {
    #[default]
    None,
    /// Each fit takes the points within this radius.
    Radius(f64),
    /// By cross-validation.
    Automatic,
}

impl Smoothing {
    /// From a length above zero.
    pub fn parse(text: &str) -> Option<Self> {
        super::plane::length_in(text).filter(|radius| *radius > 0.0).map(Self::Radius)
    }
}

/// A fit takes at least so many points, and all within the radius.
#[derive(Clone, Copy)]
struct Reach {
    count: usize,
    radius: f64,
}

pub struct Fitter<'s> {
    samples: &'s Samples,
    /// The points with their indices. Both coordinates count from their least, in units of `scale`.
    tree: RTree<GeomWithData<[f64; 2], u32>>,
    scale: f64,
    /// How many have a field.
    known: usize,
}

/// A point as it lies from the centre of a fit, and its field.
type Neighbour = ([f64; 2], [f64; 2]);

/// Whether the centre lies within the points, and not beyond them all.
fn surround(neighbours: &[Neighbour]) -> bool {
    let nearness = STRAIGHT * size(neighbours[neighbours.len() - 1].0);
    // It rises with the angle, and by two in half a turn.
    let direction = |([x, z], _): &Neighbour| (1.0 - x / (x.abs() + z.abs())).copysign(*z);
    let mut directions: Vec<f64> = neighbours.iter().map(direction).collect();
    directions.sort_unstable_by(f64::total_cmp);
    directions.push(directions[0] + 4.0);
    size(neighbours[0].0) <= nearness || directions.windows(2).all(|pair| pair[1] - pair[0] <= 2.0 + STRAIGHT)
}

/// The value at the centre of the polynomial that fits the points best, unless they do not settle it.
fn fit(neighbours: &[Neighbour]) -> Option<[f64; 2]> {
    let degree = (1..=DEGREE).rfind(|degree| (degree + 1) * (degree + 2) <= neighbours.len())?;
    let terms = (degree + 1) * (degree + 2) / 2;
    let radius = size(neighbours[neighbours.len() - 1].0) * (1.0 + 1.0 / neighbours.len() as f64);
    // The normal equations, with the two right-hand sides as further columns.
    let mut matrix = [[0.0; TERMS + 2]; TERMS];
    for (way, field) in neighbours {
        let [x, z] = way.map(|part| part / radius);
        let mut row = [0.0; TERMS + 2];
        (row[0], row[TERMS], row[TERMS + 1]) = (1.0, field[0], field[1]);
        for order in 1..=DEGREE {
            let first = order * (order + 1) / 2;
            (0..order).for_each(|k| row[first + k] = x * row[first - order + k]);
            row[first + order] = z * row[first - 1];
        }
        let weight = (1.0 - x * x - z * z).powi(2);
        for (sums, term) in matrix.iter_mut().zip(row) {
            sums.iter_mut().zip(row).for_each(|(sum, other)| *sum += weight * term * other);
        }
    }
    // Eliminating all other terms leaves the constant, whose pivot is the reciprocal of its leverage.
    let least_pivot = f64::EPSILON.sqrt() * matrix[0][0];
    for last in (1..terms).rev() {
        let pivot = Some(matrix[last]).filter(|row| row[last] > least_pivot)?;
        for row in &mut matrix[..last] {
            let factor = row[last] / pivot[last];
            row.iter_mut().zip(pivot).for_each(|(entry, other)| *entry -= factor * other);
        }
    }
    let [pivot, .., first, second] = matrix[0];
    (pivot * MOST_LEVERAGE > 1.0).then(|| [first / pivot, second / pivot])
}

impl<'s> Fitter<'s> {
    pub fn new(samples: &'s Samples) -> Self {
        let scale = size(samples.ranges.map(|[low, high]| high - low));
        let scaled = |(index, sample): (usize, &Sample)| {
            GeomWithData::new([0, 1].map(|axis| (sample.at[axis] - samples.ranges[axis][0]) / scale), index as u32)
        };
        let tree = RTree::bulk_load(samples.points.iter().enumerate().map(scaled).collect());
        Self { samples, tree, scale, known: samples.points.iter().filter(|sample| sample.has_field()).count() }
    }

    /// The points from the nearest on.
    fn around(&self, centre: [f64; 2]) -> impl Iterator<Item = &'s Sample> {
        let scaled = [0, 1].map(|axis| (centre[axis] - self.samples.ranges[axis][0]) / self.scale);
        self.tree.nearest_neighbor_iter(scaled).map(|point| &self.samples.points[point.data as usize])
    }

    /// Whether on each side a place is further from the nearest of its neighbours than that is from its own `NEIGHBOURS`.
    fn is_in_hole(&self, centre: [f64; 2], neighbours: &[Neighbour]) -> bool {
        let is_remote = |(way, _): &Neighbour| {
            let point = [0, 1].map(|axis| centre[axis] + way[axis] * self.scale);
            self.around(point).nth(NEIGHBOURS).is_some_and(|last| distance(last.at, point) < size(*way) * self.scale)
        };
        let nearest_in =
            |quadrant: [bool; 2]| neighbours.iter().find(|(way, _)| way.map(|part| part > 0.0) == quadrant);
        // By the triangle inequality, the place then has as many within twice its gap.
        neighbours.get(NEIGHBOURS - 1).is_some_and(|(way, _)| size(*way) < 2.0 * size(neighbours[0].0))
            && [[false, false], [false, true], [true, false], [true, true]]
                .into_iter()
                .filter_map(nearest_in)
                .all(is_remote)
    }

    /// The field at a place, from the points that follow the first `skipped`. It has none next to a point with none.
    fn field_at(&self, centre: [f64; 2], reach: Reach, skipped: usize) -> Option<[f64; 2]> {
        let mut around = self.around(centre).skip(skipped).peekable();
        around.peek().filter(|nearest| nearest.has_field())?;
        let neighbour =
            |sample: &Sample| ([0, 1].map(|axis| (sample.at[axis] - centre[axis]) / self.scale), sample.field);
        let mut around = around.filter(|sample| sample.has_field()).map(neighbour).peekable();
        let mut neighbours: Vec<Neighbour> = around.by_ref().take(reach.count).collect();

        neighbours.extend(std::iter::from_fn(|| around.next_if(|(way, _)| size(*way) * self.scale < reach.radius)));
        loop {
            let is_surrounded = surround(&neighbours);
            let field = is_surrounded.then(|| fit(&neighbours)).flatten();
            let most = if is_surrounded { MOST_TO_SETTLE } else { MOST_TO_SURROUND };
            if field.is_some() || neighbours.len() >= most || around.peek().is_none() {
                return field.filter(|_| !self.is_in_hole(centre, &neighbours));
            }
            neighbours.extend(around.by_ref().take(neighbours.len()));
        }
    }

    /// How well the other points foretell each of some points, by fits of so many.
    pub fn roughness(&self, count: usize) -> Vec<Option<Roughness>> {
        let of_point = |index: usize| {
            let own = Some(&self.samples.points[index]).filter(|own| own.has_field())?;
            let foretold = self.field_at(own.at, Reach { count: count.max(NEIGHBOURS), radius: 0.0 }, 1)?;
            let change = distance(self.around(own.at).nth(1)?.field, own.field);
            Some(Roughness { noise: distance(foretold, own.field), change, field: size(own.field).max(size(foretold)) })
        };
        spread(self.samples.points.len(), PLACES).map(of_point).collect()
    }

    /// The most points for a fit that foretell about as well as any number does.
    fn cross_validated(&self) -> usize {
        let counts = std::iter::successors(Some(NEIGHBOURS), |count| {
            Some(2 * count).filter(|next| *next <= WIDEST.min(self.known))
        });
        let trials: Vec<(usize, Vec<Option<Roughness>>)> = counts.map(|count| (count, self.roughness(count))).collect();
        let is_in_all =
            |place: &usize| trials.iter().all(|(_, places)| places[*place].as_ref().is_some_and(|own| own.field > 0.0));
        let error = |places: &[Option<Roughness>]| -> f64 {
            (0..places.len())
                .filter(is_in_all)
                .filter_map(|place| places[place].as_ref())
                .map(|own| own.noise / own.field)
                .sum()
        };
        let least = trials.iter().map(|(_, places)| error(places)).fold(f64::MAX, f64::min);
        trials.iter().rfind(|(_, places)| error(places) <= AS_GOOD * least).map_or(NEIGHBOURS, |(count, _)| *count)
    }

    /// So many values of a coordinate over its range, closer where the points are.
    fn nodes_along(&self, axis: usize, count: usize) -> Vec<f64> {
        let ([low, high], points) = (self.samples.ranges[axis], &self.samples.points);
        let mut shares = [0.5 / BINS as f64; BINS];
        for sample in points {
            shares[(((sample.at[axis] - low) / (high - low) * BINS as f64) as usize).min(BINS - 1)] +=
                0.5 / points.len() as f64;
        }
        let node = |index: usize| {
            let (mut bin, mut left) = (0, index as f64 / (count - 1) as f64);
            while bin < BINS - 1 && left > shares[bin] {
                (bin, left) = (bin + 1, left - shares[bin]);
            }
            low + (high - low) * (bin as f64 + left / shares[bin]) / BINS as f64
        };
        (0..count - 1).map(node).chain([high]).collect()
    }

    pub fn grid(&self, smoothing: Smoothing) -> Grid {
        let reach = match smoothing {
            Smoothing::None => Reach { count: NEIGHBOURS, radius: 0.0 },
            Smoothing::Radius(radius) => Reach { count: NEIGHBOURS, radius },
            Smoothing::Automatic => Reach { count: self.cross_validated(), radius: 0.0 },
        };
        let sides = self.samples.ranges.map(|[low, high]| high - low);
        let fits = (self.known as f64 / reach.count as f64).min(sides[0] * sides[1] / (PI * reach.radius.powi(2)));
        let count = |axis: usize| (NODES_PER_FIT * fits * sides[axis] / sides[1 - axis]).sqrt() as usize;
        let axes = [0, 1].map(|axis| self.nodes_along(axis, count(axis).clamp(NODES_ALONG[0], NODES_ALONG[1])));
        let mut field = vec![[f64::NAN; 2]; axes[0].len() * axes[1].len()];
        let share = field.len().div_ceil(std::thread::available_parallelism().map_or(1, usize::from));
        std::thread::scope(|threads| {
            for (part, nodes) in field.chunks_mut(share).enumerate() {
                let [first, second] = &axes;
                threads.spawn(move || {
                    for (node, field) in (part * share..).zip(nodes) {
                        *field = self
                            .field_at([first[node % first.len()], second[node / first.len()]], reach, 0)
                            .unwrap_or(*field);
                    }
                });
            }
        });
        Grid { axes, field }
    }
}
