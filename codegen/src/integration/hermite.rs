//! The quintic Hermite element (Eq. 50), as a change of basis between the solver's unknowns and the modal ones.
//!
//! The solver's are *local*: u′, w′, u″, w″ at the right end; the mean slopes Δu/h, Δw/h; u′, w′, u″, w″ at the
//! left end; u, w at the left end. With mean slopes in place of displacements, round-off grows as n⁴ and not as n⁶.

use super::modes::{SLOPE_TERMS, SLOPES, STATE, UNKNOWNS, jet_at_xi};
use crate::emission::{Emitter, Lowering, Polynomial, Sum, count, function, rust};
use crate::symbolic::{JETS, Leaf, substitute, sum};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::collections::BTreeMap;
use symbolica::prelude::{Atom, AtomCore, Rational, parse, symbol};

/// Eq. 50 in s = x/h, for an element of length h = 2.
const SHAPES: [&str; 6] = [
    "-(s-1)^3*(1+3*s+6*s^2)",
    "-(s-1)^3*s*(1+3*s)*2",
    "-(s-1)^3*s^2*2^2/2",
    "s^3*(10-15*s+6*s^2)",
    "s^3*(-4+7*s-3*s^2)*2",
    "(s-1)^2*s^3*2^2/2",
];

/// The local unknowns of u. Those of w follow each by one.
const RIGHT: usize = 0;
const RIGHT_RATE: usize = 2;
const MEAN: usize = 4;
const LEFT: usize = 6;
const LEFT_RATE: usize = 8;
const DISPLACEMENT: usize = 10;

/// One entry of a sparse linear map: `coefficient`·(h/2)^`half`.
struct Entry {
    row: usize,
    column: usize,
    coefficient: Rational,
    half: i32,
}

/// The map from local to modal unknowns is made of stages that are sparser than their product.
type Stage = Vec<Entry>;

#[derive(Clone, Copy)]
enum Way {
    /// Unknowns, from local to modal.
    Forward,
    /// Forces, from modal to local.
    Transposed,
}

/// A map that treats both fields alike, from the row, column, coefficient and power of h/2 of each entry for u.
fn for_both_fields(entries: &[(usize, usize, i64, i32)]) -> Stage {
    let of_field = |field: usize| {
        entries.iter().map(move |&(row, column, coefficient, half)| Entry {
            row: row + field,
            column: column + field,
            coefficient: coefficient.into(),
            half,
        })
    };
    (0..2).flat_map(of_field).collect()
}

/// Sums take the place of the right end's values, and differences that of the left end's.
fn sums_and_differences() -> Stage {
    let pair = |right, left| [(right, right, 1, 0), (right, left, 1, 0), (left, right, 1, 0), (left, left, -1, 0)];
    let unchanged = [(MEAN, MEAN, 1, 0), (DISPLACEMENT, DISPLACEMENT, 1, 0)];
    for_both_fields(&[&pair(RIGHT, LEFT)[..], &pair(RIGHT_RATE, LEFT_RATE), &unchanged].concat())
}

/// The sum of the end slopes loses twice the mean slope, and second derivatives are taken by ξ.
fn on_unit_element() -> Stage {
    let excess = [(RIGHT, RIGHT, 1, 0), (RIGHT, MEAN, -2, 0)];
    let unchanged = [MEAN, LEFT, DISPLACEMENT].map(|same| (same, same, 1, 0));
    let scaled = [RIGHT_RATE, LEFT_RATE].map(|rate| (rate, rate, 1, 1));
    for_both_fields(&[&excess[..], &unchanged, &scaled].concat())
}

/// Eq. 51 in those unknowns, with u = 0 at the left end: its Taylor coefficients at the centre are the modal unknowns.
fn taylor_coefficients(field: usize) -> Stage {
    let unknown = |local: usize| Leaf::Local(local + field).atom();
    let ends = |total: Atom, difference: Atom| [(&total - &difference) / 2, (total + difference) / 2];
    let [left_slope, right_slope] = ends(unknown(RIGHT) + unknown(MEAN) * 2, unknown(LEFT));
    let [left_rate, right_rate] = ends(unknown(RIGHT_RATE), unknown(LEFT_RATE));
    let nodal = [Atom::num(0), left_slope, left_rate, unknown(MEAN) * 2, right_slope, right_rate];
    let xi = Leaf::Local(UNKNOWNS);
    let shapes = SHAPES.map(|shape| parse!(shape).replace(symbol!("s")).with((xi.atom() + 1) / 2));

    let mut stage = Stage::new();
    let mut derivative = sum(shapes.iter().zip(nodal).map(|(shape, value)| shape * value)).expand();
    for order in 0..=SLOPE_TERMS {
        let at_centre = substitute(&derivative, |leaf| (*leaf == xi).then(|| Atom::num(0)));
        let factorial: i64 = (1..order as i64).product();
        // Order 0 gives the displacement at the centre relative to the left end, over h/2.
        let row = if order == 0 { SLOPES + field } else { SLOPE_TERMS * field + order - 1 };
        for column in [RIGHT, RIGHT_RATE, MEAN, LEFT, LEFT_RATE].map(|local| local + field) {
            let slope = at_centre.derivative(Leaf::Local(column).symbol()) / factorial;
            let coefficient = Rational::try_from(slope).unwrap_or_default();
            if !coefficient.is_zero() {
                stage.push(Entry { row, column, coefficient, half: i32::from(order == 0) });
            }
        }
        derivative = derivative.derivative(xi.symbol());
    }
    stage.push(Entry { row: SLOPES + field, column: DISPLACEMENT + field, coefficient: Rational::one(), half: 0 });
    stage
}

