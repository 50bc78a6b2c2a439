//! A term's module: its Gauss rule, and a routine for each way that it can be integrated.

use super::entries::{Operations, Routine};
use super::exact::expand;
use super::gauss::sample;
use crate::emission::{count, function, number, prepare_routine};
use crate::symbolic::{Refusal, Varied};
use gradbeam_language::{INITIAL_JETS, gauss_legendre, gauss_points};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// Above this degree exact Gauss integration is cheaper than expansion.
const EXPANDED_DEGREE: usize = 30;
/// A product of two quintic test functions needs the moments up to ξ¹⁰.
const MOMENTS: usize = 11;

pub struct Integrated {
    /// The items of the term's module.
    pub code: TokenStream,
    pub points: usize,
    pub factors: usize,
    /// Of the routine for uniform parameters.
    pub operations: Operations,
    pub expanded: bool,
}

pub fn integrate(
    varied: &Varied,
    parameters: &[String],
    internal: bool,
    symmetric: bool,
) -> Result<Integrated, Refusal> {
    let degree = varied.degree();
    let too_high = |limit| Refusal::Count { what: "as the polynomial degree in x", found: degree.unwrap_or(0), limit };
    let points = gauss_points(degree, internal, !varied.further.is_empty()).map_err(too_high)?;
    let mut hoisted = Vec::new();
    let sampled = sample(varied, symmetric, points, &mut hoisted)?;
    let varies = |name: &String| name == "x" || INITIAL_JETS.contains(&name.as_str());
    let may_expand = degree.is_some_and(|degree| degree <= EXPANDED_DEGREE)
        && !parameters.iter().any(varies)
        && varied.further.is_empty();
    let expanded = if may_expand { expand(varied, symmetric, &mut hoisted)? } else { None };

    let constants = constants(points, hoisted.len());
    let prepare = prepare_routine(parameters, &hoisted)?;
    let gauss_items = items("gauss", &sampled);
    let exact_items = expanded.as_ref().map(|routine| items("exact", routine));
    let varying = pointer("gauss", &sampled);
    let uniform = expanded.as_ref().map_or(varying.clone(), |routine| pointer("exact", routine));
    let code = quote! {
        #constants
        pub fn code<V: Real, const TANGENT: bool>() -> GeneratedTerm<V> {
            GeneratedTerm { prepare, uniform: #uniform, varying: #varying }
        }
        #prepare #exact_items #gauss_items
    };
    let operations = expanded.as_ref().unwrap_or(&sampled).operations;
    Ok(Integrated { code, points, factors: hoisted.len(), operations, expanded: expanded.is_some() })
}

fn constants(points: usize, factors: usize) -> TokenStream {
    let rule = gauss_legendre(points);
    let xi = rule.iter().map(|(xi, _)| number(*xi));
    let weights = (0..MOMENTS).map(|n| {
        let row = rule.iter().map(|(xi, weight)| number((0..n).fold(*weight, |product, _| product * xi)));
        quote!([#(#row),*])
    });
    let [points, factors, moments] = [points, factors, MOMENTS].map(count);
    quote! {
        const POINTS: usize = #points;
        const FACTORS: usize = #factors;
        const XI: [f64; POINTS] = [#(#xi),*];
        /// Row n holds the Gauss weights times ξⁿ.
        static WEIGHTS: [[f64; POINTS]; #moments] = [#(#weights),*];
    }
}

/// The functions `name` and, if there are iterates, `name_advance`.
fn items(name: &str, routine: &Routine) -> TokenStream {
    let body = |code: &TokenStream| quote!(let Input { q, further, half, per_half, .. } = *input; #code);
    let Operations { residual, with_tangent } = routine.operations;
    let doc =
        format!("Adds the residual ({residual} operations) and the tangent ({with_tangent} with it and the iterates).");
    let add = format_ident!("{name}");
    let signature = quote!(#add<V: Real, const TANGENT: bool>(input: &Input<V>, work: &mut Work<V>));
    let mut code = function(&doc, signature, quote!(input.half), body(&routine.add));
    if routine.iterates > 0 {
        let doc = "Moves the iterated stresses towards their values after a step, to first order.";
        let advance = format_ident!("{name}_advance");
        let signature = quote!(#advance<V: Real>(input: &Input<V>, step: Modal<V>, share: V, next: &mut [V]));
        code.extend(function(doc, signature, quote!(input.half), body(&routine.advance)));
    }
    code
}

/// The kernel's `GeneratedRoutine` that points to those.
fn pointer(name: &str, routine: &Routine) -> TokenStream {
    let add = format_ident!("{name}");
    let advance = format_ident!("{name}_advance");
    let advance = if routine.iterates > 0 { quote!(if TANGENT { Some(#advance) } else { None }) } else { quote!(None) };
    let iterates = count(routine.iterates);
    quote!(GeneratedRoutine { add: #add::<V, TANGENT>, advance: #advance, iterates: #iterates })
}
