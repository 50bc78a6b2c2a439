//! From densities at a point to the element's nodal vectors and matrices.
//!
//! Each field is a polynomial Σ cₙ ξⁿ, with ξ from −1 to 1. The entries for those *modes* are multiples of the moments ∫ f ξⁿ dξ of
//! the densities f, and a change of basis gives the nodal ones. That takes about half the operations of Σ BᵀDB over the points.

use super::field::Field;
use super::integrands::Integrand;
use super::names;
use super::routine::{Index, Place, Purpose, Region};
use super::schedule::Step;
use super::worksheet::Worksheet;
use crate::element::{Unknowns, falling_factorial};
use foldhash::HashMap;
use gradbeam_language::direct::{Leaf, ORDERS, Operation, Slot};
use gradbeam_language::gauss_legendre;
use gradbeam_solver::Program;
use std::collections::{BTreeMap, BTreeSet};

const POINT: &str = "point";
const WHICH: &str = "which";
/// A compiler vectorises a loop over densities or blocks if their number is a multiple of this.
const LANES: usize = 2;

/// The jet whose variation a density multiplies, and the jet that it is the derivative by. An energy has neither.
type Jets = [Option<usize>; 2];
/// A field, and a power of ξ in it.
type Mode = (usize, usize);
/// A modal row and column, as far as a result has them.
type Entry = [Option<Mode>; 2];

pub struct Integration<'a> {
    sheet: &'a mut Worksheet,
    program: &'a Program,
    fields: Vec<Field>,
    pub steps: Vec<Step>,
    pub arrays: Vec<(String, Vec<usize>)>,
}

impl<'a> Integration<'a> {
    /// `lost` has the `lost_degrees` of each further unknown.
    pub fn new(sheet: &'a mut Worksheet, program: &'a Program, unknowns: Unknowns, lost: &[usize]) -> Self {
        Self { sheet, program, fields: Field::all(unknowns, lost), steps: Vec::new(), arrays: Vec::new() }
    }

    /// The jets at a point, by Horner's rule.
    fn jets(&mut self, modes: &[Vec<Slot>], xi: Slot) -> HashMap<Leaf, Slot> {
        let mut jets = HashMap::default();
        for (jet, (field, order)) in (0..modes.len() * ORDERS).map(|jet| (jet, (jet / ORDERS, jet % ORDERS))) {
            let mut value = Slot::ZERO;
            for (n, mode) in modes[field].iter().enumerate().skip(order).rev() {
                let scale = self.sheet.scale(falling_factorial(n, order), -(order as i32));
                value = self.sheet.tape.dot([(value, xi), (scale, *mode)]);
            }
            let prefix = ["", "d", "dd", "ddd"][order];
            self.sheet.name(value, names::of_model(&format!("{prefix}{}", self.fields[field].name)));
            jets.insert(Leaf::Jet(jet), value);
        }
        jets
    }

    /// An integrand's densities at a point that has these jets. Above the diagonal, a symmetric one repeats what is below.
    fn densities(&mut self, integrand: &Integrand, jets: &HashMap<Leaf, Slot>, x: Slot) -> Vec<(Jets, Slot)> {
        let row = |jet: usize| (integrand.purpose != Purpose::Energy).then_some(jet);
        let mut written = Vec::from_iter(integrand.vector.iter().enumerate().map(|(a, slot)| ([row(a), None], *slot)));
        let size = integrand.matrix.len();
        for [a, b] in pairs(size, size) {
            let [i, j] = if integrand.symmetric { [a.max(b), a.min(b)] } else { [a, b] };
            written.push(([Some(a), Some(b)], integrand.matrix[i][j]));
        }
        let roots =
            Vec::from_iter(written.iter().map(|own| own.1).chain(integrand.definitions.iter().map(|own| own.1)));
        let mut values = jets.clone();
        for slot in self.sheet.tape.inside(&roots) {
            let Operation::Leaf(leaf @ Leaf::Parameter(index)) = self.sheet.tape[slot] else { continue };
            let name = self.sheet.tape.name(index).to_string();
            let value = self.sheet.imported(self.program, integrand.layer.parameters[0].get(&name), x);
            if value != self.sheet.length {
                self.sheet.name(value, names::of_model(&name));
            }
            values.insert(leaf, value);
        }
        let slots = self.sheet.substituted(&roots, &values);
        for ((name, _), slot) in integrand.definitions.iter().zip(&slots[written.len()..]) {
            self.sheet.name(*slot, names::of_model(name));
        }
        written.into_iter().zip(slots).map(|((jets, _), slot)| (jets, slot)).collect()
    }

