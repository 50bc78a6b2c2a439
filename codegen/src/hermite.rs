//! The quintic Hermite element (Eq. 50), as a change of basis.
//!
//! Terms see *modal* unknowns: u′ = Σ q[k]·ξᵏ and w′ = Σ q[5 + k]·ξᵏ for k < 5, and u = q[10], w = q[11] at ξ = 0.
//! The solver sees *local* ones: u′, w′, u″, w″ at the right end; the mean slopes Δu/h, Δw/h; u′, w′, u″, w″ at the
//! left end; u, w at the left end. With mean slopes in place of displacements, round-off grows as n⁴ and not as n⁶.

use crate::algebra::{Leaf, ORDERS, substitute, sum};
use crate::emit::{Emitter, function};
use crate::polynomial::{Lowering, Polynomial};
use crate::tape::Sum;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeMap;
use symbolica::prelude::{Atom, AtomCore, Rational, parse, symbol};

pub const UNKNOWNS: usize = 12;
const SLOPES: usize = 10;

/// Eq. 50 in s = x/h, for an element of length h = 2.
const SHAPES: [&str; 6] = [
    "-(s-1)^3*(1+3*s+6*s^2)",
    "-(s-1)^3*s*(1+3*s)*2",
    "-(s-1)^3*s^2*2^2/2",
    "s^3*(10-15*s+6*s^2)",
    "s^3*(-4+7*s-3*s^2)*2",
    "(s-1)^2*s^3*2^2/2",
];

fn modal(field: usize, k: usize) -> usize {
    if k < 5 { 5 * field + k } else { SLOPES + field }
}

/// The jet `jet` of the field whose modal unknown `unknown` is `value`, and whose others are zero.
pub fn mode(unknown: usize, jet: usize, value: &Sum) -> Polynomial {
    let (field, k) = if unknown < SLOPES { (unknown / 5, unknown % 5) } else { (unknown - SLOPES, 5) };
    let order = jet % ORDERS;
    let mut coefficients = vec![Sum::default(); 6];
    match k {
        _ if field != jet / ORDERS => {}
        5 if order == 0 => return Polynomial::scalar(value.clone()),
        // The field is (h/2)·ξᵏ⁺¹/(k + 1).
        0..5 if order <= k + 1 => {
            let falling: i64 = (0..order).map(|i| (k + 1 - i) as i64).product();
            coefficients[k + 1 - order].add_scaled(&Rational::new(falling, k as i64 + 1), value);
        }
        _ => {}
    }
    Polynomial::new(1 - order as i32, coefficients)
}

/// A jet of the fields whose modal unknowns are in the array `name`.
pub fn jet(lowering: &mut Lowering, name: &str, jet: usize) -> Polynomial {
    let modes = (0..UNKNOWNS).map(|i| mode(i, jet, &lowering.input(format!("{name}[{i}]")))).collect();
    lowering.sum(modes)
}

/// A sparse linear map. Each entry is (row, column, coefficient, power of h/2).
type Stage = Vec<(usize, usize, Rational, i32)>;

