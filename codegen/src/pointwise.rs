//! Functions of the state at one point: outputs, energy, applied loads, stiffnesses, and the joint.

use crate::algebra::{Leaf, ORDERS, Refusal, Translator, degree, gradient, sum, value, when_straight};
use crate::emit::{Emitter, count, function, number};
use crate::polynomial::{Lowering, Polynomial};
use crate::survey::trials;
use crate::vary::Varied;
use gradbeam_language::{Model, gauss_legendre};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use symbolica::prelude::{Atom, AtomCore};

/// Reads jet i from `jets[i / jet_step]`, the parameters from `p` and `Leaf::Local(0)` from `t`.
fn lowering(parameters: &[String], jet_step: usize) -> Lowering {
    let mut lowering = Lowering::default();
    let jets = (0..6 * ORDERS).step_by(jet_step).map(|jet| (Leaf::Jet(jet), format!("jets[{}]", jet / jet_step)));
    let parameters = parameters.iter().enumerate().map(|(i, name)| (Leaf::Parameter(name.clone()), format!("p[{i}]")));
    for (leaf, place) in jets.chain(parameters).chain([(Leaf::Local(0), "t".into())]) {
        let value = Polynomial::scalar(lowering.input(place));
        lowering.leaves.insert(leaf, value);
    }
    lowering
}

fn store(mut lowering: Lowering, values: impl IntoIterator<Item = (String, Atom)>) -> Result<TokenStream, Refusal> {
    let mut emitter = Emitter::default();
    for (place, atom) in values {
        let slot = lowering.slot(atom.as_view())?;
        emitter.store(&lowering.tape, &place, slot);
    }
    Ok(emitter.take())
}

fn listed(name: &str, atoms: &[Atom]) -> Vec<(String, Atom)> {
    atoms.iter().enumerate().map(|(i, atom)| (format!("{name}[{i}]"), atom.clone())).collect()
}

/// The part of a term that depends on parameters alone.
pub fn prepare(parameters: &[String], hoisted: &[Atom]) -> Result<TokenStream, Refusal> {
    let body = store(lowering(parameters, 1), listed("out", hoisted))?;
    let doc = format!("The factors that depend on the parameters ({}) alone.", parameters.join(", "));
    Ok(function(&doc, quote!(prepare<V: Real>(any: V, p: &[V], out: &mut [V])), quote!(any), body))
}

/// The function `name`, and the `Formula` that points to it.
pub struct Formula {
    pub item: TokenStream,
    pub pointer: TokenStream,
}

