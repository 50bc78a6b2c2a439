//! A term's residual and tangent on one element, in modal unknowns.
//!
//! Both ways to them, `expand` and `gauss`, reach the entries through the moments ∫ f ξⁿ dξ.

use crate::algebra::{ORDERS, Refusal};
use crate::emit::{Emitter, count, function, number};
use crate::expand::expand;
use crate::gauss::sample;
use crate::hermite::{UNKNOWNS, mode};
use crate::pointwise;
use crate::polynomial::{Lowering, Polynomial};
use crate::tape::{ONE, Sum};
use crate::vary::{Factor, Varied};
use gradbeam_language::gauss_legendre;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use symbolica::prelude::Rational;

pub const JETS: usize = 2 * ORDERS;
/// The highest degree in x of a polynomial term. 32 Gauss points integrate it exactly.
const DEGREE_LIMIT: usize = 63;
/// Above this degree exact Gauss integration is cheaper than expansion.
const EXPANDED_DEGREE: usize = 30;
/// The most operations in one function; much longer ones take rustc minutes, or crash it.
pub const OPERATION_LIMIT: usize = 4000;

/// The code of one way to integrate a term.
pub struct Routine {
    pub add: TokenStream,
    pub advance: TokenStream,
    pub iterates: usize,
    /// For the residual alone, and with the tangent.
    pub operations: [usize; 2],
}

pub struct Discretised {
    /// The items of the term's module.
    pub code: TokenStream,
    pub points: usize,
    pub factors: usize,
    /// Of the routine for uniform parameters.
    pub operations: [usize; 2],
    pub expanded: bool,
}

pub fn test_function(unknown: usize, jet: usize) -> Polynomial {
    mode(unknown, jet, &Sum::of(ONE))
}

/// S + ΔS, where `step` has the jets of the correction.
pub fn linearised(lowering: &mut Lowering, factor: &Factor, step: &[Polynomial]) -> Result<Polynomial, Refusal> {
    let mut parts = vec![lowering.lower(factor.stress.as_view())?];
    for (stiffness, step) in factor.stiffness.iter().zip(step) {
        let stiffness = lowering.lower(stiffness.as_view())?;
        parts.push(lowering.product(&stiffness, step));
    }
    Ok(lowering.sum(parts))
}

/// The code for the residual and for the tangent; the operations of the first, and of both.
pub type Accumulated = ([TokenStream; 2], [usize; 2]);

/// Adds a residual, its defect (`residual` with `true`) and a tangent to `work`.
/// The upper triangle gets what it differs by from the lower one.
pub fn accumulate(
    lowering: &mut Lowering,
    symmetric: bool,
    residual: impl Fn(&mut Lowering, usize, bool) -> Result<Vec<Polynomial>, Refusal>,
    tangent: impl Fn(&mut Lowering, usize, usize) -> Result<Vec<Polynomial>, Refusal>,
) -> Result<Accumulated, Refusal> {
    let total = |lowering: &mut Lowering, parts| {
        let total = lowering.sum(parts);
        lowering.value(&total)
    };
    let mut emitter = Emitter::default();
    let mut vector = |emitter: &mut Emitter, name: &str, defect: bool| {
        (0..UNKNOWNS).try_for_each(|i| {
            let value = residual(lowering, i, defect).map(|parts| total(lowering, parts))?;
            emitter.accumulate(&mut lowering.tape, &format!("work.{name}[{i}]"), value);
            Ok(())
        })
    };
    vector(&mut emitter, "residual", false)?;
    let (residual_code, residual_operations) = (emitter.take(), emitter.operations);
    vector(&mut emitter, "defect", true)?;
    for j in 0..UNKNOWNS {
        for i in j..UNKNOWNS {
            let lower = tangent(lowering, i, j).map(|parts| total(lowering, parts))?;
            if !symmetric && i != j {
                let mut skew = tangent(lowering, j, i).map(|parts| total(lowering, parts))?;
                skew.add_scaled(&Rational::from(-1), &lower);
                emitter.accumulate(&mut lowering.tape, &format!("work.tangent[{j}][{i}]"), skew);
            }
            emitter.accumulate(&mut lowering.tape, &format!("work.tangent[{i}][{j}]"), lower);
        }
    }
    Ok(([residual_code, emitter.take()], [residual_operations, emitter.operations]))
}