/// Local to modal unknowns, in stages that are sparser than their product.
fn stages() -> Vec<Stage> {
    let mut stages = vec![Stage::new(); 3];
    for f in 0..2 {
        let (right, right2, mean, left, left2, at) = (f, 2 + f, 4 + f, 6 + f, 8 + f, SLOPES + f);
        let mut put = |stage: usize, entries: &[(usize, usize, i64, i32)]| {
            stages[stage].extend(entries.iter().map(|&(row, column, c, half)| (row, column, Rational::from(c), half)));
        };
        // Sums take the place of the right end's values, and differences that of the left end's.
        put(0, &[(right, right, 1, 0), (right, left, 1, 0), (left, right, 1, 0), (left, left, -1, 0)]);
        put(0, &[(right2, right2, 1, 0), (right2, left2, 1, 0), (left2, right2, 1, 0), (left2, left2, -1, 0)]);
        put(0, &[(mean, mean, 1, 0), (at, at, 1, 0)]);
        put(1, &[(right, right, 1, 0), (right, mean, -2, 0), (mean, mean, 1, 0), (left, left, 1, 0), (at, at, 1, 0)]);
        put(1, &[(right2, right2, 1, 1), (left2, left2, 1, 1)]);
        // Eq. 51 in these unknowns, on the element of length 2 with u = 0 at its left end.
        let v = |index: usize| Leaf::Local(index).atom();
        let ends = |total: Atom, difference: Atom| [(&total - &difference) / 2, (total + difference) / 2];
        let ([first_left, first_right], [second_left, second_right]) =
            (ends(v(right) + v(mean) * 2, v(left)), ends(v(right2), v(left2)));
        let nodal = [Atom::num(0), first_left, second_left, v(mean) * 2, first_right, second_right];
        let xi = Leaf::Local(UNKNOWNS);
        let shapes = SHAPES.map(|shape| parse!(shape).replace(symbol!("s")).with((xi.atom() + 1) / 2));
        let mut derivative = sum(shapes.iter().zip(nodal).map(|(shape, value)| shape * value)).expand();
        for order in 0..6 {
            let at_centre = substitute(&derivative, |leaf| (*leaf == xi).then(|| Atom::num(0)));
            // Order 0 gives the displacement at the centre relative to the left end, over h/2.
            let (row, factorial) = (modal(f, (order + 5) % 6), (1..order as i64).product::<i64>());
            for column in [right, right2, mean, left, left2] {
                let entry = Rational::try_from(at_centre.derivative(Leaf::Local(column).symbol()) / factorial)
                    .unwrap_or_default();
                stages[2].extend((!entry.is_zero()).then_some((row, column, entry, i32::from(order == 0))));
            }
            derivative = derivative.derivative(xi.symbol());
        }
        stages[2].push((at, at, Rational::one(), 0));
    }
    stages
}

fn scaled(value: &Sum, coefficient: &Rational, half: i32) -> Polynomial {
    let mut scaled = Sum::default();
    scaled.add_scaled(coefficient, value);
    Polynomial::new(half, vec![scaled])
}

/// One entry of a stage times a vector, or of its transpose times a vector.
fn entry(lowering: &mut Lowering, stage: &Stage, transposed: bool, index: usize, vector: impl Fn(usize) -> Sum) -> Sum {
    let oriented = stage
        .iter()
        .map(|(row, column, c, half)| if transposed { (column, row, c, half) } else { (row, column, c, half) });
    let parts = oriented.filter(|entry| *entry.0 == index).map(|(_, other, c, half)| scaled(&vector(*other), c, *half));
    let total = lowering.sum(parts.collect());
    let total = lowering.value(&total);
    lowering.tape.settled(&total)
}

fn vector_routine(stages: &[Stage], transposed: bool) -> (TokenStream, usize) {
    let (mut lowering, mut emitter) = (Lowering::default(), Emitter::default());
    let mut vector: Vec<Sum> = (0..UNKNOWNS).map(|i| lowering.input(format!("from[{i}]"))).collect();
    let order: Vec<&Stage> = if transposed { stages.iter().rev().collect() } else { stages.iter().collect() };
    for stage in order {
        vector = (0..UNKNOWNS).map(|i| entry(&mut lowering, stage, transposed, i, |j| vector[j].clone())).collect();
    }
    vector.iter().enumerate().for_each(|(i, value)| emitter.assign(&mut lowering.tape, &format!("to[{i}]"), value));
    (emitter.take(), emitter.operations)
}