/// One entry of a stage times a vector.
fn product(lowering: &mut Lowering, stage: &Stage, way: Way, index: usize, vector: impl Fn(usize) -> Sum) -> Sum {
    let mut parts = Vec::new();
    for entry in stage {
        let (to, from) = match way {
            Way::Forward => (entry.row, entry.column),
            Way::Transposed => (entry.column, entry.row),
        };
        if to == index {
            let mut scaled = Sum::default();
            scaled.add_scaled(&entry.coefficient, &vector(from));
            parts.push(Polynomial::new(entry.half, vec![scaled]));
        }
    }
    let total = lowering.sum(parts);
    let total = lowering.value(&total);
    lowering.tape.settled(&total)
}

/// A function from `from` to `to`.
struct Change {
    body: TokenStream,
    operations: usize,
}

impl Change {
    fn of_vector<'s>(stages: impl Iterator<Item = &'s Stage>, way: Way) -> Self {
        let mut lowering = Lowering::default();
        let mut vector: Vec<Sum> = (0..UNKNOWNS).map(|i| lowering.input(format!("from[{i}]"))).collect();
        for stage in stages {
            vector = (0..UNKNOWNS).map(|i| product(&mut lowering, stage, way, i, |j| vector[j].clone())).collect();
        }
        let mut emitter = Emitter::default();
        for (i, value) in vector.iter().enumerate() {
            emitter.assign(&mut lowering.tape, &format!("to[{i}]"), value);
        }
        Self { body: emitter.take(), operations: emitter.operations }
    }

    /// Tᵀ K T for the lower triangle of the slopes.
    fn of_matrix(stages: &[Stage]) -> Self {
        let mut lowering = Lowering::default();
        // One pair of fields at a time, which is what fits in the registers.
        let mut triangle: Vec<(usize, usize)> = (0..SLOPES).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
        triangle.sort_by_key(|(i, j)| i % 2 + j % 2);
        let mut matrix: BTreeMap<_, Sum> =
            triangle.iter().map(|&(i, j)| ((i, j), lowering.input(format!("from[{i}][{j}]")))).collect();
        for stage in stages.iter().rev() {
            let at = |i: usize, j: usize| matrix.get(&(i.max(j), i.min(j))).cloned().unwrap_or_default();
            let row =
                |i| (0..UNKNOWNS).map(|j| product(&mut lowering, stage, Way::Transposed, j, |k| at(i, k))).collect();
            let half_done: Vec<Vec<Sum>> = (0..UNKNOWNS).map(row).collect();
            for &(i, j) in &triangle {
                // Either order gives the entry; one order for each pair of fields lets entries share their first halves.
                let (row, column) = if (i % 2, i) > (j % 2, j) { (i, j) } else { (j, i) };
                matrix.insert(
                    (i, j),
                    product(&mut lowering, stage, Way::Transposed, row, |k| half_done[k][column].clone()),
                );
            }
        }
        let mut emitter = Emitter::default();
        for &(i, j) in &triangle {
            emitter.assign(&mut lowering.tape, &format!("to[{i}][{j}]"), &matrix[&(i, j)]);
        }
        // Clearing here hides the stores among the arithmetic.
        let mut body = emitter.take();
        body.extend(triangle.iter().map(|(i, j)| rust(&format!("from[{i}][{j}] = zero;"))));
        Self { body, operations: emitter.operations }
    }

    fn item(&self, name: &str, doc: &str, from: &TokenStream, to: &TokenStream) -> TokenStream {
        let name = format_ident!("{name}");
        let signature = quote!(#name<V: Real>(from: #from, half: V, to: #to));
        function(&format!("{doc} {} operations.", self.operations), signature, quote!(half), self.body.clone())
    }
}

fn jets_item() -> TokenStream {
    let mut lowering = Lowering::default();
    let slot = |index: usize| {
        let value = jet_at_xi(&mut lowering, &[], STATE, index);
        let value = lowering.value(&value);
        lowering.tape.slot(&value)
    };
    let slots: Vec<_> = (0..JETS).map(slot).collect();
    let [of_element, at_point] = Emitter::split(&lowering.tape, "jets", &slots, |place| place != "xi");
    let body = quote! {
        #of_element
        for (xi, jets) in at.iter().zip(points) {
            let xi = zero.splat(*xi);
            #at_point
        }
    };
    let signature = quote!(jets<V: Real>(q: &[V; 12], half: V, per_half: V, at: &[f64], points: &mut [[V; 8]]));
    function("u, u′, u″, u‴, w, w′, w″, w‴ at each ξ.", signature, quote!(half), body)
}

/// The code of the module `element`.
pub fn element_routines() -> TokenStream {
    let stages = [sums_and_differences(), on_unit_element(), (0..2).flat_map(taylor_coefficients).collect()];
    let unknowns = Change::of_vector(stages.iter(), Way::Forward);
    let forces = Change::of_vector(stages.iter().rev(), Way::Transposed);
    let tangent = Change::of_matrix(&stages);
    let operations = count(unknowns.operations + forces.operations + tangent.operations);

    let [vector, vector_mut, matrix_mut] = [quote!(&[V; 12]), quote!(&mut [V; 12]), quote!(&mut [[V; 12]; 12])];
    let tangent_doc =
        "The lower triangle of a symmetric modal tangent without displacements, to the local one. It is left zero.";
    let items = [
        unknowns.item("to_modal", "Local unknowns to modal ones.", &vector, &vector_mut),
        forces.item("to_local", "Modal forces to local ones.", &vector, &vector_mut),
        tangent.item("slopes_to_local", tangent_doc, &matrix_mut, &matrix_mut),
        jets_item(),
    ];
    quote!(pub const OPERATIONS: usize = #operations; #(#items)*)
}