    /// The modes whose test functions have this jet, each with the factor and the power of ξ that it has there.
    fn tests(&self, jet: Option<usize>) -> Vec<(Option<Mode>, f64, usize)> {
        let Some((field, order)) = jet.map(|jet| (jet / ORDERS, jet % ORDERS)) else { return vec![(None, 1.0, 0)] };
        (order..self.fields[field].modes())
            .map(|n| (Some((field, n)), falling_factorial(n, order), n - order))
            .collect()
    }

    fn new_array(&mut self, name: &str, number: usize, shape: Vec<usize>) -> String {
        self.arrays.push((format!("{name}_{number}"), shape));
        self.arrays[self.arrays.len() - 1].0.clone()
    }

    /// Adds the steps that give the first `count` moments of the densities, and returns the array that they are in.
    fn moments(&mut self, rule: &[(f64, f64)], densities: &[Slot], count: usize) -> String {
        let [at_points, moments] = [("density", rule.len()), ("moment", count)]
            .map(|(name, rows)| self.new_array(name, rule.len(), vec![rows, densities.len()]));
        let stored = |which: usize| Place::Array(at_points.clone(), vec![Index::Counter(POINT), Index::Fixed(which)]);
        let results = densities.iter().enumerate().map(|(which, density)| (stored(which), *density)).collect();
        let about = "The densities at each point: the coefficients of the variations, and their derivatives.";
        self.steps.push(Step { about: about.into(), repeated: Some((POINT, rule.len())), results });

        let in_loop =
            |array: &String, row: usize| Place::Array(array.clone(), vec![Index::Fixed(row), Index::Counter(WHICH)]);
        let values = Vec::from_iter((0..rule.len()).map(|point| self.sheet.read(in_loop(&at_points, point))));
        let tape = &mut self.sheet.tape;
        let mut results = Vec::new();
        for n in 0..count {
            let mut moment = Slot::ZERO;
            // Opposite points have the same weight, so their sum serves the even moments, and their difference the odd ones.
            for (point, (xi, weight)) in rule.iter().enumerate().skip(rule.len() / 2) {
                let opposite = rule.len() - 1 - point;
                let pair = match n % 2 {
                    _ if opposite == point => values[point],
                    0 => tape.add(values[point], values[opposite]),
                    _ => tape.subtract(values[point], values[opposite]),
                };
                let weight = tape.number(weight * xi.powi(n as i32));
                moment = tape.dot([(moment, Slot::ONE), (weight, pair)]);
            }
            results.push((in_loop(&moments, n), moment));
        }
        let about = "Moment n of a density is its integral times xi^n.";
        self.steps.push(Step { about: about.into(), repeated: Some((WHICH, densities.len())), results });
        moments
    }