/// Tᵀ K T for the lower triangle of the slopes.
fn matrix_routine(stages: &[Stage]) -> (TokenStream, usize) {
    let (mut lowering, mut emitter) = (Lowering::default(), Emitter::default());
    // One pair of fields at a time, which is what fits in the registers.
    let mut triangle: Vec<(usize, usize)> = (0..SLOPES).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
    triangle.sort_by_key(|(i, j)| i % 2 + j % 2);
    let mut matrix: BTreeMap<_, Sum> =
        triangle.iter().map(|&(i, j)| ((i, j), lowering.input(format!("from[{i}][{j}]")))).collect();
    for stage in stages.iter().rev() {
        let at = |i: usize, j: usize| matrix.get(&(i.max(j), i.min(j))).cloned().unwrap_or_default();
        let mut row = |i| (0..UNKNOWNS).map(|j| entry(&mut lowering, stage, true, j, |k| at(i, k))).collect::<Vec<_>>();
        let half_done: Vec<Vec<Sum>> = (0..UNKNOWNS).map(&mut row).collect();
        // Either order gives the entry; one order for each pair of fields lets the entries share their first halves.
        let ordered = |i: usize, j: usize| if (i % 2, i) > (j % 2, j) { (i, j) } else { (j, i) };
        let mut finish = |(i, j): (usize, usize)| entry(&mut lowering, stage, true, i, |k| half_done[k][j].clone());
        matrix = triangle.iter().map(|&(i, j)| ((i, j), finish(ordered(i, j)))).collect();
    }
    triangle.iter().for_each(|&(i, j)| emitter.assign(&mut lowering.tape, &format!("to[{i}][{j}]"), &matrix[&(i, j)]));
    // Clearing here hides the stores among the arithmetic.
    let cleared = triangle.iter().map(|(i, j)| crate::emit::rust(&format!("from[{i}][{j}] = zero;")));
    (emitter.take().into_iter().chain(cleared.flatten()).collect(), emitter.operations)
}

pub fn routines() -> TokenStream {
    let (stages, vectors) = (stages(), (quote!(&[V; 12]), quote!(&mut [V; 12])));
    let routine = |name: TokenStream,
                   doc: &str,
                   (from, to): (TokenStream, TokenStream),
                   (body, operations): (TokenStream, usize)| {
        let signature = quote!(#name<V: Real>(from: #from, half: V, to: #to));
        (function(&format!("{doc} {operations} operations."), signature, quote!(half), body), operations)
    };
    let (to_modal, a) =
        routine(quote!(to_modal), "Local unknowns to modal ones.", vectors.clone(), vector_routine(&stages, false));
    let (residual, b) =
        routine(quote!(to_local), "Modal forces to local ones.", vectors.clone(), vector_routine(&stages, true));
    let doc =
        "The lower triangle of a symmetric modal tangent without displacements, to the local one. It is left zero.";
    let (tangent, c) = routine(
        quote!(slopes_to_local),
        doc,
        (quote!(&mut [[V; 12]; 12]), quote!(&mut [[V; 12]; 12])),
        matrix_routine(&stages),
    );
    let operations = crate::emit::count(a + b + c);
    let (mut lowering, mut emitter) = (Lowering::default(), Emitter::default());
    for index in 0..2 * ORDERS {
        let value = jet_at_xi(&mut lowering, "q", index);
        let value = lowering.value(&value);
        emitter.assign(&mut lowering.tape, &format!("jets[{index}]"), &value);
    }
    let signature = quote!(jets<V: Real>(q: &[V; 12], half: V, per_half: V, xi: V, jets: &mut [V; 8]));
    let jets = function("u, u′, u″, u‴, w, w′, w″, w‴ at ξ.", signature, quote!(half), emitter.take());
    quote!(pub const OPERATIONS: usize = #operations; #to_modal #residual #tangent #jets)
}

/// The value of a jet at the variable `xi`, by Horner's rule.
pub fn jet_at_xi(lowering: &mut Lowering, name: &str, index: usize) -> Polynomial {
    let (polynomial, xi) = (jet(lowering, name, index), lowering.input("xi".into()));
    let horner = |value: Sum, coefficient: &Sum| {
        let mut next = lowering.tape.product(&value, &xi);
        next.add(coefficient);
        next
    };
    let value = polynomial.coefficients.iter().rev().fold(Sum::default(), horner);
    Polynomial::new(polynomial.half, vec![lowering.tape.settled(&value)])
}
