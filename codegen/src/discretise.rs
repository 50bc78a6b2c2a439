//! A term's residual and tangent on one element, in modal unknowns.
//!
//! A polynomial term with uniform parameters is expanded and integrated exactly. Any term can also be sampled at
//! Gauss points, with parameters that differ from point to point. Both reach the entries through the moments ∫ f ξⁿ dξ.

use crate::algebra::{Leaf, ORDERS, Refusal};
use crate::emit::{Emitter, count, function, number};
use crate::hermite::{UNKNOWNS, jet, jet_at_xi, mode};
use crate::pointwise;
use crate::polynomial::{Lowering, Polynomial};
use crate::tape::{ONE, Slot, Sum};
use crate::vary::{Factor, Varied};
use gradbeam_language::gauss_legendre;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use symbolica::prelude::{Atom, Rational};

const JETS: usize = 2 * ORDERS;
/// The highest degree in x of a polynomial term. 32 Gauss points integrate it exactly.
const DEGREE_LIMIT: usize = 63;
/// Above this degree exact Gauss integration is cheaper than expansion.
const EXPANDED_DEGREE: usize = 30;
/// The most operations in one function; much longer ones take rustc minutes, or crash it.
const OPERATION_LIMIT: usize = 4000;

/// The code of one way to integrate a term.
struct Routine {
    add: TokenStream,
    advance: TokenStream,
    iterates: usize,
    /// For the residual alone, and with the tangent.
    operations: [usize; 2],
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

fn test_function(unknown: usize, jet: usize) -> Polynomial {
    mode(unknown, jet, &Sum::of(ONE))
}

/// Σ over the jets of `parts[jet] × the jet of the unknown's test function`.
fn along(lowering: &mut Lowering, parts: &[Atom], unknown: usize) -> Result<Polynomial, Refusal> {
    let part = |(jet, atom): (usize, &Atom)| {
        lowering.lower(atom.as_view()).map(|part| lowering.product(&part, &test_function(unknown, jet)))
    };
    let parts = parts.iter().enumerate().map(part).collect::<Result<_, _>>()?;
    Ok(lowering.sum(parts))
}

/// S + ΔS, where `step` has the jets of the correction.
fn linearised(lowering: &mut Lowering, factor: &Factor, step: &[Polynomial]) -> Result<Polynomial, Refusal> {
    let mut parts = vec![lowering.lower(factor.stress.as_view())?];
    for (stiffness, step) in factor.stiffness.iter().zip(step) {
        let stiffness = lowering.lower(stiffness.as_view())?;
        parts.push(lowering.product(&stiffness, step));
    }
    Ok(lowering.sum(parts))
}

/// Adds a residual and a tangent to `work`. The upper triangle gets what it differs by from the lower one.
fn accumulate(
    lowering: &mut Lowering,
    symmetric: bool,
    residual: impl Fn(&mut Lowering, usize) -> Result<Vec<Polynomial>, Refusal>,
    tangent: impl Fn(&mut Lowering, usize, usize) -> Result<Vec<Polynomial>, Refusal>,
) -> Result<([TokenStream; 2], [usize; 2]), Refusal> {
    let total = |lowering: &mut Lowering, parts| {
        let total = lowering.sum(parts);
        lowering.value(&total)
    };
    let mut emitter = Emitter::default();
    for i in 0..UNKNOWNS {
        let value = residual(lowering, i).map(|parts| total(lowering, parts))?;
        emitter.accumulate(&mut lowering.tape, &format!("work.residual[{i}]"), value);
    }
    let (residual_code, residual_operations) = (emitter.take(), emitter.operations);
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

fn jet_pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..JETS).flat_map(|a| (0..JETS).map(move |b| (a, b)))
}