fn formula_with(
    name: &str,
    doc: &str,
    model: &Model,
    atoms: &[Atom],
    wrap: impl Fn(TokenStream) -> TokenStream,
) -> Result<Formula, Refusal> {
    let used = |name: &String| atoms.iter().any(|atom| atom.contains_symbol(Leaf::Parameter(name.clone()).symbol()));
    let declared = model.parameters.iter().map(|parameter| parameter.name.clone());
    let parameters: Vec<String> = declared.chain(["L".into(), "x".into()]).filter(used).collect();
    let body = wrap(store(lowering(&parameters, 1), listed("out", atoms))?);
    let (name, results) = (format_ident!("{name}"), count(atoms.len()));
    Ok(Formula {
        item: function(doc, quote!(#name<V: Real>(jets: &[V; 8], p: &[V], out: &mut [V])), quote!(jets[0]), body),
        pointer: quote!(Formula { parameters: &[#(#parameters),*], results: #results, evaluate: #name }),
    })
}

fn formula(name: &str, doc: &str, model: &Model, atoms: &[Atom]) -> Result<Formula, Refusal> {
    formula_with(name, doc, model, atoms, |body| body)
}

pub fn outputs(model: &Model) -> Result<Formula, Refusal> {
    let mut translator = Translator::new(&model.graph, []);
    let atoms = model.outputs.iter().map(|output| translator.atom(output.1)).collect::<Result<Vec<_>, _>>()?;
    formula("outputs", "The outputs, in the order of the source.", model, &atoms)
}

pub fn limits(model: &Model) -> Result<Formula, Refusal> {
    let mut translator = Translator::new(&model.graph, []);
    let atoms = model.limits.iter().map(|limit| translator.atom(limit.measure)).collect::<Result<Vec<_>, _>>()?;
    formula("limits", "The measures that the source limits.", model, &atoms)
}

/// The work of the terms that are not objective, on a translation along x, one along z and a rotation about the point.
pub fn applied(model: &Model, terms: &[&Varied]) -> Result<Formula, Refusal> {
    let force = |jet: usize| -sum(terms.iter().map(|term| term.coefficients[jet].clone()));
    let turn = |k: usize| {
        force(ORDERS + k) * (Leaf::Jet(k).atom() + i32::from(k == 1)) - force(k) * Leaf::Jet(ORDERS + k).atom()
    };
    formula(
        "applied",
        "The applied force and couple per length.",
        model,
        &[force(0), force(ORDERS), sum((1..ORDERS).map(turn))],
    )
}

pub fn stiffness(model: &Model, internal: &[&Varied]) -> Result<Formula, Refusal> {
    let diagonal = [1, 2, 3, ORDERS, ORDERS + 2, ORDERS + 3]
        .map(|jet| sum(internal.iter().map(|term| when_straight(&term.tangent[jet][jet]))));
    formula("stiffness", "The straight beam's stiffness against u′, u″, u‴, w, w″ and w‴.", model, &diagonal)
}

/// The stored energy per length, ∫₀¹ Σ S·Δε dt with all strains raised together by t. It is `None` unless its
/// variation is the internal virtual work, which needs a potential, and stresses written in terms of the strains.
pub fn energy(model: &Model, internal: &[&Varied]) -> Result<Option<Formula>, Refusal> {
    let products = || model.terms.iter().filter(|term| term.internal).flat_map(|term| &term.products);
    let (mut plain, t) = (Translator::new(&model.graph, []), Leaf::Local(0));
    let (mut raised, mut changes) = (Vec::new(), Vec::new());
    for product in products() {
        let strain = plain.atom(product.strain)?;
        let start = when_straight(&strain);
        changes.push(&strain - &start);
        raised.push((product.strain, t.atom() * (strain - &start) + start));
    }
    let mut translator = Translator::new(&model.graph, raised);
    let parts = products().zip(changes).map(|(product, change)| Ok(translator.atom(product.stress)? * change));
    let power = sum(parts.collect::<Result<Vec<_>, Refusal>>()?);
    let points = degree(power.as_view(), &|leaf| usize::from(*leaf == t)).map_or(32, |degree| (degree / 2 + 1).min(32));
    let rule: Vec<(f64, f64)> =
        gauss_legendre(points).into_iter().map(|(xi, weight)| ((xi + 1.0) / 2.0, weight / 2.0)).collect();
    let Ok(slopes) = gradient(&power, 2 * ORDERS) else { return Ok(None) };
    let differs = trials(model).any(|leaves| {
        let integral = |slope: &Atom| -> f64 {
            rule.iter()
                .map(|(at, weight)| {
                    weight * value(slope.as_view(), &|leaf| if *leaf == t { *at } else { leaves(leaf) })
                })
                .sum()
        };
        let work =
            |jet: usize| internal.iter().map(|term| value(term.coefficients[jet].as_view(), &leaves)).sum::<f64>();
        let scale: f64 = (0..2 * ORDERS).map(|jet| work(jet).abs()).sum();
        slopes.iter().enumerate().any(|(jet, slope)| (integral(slope) - work(jet)).abs() > 1e-9 * scale)
    });
    let rule = rule.iter().map(|(at, weight)| [*at, *weight].map(number)).map(|[at, weight]| quote!((#at, #weight)));
    let rule = quote!([#(#rule),*]);
    let integrate = |body| {
        quote! {
            let mut total = zero;
            for (t, weight) in #rule {
                let t = zero.splat(t);
                #body
                total = total.plus(zero.splat(weight), out[0]);
            }
            out[0] = total;
        }
    };
    (!differs).then(|| formula_with("energy", "The stored energy per length.", model, &[power], integrate)).transpose()
}

/// The routines of `parts/joint.vw`, whose fields are plain unknowns. Each gives a vector, and its Jacobian by the
/// polar unknowns, which are the first four.
pub fn joint(model: &Model) -> Result<TokenStream, Refusal> {
    let routine = |name: &str, roots: Vec<usize>, vector: Vec<Atom>| {
        let used = model.graph.parameters(roots);
        let parameters: Vec<String> =
            model.parameters.iter().map(|p| p.name.clone()).filter(|name| used.contains(name)).collect();
        let mut values = listed("vector", &vector);
        for (row, atom) in vector.iter().enumerate() {
            let slopes: Vec<Atom> = gradient(atom, 4 * ORDERS)?.into_iter().step_by(ORDERS).collect();
            values.extend(listed(&format!("matrix[{row}]"), &slopes));
        }
        let doc = format!(
            "A vector and its Jacobian. `jets`: {}. `p`: {}.",
            model.fields[..4].join(", "),
            parameters.join(", ")
        );
        let (name, rows, length) = (format_ident!("{name}"), count(vector.len()), count(parameters.len()));
        let signature = quote!(#name<V: Real>(jets: &[V; 4], p: &[V; #length], vector: &mut [V; #rows], matrix: &mut [[V; 4]; #rows]));
        Ok(function(&doc, signature, quote!(jets[0]), store(lowering(&parameters, ORDERS), values)?))
    };
    let mut translator = Translator::new(&model.graph, []);
    let roots: Vec<usize> = model.outputs.iter().map(|output| output.1).collect();
    let outputs = roots.iter().map(|root| translator.atom(*root)).collect::<Result<_, _>>()?;
    let mut code: TokenStream = routine("slopes", roots, outputs)?;
    for term in &model.terms {
        let mut coefficients: Vec<Atom> = Varied::new(model, term)?.coefficients.into_iter().step_by(ORDERS).collect();
        while coefficients.last().is_some_and(|last| last.is_zero()) {
            coefficients.pop();
        }
        code.extend(routine(&term.name, vec![term.work], coefficients)?);
    }
    Ok(code)
}
