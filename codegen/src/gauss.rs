//! Any term, sampled at Gauss points, with parameters that may differ from point to point.

use crate::algebra::{Leaf, Refusal, sum};
use crate::discretise::{JETS, OPERATION_LIMIT, Routine, accumulate, jet_pairs, linearised, test_function};
use crate::emit::{Emitter, count};
use crate::hermite::jet_at_xi;
use crate::polynomial::{Lowering, Polynomial};
use crate::tape::Slot;
use crate::vary::Varied;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use symbolica::prelude::Atom;

/// A function of x that is sampled at the Gauss points, and how many of its moments are used.
struct Sampled {
    slot: Slot,
    in_residual: bool,
    moments: std::cell::Cell<usize>,
}

pub fn sample(varied: &Varied, symmetric: bool, points: usize, hoisted: &mut Vec<Atom>) -> Result<Routine, Refusal> {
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
        advance.approach(&mut lowering.tape, &format!("next[{iterates} + g]"), &next);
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
    let defect = |jet: usize| sum(varied.factors.iter().map(|factor| &factor.defect * &factor.variation[jet]));
    let defects = (0..JETS).map(|jet| register(&defect(jet), false)).collect::<Result<Vec<_>, Refusal>>()?;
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
    let residual = |entries: &mut Lowering, i, defect: bool| {
        let forces = if defect { &defects } else { &forces };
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
    // Unrolling pays where this is the term's only routine, and short.
    let unroll = varied.degree().is_none() && at_point.operations <= 80;
    let each_point = |body: TokenStream| {
        let body = quote! {
            let (xi, p) = (zero.splat(XI[g]), fixed::<V, FACTORS>(&input.factors[g * input.stride..]));
            #body
        };
        if unroll {
            quote!(unrolled::<POINTS>(#[inline(always)] |g| { #body });)
        } else {
            quote!(for g in 0..POINTS { #body })
        }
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