    /// Adds the steps of one rule, and what it gives to the modal entries.
    fn add_rule(
        &mut self,
        rule: &[(f64, f64)],
        integrands: &[&Integrand],
        modes: &[Vec<Slot>],
        modal: &mut BTreeMap<Entry, Slot>,
    ) {
        let points = format!("xi_{}", rule.len());
        let xi = self.sheet.read(Place::Array(points, vec![Index::Counter(POINT)]));
        self.sheet.name(xi, "xi".into());
        let (jets, x) = (self.jets(modes, xi), self.sheet.position(xi));
        let mut totals: BTreeMap<Jets, Slot> = BTreeMap::new();
        for integrand in integrands {
            for (jets, density) in self.densities(integrand, &jets, x) {
                let total = totals.entry(jets).or_insert(Slot::ZERO);
                *total = self.sheet.tape.add(*total, density);
            }
        }
        let mut densities: Vec<Slot> = Vec::new();
        let mut parts = Vec::new();
        for (jets, density) in totals.into_iter().filter(|(_, density)| *density != Slot::ZERO) {
            let which = densities.iter().position(|known| *known == density).unwrap_or(densities.len());
            densities.extend((which == densities.len()).then_some(density));
            // dx = (h/2) dξ, and each derivative divides by h/2.
            let power = 1 - jets.iter().flatten().map(|jet| (jet % ORDERS) as i32).sum::<i32>();
            for (row, column) in self
                .tests(jets[0])
                .iter()
                .flat_map(|row| self.tests(jets[1]).into_iter().map(move |column| (row, column)))
            {
                parts.push(([row.0, column.0], row.1 * column.1, power, [row.2 + column.2, which]));
            }
        }
        let Some(highest) = parts.iter().map(|(.., [moment, _])| *moment).max() else { return };

        let points = self.new_array("xi", rule.len(), vec![rule.len()]);
        let place = |point: usize| Place::Array(points.clone(), vec![Index::Fixed(point)]);
        let results =
            rule.iter().enumerate().map(|(point, (xi, _))| (place(point), self.sheet.tape.number(*xi))).collect();
        let terms = Vec::from_iter(integrands.iter().filter_map(|own| Some(own.term?.name.as_str())));
        let about = if terms.is_empty() { "the energy".into() } else { terms.join(", ") };
        self.steps.push(Step { about: format!("The points for {about}."), repeated: None, results });
        densities.resize(densities.len().next_multiple_of(LANES), Slot::ZERO);
        let array = self.moments(rule, &densities, highest + 1);

        let mut moments = HashMap::default();
        for (entry, factor, power, place) in parts {
            let moment = *moments
                .entry(place)
                .or_insert_with(|| self.sheet.read(Place::Array(array.clone(), place.map(Index::Fixed).into())));
            let scale = self.sheet.scale(factor, power);
            let total = modal.entry(entry).or_insert(Slot::ZERO);
            *total = self.sheet.tape.dot([(*total, Slot::ONE), (scale, moment)]);
        }
    }

    /// Adds the steps that change the basis of some blocks of a matrix, in one loop, and gives their nodal entries. The blocks'
    /// rows have one basis, and so have their columns.
    fn nodal_blocks(&mut self, blocks: &[[usize; 2]], entry: &impl Fn([Mode; 2]) -> Slot) -> Vec<([usize; 2], Slot)> {
        let [rows, columns] = blocks[0].map(|field| self.fields[field].clone());
        let count = if blocks.len() == 1 { 1 } else { blocks.len().next_multiple_of(LANES) };
        let number = 1 + self.arrays.iter().filter(|(name, _)| name.starts_with("modal")).count();
        let modal = self.new_array("modal", number, vec![rows.modes(), columns.modes(), count]);
        let nodal = self.new_array("nodal", number, vec![rows.places.len(), columns.places.len(), count]);
        let place = |array: &String, [i, j]: [usize; 2], block: Index| {
            Place::Array(array.clone(), vec![Index::Fixed(i), Index::Fixed(j), block])
        };

        let mut results = Vec::new();
        let mut in_loop = vec![vec![Slot::ZERO; columns.modes()]; rows.modes()];
        for [n, m] in pairs(rows.modes(), columns.modes()) {
            let mut entries = Vec::from_iter(blocks.iter().map(|[f, g]| entry([(*f, n), (*g, m)])));
            entries.resize(count, Slot::ZERO);
            if entries.iter().any(|entry| *entry != Slot::ZERO) {
                results.extend((0..count).map(|block| (place(&modal, [n, m], Index::Fixed(block)), entries[block])));
                in_loop[n][m] = self.sheet.read(place(&modal, [n, m], Index::Counter(WHICH)));
            }
        }
        let names = blocks.iter().map(|block| block.map(|field| self.fields[field].name.as_str()).join(" by "));
        let about = format!("The entries for the powers of xi, in these blocks: {}.", Vec::from_iter(names).join(", "));
        self.steps.push(Step { about, repeated: None, results });

        let halfway = Vec::from_iter(in_loop.iter().map(|row| columns.nodal_forces(self.sheet, row)));
        let mut results = Vec::new();
        for j in 0..columns.places.len() {
            let column = rows.nodal_forces(self.sheet, &Vec::from_iter(halfway.iter().map(|row| row[j])));
            results.extend(
                column.into_iter().enumerate().map(|(i, slot)| (place(&nodal, [i, j], Index::Counter(WHICH)), slot)),
            );
        }
        self.steps.push(Step {
            about: "Each block in the nodal unknowns.".into(),
            repeated: Some((WHICH, count)),
            results,
        });

        let mut entries = Vec::new();
        for (block, [f, g]) in blocks.iter().enumerate() {
            for [i, j] in pairs(rows.places.len(), columns.places.len()) {
                let stored = self.sheet.read(place(&nodal, [i, j], Index::Fixed(block)));
                entries.push(([self.fields[*f].places[i], self.fields[*g].places[j]], stored));
            }
        }
        entries
    }

