//! Where the moments ∫ f ξⁿ dξ of a term's densities go in the element's work.

use gradbeam_language::direct::{Linearised, ORDERS, Slot};
use gradbeam_language::{Further, first_mode, owner_of_jet};

/// The coefficients of one field's slope, and the first of the two displacements among the modal unknowns.
pub const SLOPE_TERMS: usize = 5;
const DISPLACEMENTS: usize = 2 * SLOPE_TERMS;
/// The modal unknowns of u and w.
pub const PLAIN: usize = DISPLACEMENTS + 2;
/// An entry has h/2 to a power from the first of these, for two third derivatives of further fields, up to the second.
pub const LEAST_POWER: i32 = -5;
pub const GREATEST_POWER: i32 = 3;

/// A jet of the test function of one modal unknown: coefficient·(h/2)^half·ξ^power.
#[derive(Debug, Clone, Copy)]
pub struct Mode {
    pub unknown: usize,
    pub coefficient: f64,
    pub half: i32,
    pub power: usize,
}

/// The modes of a jet that are not zero, by rising power. A slope's unknown is that of the field (h/2)·ξⁿ/n.
pub fn modes(further: &[Further], jet: usize) -> Vec<Mode> {
    let (field, order) = (jet / ORDERS, jet % ORDERS);
    let falling = |n: usize| (0..order).map(|i| (n - i) as f64).product::<f64>();
    if let Some(index) = owner_of_jet(jet) {
        let first = PLAIN + first_mode(further, index);
        let of_power =
            |n: usize| Mode { unknown: first + n, coefficient: falling(n), half: -(order as i32), power: n - order };
        return (order..further[index].modes()).map(of_power).collect();
    }
    let of_displacement =
        (order == 0).then_some(Mode { unknown: DISPLACEMENTS + field, coefficient: 1.0, half: 0, power: 0 });
    let of_slope = |n: usize| Mode {
        unknown: SLOPE_TERMS * field + n - 1,
        coefficient: falling(n) / n as f64,
        half: 1 - order as i32,
        power: n - order,
    };
    of_displacement.into_iter().chain((order.max(1)..=SLOPE_TERMS).map(of_slope)).collect()
}

/// The rows of a `Work` past those of its tangent.
pub const RESIDUAL: usize = 254;
pub const DEFECT: usize = 255;

/// Adds coefficient·(h/2)^(scale + `LEAST_POWER`) times one moment.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    pub row: u8,
    pub column: u8,
    pub moment: u8,
    pub scale: u8,
    pub coefficient: f64,
}

/// The distinct functions of x that a term integrates, each with its entries.
#[derive(Debug, Clone, Default)]
pub struct Densities {
    pub slots: Vec<Slot>,
    pub entries: Vec<Vec<Entry>>,
}

impl Densities {
    /// `test` is the product of the test functions. The element's length brings one more factor h/2.
    fn add(&mut self, density: Slot, row: usize, test: Mode) {
        if density == Slot::ZERO {
            return;
        }
        let index = self.slots.iter().position(|known| *known == density).unwrap_or_else(|| {
            self.slots.push(density);
            self.entries.push(Vec::new());
            self.slots.len() - 1
        });
        let Mode { unknown, coefficient, half, power } = test;
        let scale = (half + 1 - LEAST_POWER) as u8;
        let new = Entry { row: row as u8, column: unknown as u8, moment: power as u8, scale, coefficient };
        let key = |entry: &Entry| [entry.row, entry.column, entry.moment, entry.scale];
        match self.entries[index].iter_mut().find(|known| key(known) == key(&new)) {
            Some(known) => known.coefficient += coefficient,
            None => self.entries[index].push(new),
        }
    }

    fn add_vector(&mut self, modes: &[Vec<Mode>], densities: &[Slot], row: usize) {
        for (jet, density) in densities.iter().enumerate() {
            modes[jet].iter().for_each(|mode| self.add(*density, row, *mode));
        }
    }

    /// The upper triangle gets what it differs by from the lower one.
    fn add_tangent(&mut self, modes: &[Vec<Mode>], tangent: &[Vec<Slot>], symmetric: bool) {
        for (a, b) in (0..modes.len()).flat_map(|a| (0..modes.len()).map(move |b| (a, b))) {
            let density = if symmetric { tangent[a.max(b)][a.min(b)] } else { tangent[a][b] };
            for (one, other) in modes[a].iter().flat_map(|one| modes[b].iter().map(move |other| (*one, *other))) {
                let coefficient = one.coefficient * other.coefficient;
                let both = Mode { coefficient, half: one.half + other.half, power: one.power + other.power, ..other };
                if one.unknown >= other.unknown || !symmetric {
                    self.add(density, one.unknown, both);
                }
                if one.unknown > other.unknown && !symmetric {
                    self.add(density, other.unknown, Mode { unknown: one.unknown, coefficient: -coefficient, ..both });
                }
            }
        }
    }

    /// `modes` has those of each jet.
    pub fn of_residual(modes: &[Vec<Mode>], coefficients: &[Slot]) -> Self {
        let mut densities = Self::default();
        densities.add_vector(modes, coefficients, RESIDUAL);
        densities
    }

    pub fn with_tangent(modes: &[Vec<Mode>], coefficients: &[Slot], linearised: &Linearised, symmetric: bool) -> Self {
        let mut densities = Self::of_residual(modes, coefficients);
        densities.add_vector(modes, &linearised.defects, DEFECT);
        densities.add_tangent(modes, &linearised.tangent, symmetric);
        densities
    }
}