/// With `by_strains`, the material part is ∫ δε ΔS for each pair of unknowns; without, it joins the geometric part
/// in one polynomial for each pair of jets. Which is cheaper depends on the term.
fn expand(varied: &Varied, symmetric: bool, by_strains: bool, hoisted: &mut Vec<Atom>) -> Result<Routine, Refusal> {
    let mut lowering = Lowering::hoisting(hoisted.clone());
    for index in 0..JETS {
        let value = jet(&mut lowering, "q", index);
        lowering.leaves.insert(Leaf::Jet(index), value);
    }
    let step: Vec<Polynomial> = (0..JETS).map(|index| jet(&mut lowering, "step", index)).collect();
    let (mut advance, mut iterates) = (Emitter::default(), 0);
    for (index, factor) in varied.factors.iter().enumerate().filter(|(_, factor)| factor.iterated) {
        let next = linearised(&mut lowering, factor, &step)?;
        let mut coefficients = Vec::new();
        for value in lowering.flatten(&next) {
            advance.assign(&mut lowering.tape, &format!("next[{iterates}]"), &value);
            coefficients.push(lowering.input(format!("iterates[{iterates}]")));
            iterates += 1;
        }
        lowering.leaves.insert(Leaf::Local(index), Polynomial::new(0, coefficients));
    }
    let residual = |lowering: &mut Lowering, i| {
        let part = |factor: &Factor| {
            let (strain, stress) = (along(lowering, &factor.variation, i)?, lowering.lower(factor.stress.as_view())?);
            Ok(lowering.exact_integral(&strain, &stress))
        };
        varied.factors.iter().map(part).collect()
    };
    let tangent = |lowering: &mut Lowering, i, j| {
        let mut parts = Vec::new();
        for factor in varied.factors.iter().filter(|_| by_strains) {
            let (strain, stress) = (along(lowering, &factor.variation, i)?, along(lowering, &factor.stiffness, j)?);
            parts.push(lowering.exact_integral(&strain, &stress));
        }
        let tables: Vec<_> = if by_strains {
            varied.factors.iter().map(|f| &f.geometric).collect()
        } else {
            vec![&varied.mixed_tangent]
        };
        for (a, b) in jet_pairs() {
            let tests = lowering.product(&test_function(i, a), &test_function(j, b));
            for table in tables.iter().filter(|_| !tests.is_zero()) {
                let density = lowering.lower(table[a][b].as_view())?;
                parts.push(lowering.exact_integral(&tests, &density));
            }
        }
        Ok(parts)
    };
    let ([residual, tangent], [alone, both]) = accumulate(&mut lowering, symmetric, residual, tangent)?;
    *hoisted = lowering.hoisted.unwrap_or_default();
    let factors = quote!(let p = fixed::<V, FACTORS>(input.factors););
    let (length, advance_code) = (count(iterates), advance.take());
    Ok(Routine {
        add: quote!(#factors #residual if TANGENT { let iterates = fixed::<V, #length>(input.iterates); #tangent }),
        advance: quote!(#factors let next = &mut next[..#length]; #advance_code),
        iterates,
        operations: [alone, both + advance.operations],
    })
}

/// A function of x that is sampled at the Gauss points, and how many of its moments are used.
struct Sampled {
    slot: Slot,
    in_residual: bool,
    moments: std::cell::Cell<usize>,
}

fn sample(varied: &Varied, symmetric: bool, points: usize, hoisted: &mut Vec<Atom>) -> Result<Routine, Refusal> {
    let mut lowering = Lowering::hoisting(hoisted.clone());
    for index in 0..JETS {
        let value = jet_at_xi(&mut lowering, "q", index);
        let value = lowering.value(&value);
        lowering.leaves.insert(Leaf::Jet(index), Polynomial::scalar(lowering.tape.settled(&value)));
    }
    let step: Vec<Polynomial> = (0..JETS).map(|index| jet_at_xi(&mut lowering, "step", index)).collect();
    let (mut advance, mut iterates) = (Emitter::default(), 0);
    for (index, factor) in varied.factors.iter().enumerate().filter(|(_, factor)| factor.iterated) {
        let next = linearised(&mut lowering, factor, &step).map(|next| lowering.value(&next))?;
        advance.assign(&mut lowering.tape, &format!("next[{iterates} + g]"), &next);
        let iterate = Polynomial::scalar(lowering.input(format!("input.iterates[{iterates} + g]")));
        lowering.leaves.insert(Leaf::Local(index), iterate);
        iterates += points;
    }
    let mut sampled: Vec<Sampled> = Vec::new();
    let mut register = |atom: &Atom, in_residual| {
        let slot = (!atom.is_zero()).then(|| lowering.slot(atom.as_view())).transpose()?;
        Ok(slot.map(|slot| {
            sampled.iter().position(|known| known.slot == slot).unwrap_or_else(|| {
                sampled.push(Sampled { slot, in_residual, moments: 0.into() });
                sampled.len() - 1
            })
        }))
    };
    let forces = varied.coefficients.iter().map(|atom| register(atom, true)).collect::<Result<Vec<_>, Refusal>>()?;
    let density = |(a, b): (usize, usize)| {
        if symmetric { &varied.mixed_tangent[a.max(b)][a.min(b)] } else { &varied.mixed_tangent[a][b] }
    };
    let densities = jet_pairs().map(|pair| register(density(pair), false)).collect::<Result<Vec<_>, Refusal>>()?;

    let integral = |entries: &mut Lowering, tests: &Polynomial, index: usize| {
        entries.integral(tests, &Polynomial::default(), |entries, n| {
            sampled[index].moments.set(sampled[index].moments.get().max(n + 1));
            entries.input(format!("m{index}[{n}]"))
        })
    };
    let residual = |entries: &mut Lowering, i| {
        Ok((0..JETS).filter_map(|a| Some(integral(entries, &test_function(i, a), forces[a]?))).collect())
    };
    let tangent = |entries: &mut Lowering, i, j| {
        let part = |((a, b), index): ((usize, usize), &Option<usize>)| {
            let tests = entries.product(&test_function(i, a), &test_function(j, b));
            Some(integral(entries, &tests, (*index)?))
        };
        Ok(jet_pairs().zip(&densities).filter_map(part).collect())
    };
    let (entries, mut operations) = accumulate(&mut Lowering::default(), symmetric, residual, tangent)?;

    let (mut at_point, mut moment_operations) = (Emitter::default(), 0);
    let [(forces, force_moments), (densities, density_moments)] = [0, 1].map(|pass| {
        let mut moments = TokenStream::new();
        for (index, function) in sampled.iter().enumerate().filter(|(_, function)| function.in_residual == (pass == 0))
        {
            at_point.store(&lowering.tape, &format!("samples[{index}][g]"), function.slot);
            moment_operations += points / 2 * 2 + function.moments.get() * points.div_ceil(2);
            let (name, length, index) = (format_ident!("m{index}"), count(function.moments.get()), count(index));
            moments.extend(quote!(let #name = moments::<V, POINTS, #length>(&samples[#index], &WEIGHTS);));
        }
        operations[pass] += at_point.operations * points + moment_operations;
        (at_point.take(), moments)
    });
    if at_point.operations > OPERATION_LIMIT {
        return Err(Refusal::Count {
            what: "operations at each Gauss point",
            found: at_point.operations,
            limit: OPERATION_LIMIT,
        });
    }
    operations[1] += advance.operations * points;
    *hoisted = lowering.hoisted.unwrap_or_default();
    let each_point = |body: TokenStream| {
        quote!(for g in 0..POINTS {
            let (xi, p) = (zero.splat(XI[g]), fixed::<V, FACTORS>(&input.factors[g * input.stride..]));
            #body
        })
    };
    let ([residual, tangent], functions) = (entries, count(sampled.len()));
    let sampling = each_point(quote!(#forces if TANGENT { #densities }));
    Ok(Routine {
        add: quote! {
            let mut samples = [[zero; POINTS]; #functions];
            #sampling #force_moments #residual
            if TANGENT { #density_moments #tangent }
        },
        advance: each_point(advance.take()),
        iterates,
        operations,
    })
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
        let signature = quote!(#advance<V: Real>(input: &Input<V>, step: &[V; 12], next: &mut [V]));
        code.extend(function(
            "The iterated stresses after a step, to first order.",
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
        let ways = [expand(varied, symmetric, true, &mut hoisted)?, expand(varied, symmetric, false, &mut hoisted)?];
        expanded =
            ways.into_iter().min_by_key(|way| way.operations[1]).filter(|way| way.operations[1] <= OPERATION_LIMIT);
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