    /// Its entries by their row and column. Of a symmetric one, only the blocks up to the diagonal are computed.
    fn nodal_matrix(&mut self, modal: &BTreeMap<Entry, Slot>, symmetric: bool) -> BTreeMap<[usize; 2], Slot> {
        let entry = |[row, column]: [Mode; 2]| {
            let place = if symmetric { [row.max(column), row.min(column)] } else { [row, column] };
            modal.get(&place.map(Some)).copied().unwrap_or(Slot::ZERO)
        };
        let blocks = BTreeSet::from_iter(modal.keys().filter_map(|[row, column]| Some([(*row)?.0, (*column)?.0])));
        let mut alike: BTreeMap<_, Vec<[usize; 2]>> = BTreeMap::new();
        for block in blocks.into_iter().filter(|[f, g]| !symmetric || f >= g) {
            alike.entry(block.map(|field| self.fields[field].modes())).or_default().push(block);
        }
        let size = self.fields.iter().map(|field| field.places.len()).sum();
        let mut matrix = BTreeMap::from_iter(pairs(size, size).map(|place| (place, Slot::ZERO)));
        for ([i, j], slot) in alike.values().flat_map(|blocks| self.nodal_blocks(blocks, &entry)) {
            matrix.insert([i, j], slot);
            matrix.extend(symmetric.then_some(([j, i], slot)));
        }
        matrix
    }

    fn nodal_vector(&mut self, modal: &BTreeMap<Entry, Slot>) -> BTreeMap<usize, Slot> {
        let mut vector = BTreeMap::new();
        for (index, field) in self.fields.iter().enumerate() {
            let force = |n: usize| modal.get(&[Some((index, n)), None]).copied().unwrap_or(Slot::ZERO);
            let forces = field.nodal_forces(self.sheet, &Vec::from_iter((0..field.modes()).map(force)));
            vector.extend(field.places.iter().copied().zip(forces));
        }
        vector
    }

    /// Adds all the steps of a routine.
    pub fn integrate(&mut self, purpose: Purpose, region: Region, integrands: &[&Integrand]) {
        let modes = Vec::from_iter(self.fields.iter().map(|field| field.coefficients(self.sheet)));
        let mut modal = BTreeMap::new();
        match region {
            Region::LeftEnd => self.add_rule(&[(-1.0, 1.0)], integrands, &modes, &mut modal),
            Region::RightEnd => self.add_rule(&[(1.0, 1.0)], integrands, &modes, &mut modal),
            Region::Element => {
                for points in BTreeSet::from_iter(integrands.iter().map(|own| own.points)) {
                    let alike = Vec::from_iter(integrands.iter().copied().filter(|own| own.points == points));
                    self.add_rule(&gauss_legendre(points), &alike, &modes, &mut modal);
                }
            }
        }
        let symmetric = integrands.iter().all(|own| own.symmetric);
        for (name, indices) in purpose.results() {
            let result = |indices: &[usize], slot: Slot| (Place::Argument(name, indices.into()), slot);
            let results = match indices {
                0 => vec![result(&[], modal.get(&[None, None]).copied().unwrap_or(Slot::ZERO))],
                1 => self.nodal_vector(&modal).into_iter().map(|(i, force)| result(&[i], force)).collect(),
                _ => self
                    .nodal_matrix(&modal, symmetric)
                    .into_iter()
                    .map(|(place, entry)| result(&place, entry))
                    .collect(),
            };
            self.steps.push(Step { about: format!("The {name}."), repeated: None, results });
        }
    }
}

/// Each row with each column.
fn pairs(rows: usize, columns: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..rows).flat_map(move |i| (0..columns).map(move |j| [i, j]))
}