pub fn jet_pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..JETS).flat_map(|a| (0..JETS).map(move |b| (a, b)))
}

/// Nine points are exact for the cubic terms. Six keep the element's order for a load, which is not stiff.
fn gauss_points(degree: Option<usize>, internal: bool) -> Result<usize, Refusal> {
    match degree {
        Some(found) if found > DEGREE_LIMIT => {
            Err(Refusal::Count { what: "as the polynomial degree in x", found, limit: DEGREE_LIMIT })
        }
        degree => Ok(degree.map_or(0, |degree| degree / 2 + 1).max(if internal { 9 } else { 6 })),
    }
}

fn items(name: &str, routine: &Routine) -> (TokenStream, TokenStream) {
    let (add, advance, iterates) = (format_ident!("{name}"), format_ident!("{name}_advance"), count(routine.iterates));
    let [alone, both] = routine.operations;
    let body = |code: &TokenStream| quote!(let Input { q, half, per_half, .. } = *input; #code);
    let doc = format!("Adds the residual ({alone} operations) and the tangent ({both} with it and the iterates).");
    let signature = quote!(#add<V: Real, const TANGENT: bool>(input: &Input<V>, work: &mut Work<V>));
    let mut code = function(&doc, signature, quote!(input.half), body(&routine.add));
    let mut pointer = quote!(None);
    if routine.iterates > 0 {
        let signature = quote!(#advance<V: Real>(input: &Input<V>, step: &[V; 12], share: V, next: &mut [V]));
        code.extend(function(
            "Moves the iterated stresses towards their values after a step, to first order.",
            signature,
            quote!(input.half),
            body(&routine.advance),
        ));
        pointer = quote!(if TANGENT { Some(#advance) } else { None });
    }
    (code, quote!(Routine { add: #add::<V, TANGENT>, advance: #pointer, iterates: #iterates }))
}

pub fn discretise(
    varied: &Varied,
    parameters: &[String],
    internal: bool,
    symmetric: bool,
) -> Result<Discretised, Refusal> {
    let degree = varied.degree();
    let (points, mut hoisted) = (gauss_points(degree, internal)?, Vec::new());
    let sampled = sample(varied, symmetric, points, &mut hoisted)?;
    let mut expanded = None;
    if degree.is_some_and(|degree| degree <= EXPANDED_DEGREE) && !parameters.iter().any(|name| name == "x") {
        expanded = expand(varied, symmetric, &mut hoisted)?;
    }
    let rule = gauss_legendre(points);
    let xi = rule.iter().map(|(xi, _)| number(*xi));
    let weights = (0..11).map(|n| {
        let row = rule.iter().map(|(xi, weight)| number((0..n).fold(*weight, |product, _| product * xi)));
        quote!([#(#row),*])
    });
    let prepare = pointwise::prepare(parameters, &hoisted)?;
    let (gauss_code, gauss) = items("gauss", &sampled);
    let (exact_code, uniform) = expanded.as_ref().map_or((quote!(), gauss.clone()), |routine| items("exact", routine));
    let (point_count, factor_count) = (count(points), count(hoisted.len()));
    let code = quote! {
        const POINTS: usize = #point_count;
        const FACTORS: usize = #factor_count;
        const XI: [f64; POINTS] = [#(#xi),*];
        /// Row n holds the Gauss weights times ξⁿ.
        static WEIGHTS: [[f64; POINTS]; 11] = [#(#weights),*];
        pub fn code<V: Real, const TANGENT: bool>() -> TermCode<V> {
            TermCode { prepare, uniform: #uniform, varying: #gauss }
        }
        #prepare #exact_code #gauss_code
    };
    let operations = expanded.as_ref().unwrap_or(&sampled).operations;
    Ok(Discretised { code, points, factors: hoisted.len(), operations, expanded: expanded.is_some() })
}
