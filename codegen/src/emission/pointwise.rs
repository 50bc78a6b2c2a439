//! Routines that need no integration: formulas at a point, a term's factors, and the joint.

use super::lowering::Lowering;
use super::polynomial::Polynomial;
use super::rust::{Emitter, count, function, number};
use crate::symbolic::{Energy, Leaf, ORDERS, Refusal, Varied, gradient, outputs};
use gradbeam_language::{FURTHER_LIMIT, Id, Model};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use symbolica::prelude::{Atom, AtomCore};

/// A joint's fields are its four polar unknowns, then u and w.
const POLAR: usize = 4;
const MOST_FIELDS: usize = 2 + FURTHER_LIMIT;
/// x is a formula's last parameter, and is given once for each point.
const OWN_X: &str = "p[point..]";

/// Reads jet i from `jets[i / jet_step]`, the parameters from `p` and the energy's progress from `t`.
fn lowering(parameters: &[String], jet_step: usize) -> Lowering {
    let mut lowering = Lowering::default();
    let jets =
        (0..MOST_FIELDS * ORDERS).step_by(jet_step).map(|jet| (Leaf::Jet(jet), format!("jets[{}]", jet / jet_step)));
    let parameters = parameters.iter().enumerate().map(|(i, name)| (Leaf::Parameter(name.clone()), format!("p[{i}]")));
    for (leaf, place) in jets.chain(parameters).chain([(Energy::PROGRESS, "t".into())]) {
        let value = Polynomial::scalar(lowering.input(place));
        lowering.leaves.insert(leaf, value);
    }
    lowering
}

/// The code that stores each atom in its place.
fn store(mut lowering: Lowering, values: impl IntoIterator<Item = (String, Atom)>) -> Result<TokenStream, Refusal> {
    let mut emitter = Emitter::default();
    for (place, atom) in values {
        let slot = lowering.slot(atom.as_view())?;
        emitter.store(&lowering.tape, &place, slot);
    }
    Ok(emitter.take())
}

/// Each atom with its place in the array `name`.
fn listed(name: &str, atoms: &[Atom]) -> Vec<(String, Atom)> {
    atoms.iter().enumerate().map(|(i, atom)| (format!("{name}[{i}]"), atom.clone())).collect()
}

/// The part of a term that depends on parameters alone.
pub fn prepare_routine(parameters: &[String], hoisted: &[Atom]) -> Result<TokenStream, Refusal> {
    let body = store(lowering(parameters, 1), listed("out", hoisted))?;
    let doc = format!("The factors that depend on the parameters ({}) alone.", parameters.join(", "));
    Ok(function(&doc, quote!(prepare<V: Real>(any: V, p: &[V], out: &mut [V])), quote!(any), body))
}

/// A function, and the kernel's `Signature` of it.
pub struct Formula {
    pub item: TokenStream,
    pub signature: TokenStream,
}

pub fn formula(name: &str, doc: &str, model: &Model, atoms: &[Atom]) -> Result<Formula, Refusal> {
    wrapped_formula(name, doc, model, atoms, |body| body)
}

pub fn energy_formula(model: &Model, energy: &Energy) -> Result<Formula, Refusal> {
    let rule: Vec<_> = energy.rule.iter().map(|(t, weight)| [*t, *weight].map(number)).collect();
    let integrate = |body| {
        let rule = rule.iter().map(|[t, weight]| quote!((#t, #weight)));
        quote! {
            let mut total = zero;
            for (t, weight) in [#(#rule),*] {
                let t = zero.splat(t);
                #body
                total = total.plus(zero.splat(weight), out[0]);
            }
            out[0] = total;
        }
    };
    wrapped_formula("energy", "The stored energy per length.", model, std::slice::from_ref(&energy.power), integrate)
}

/// `wrap` makes the work at each point from the code that stores the atoms in `out`.
fn wrapped_formula(
    name: &str,
    doc: &str,
    model: &Model,
    atoms: &[Atom],
    wrap: impl Fn(TokenStream) -> TokenStream,
) -> Result<Formula, Refusal> {
    let is_read = |name: &str| atoms.iter().any(|atom| atom.contains_symbol(Leaf::Parameter(name.into()).symbol()));
    let parameters = model.in_order(is_read);
    let mut lowering = lowering(&parameters, 1);
    if let Some(last) = parameters.iter().position(|name| name == "x") {
        let own = Polynomial::scalar(lowering.input(format!("{OWN_X}[{last}]")));
        lowering.leaves.insert(Leaf::Parameter("x".into()), own);
    }
    let slots: Vec<_> = atoms.iter().map(|atom| lowering.slot(atom.as_view())).collect::<Result<_, _>>()?;
    let is_shared = |place: &str| place.starts_with("p[") && !place.starts_with(OWN_X);
    let [of_parameters, at_point] = Emitter::split(&lowering.tape, "out", &slots, is_shared);
    let at_point = wrap(at_point);
    let name = format_ident!("{name}");
    let [results, jets] = [atoms.len(), model.jets()].map(count);
    let body = quote! {
        #of_parameters
        for (point, jets) in points.chunks_exact(stride).enumerate() {
                let jets = fixed::<V, #jets>(jets);
            let out = &mut results[point * #results..][..#results];
            #at_point
        }
    };
    let signature = quote!(#name<V: Real>(points: &[V], stride: usize, p: &[V], results: &mut [V]));
    Ok(Formula {
        item: function(doc, signature, quote!(points[0]), body),
        signature: quote!(Signature { parameters: names(&[#(#parameters),*]), jets: #jets, results: #results }),
    })
}

/// The routines of `parts/joint.vw`, whose fields are plain unknowns: its outputs, and the residual of each term.
pub fn joint_routines(model: &Model) -> Result<TokenStream, Refusal> {
    let roots = model.outputs.iter().map(|(_, root)| *root).collect();
    let mut code = joint_routine(model, "slopes", roots, &outputs(model)?)?;
    for term in &model.terms {
        let mut residual: Vec<Atom> = Varied::new(model, term)?.coefficients.into_iter().step_by(ORDERS).collect();
        while residual.last().is_some_and(|last| last.is_zero()) {
            residual.pop();
        }
        code.extend(joint_routine(model, &term.name, vec![term.work], &residual)?);
    }
    Ok(code)
}

/// A vector and its Jacobian by the polar unknowns. It takes the parameters that `roots` use.
fn joint_routine(model: &Model, name: &str, roots: Vec<Id>, vector: &[Atom]) -> Result<TokenStream, Refusal> {
    let used = model.graph.parameters(roots);
    let parameters = model.in_order(|name| used.iter().any(|other| other == name));
    let mut values = listed("vector", vector);
    for (row, atom) in vector.iter().enumerate() {
        let slopes: Vec<Atom> = gradient(atom, POLAR * ORDERS)?.into_iter().step_by(ORDERS).collect();
        values.extend(listed(&format!("matrix[{row}]"), &slopes));
    }
    let unknowns = model.fields[..POLAR].join(", ");
    let doc = format!("A vector and its Jacobian. `jets`: {unknowns}. `p`: {}.", parameters.join(", "));
    let name = format_ident!("{name}");
    let [rows, length] = [vector.len(), parameters.len()].map(count);
    let signature = quote! {
        #name<V: Real>(jets: &[V; 4], p: &[V; #length], vector: &mut [V; #rows], matrix: &mut [[V; 4]; #rows])
    };
    Ok(function(&doc, signature, quote!(jets[0]), store(lowering(&parameters, ORDERS), values)?))
}
