//! A polynomial term with uniform parameters, expanded and integrated exactly. There are three ways to group the same
//! sums, and which is cheapest depends on the term.

use crate::algebra::{Leaf, Refusal, gradient, holds};
use crate::discretise::{
    Accumulated, JETS, OPERATION_LIMIT, Routine, accumulate, jet_pairs, linearised, test_function,
};
use crate::emit::{Emitter, count};
use crate::hermite::{UNKNOWNS, jet};
use crate::polynomial::{Lowering, Polynomial};
use crate::tape::Sum;
use crate::vary::{Factor, Varied};
use quote::quote;
use symbolica::prelude::{Atom, Rational};

/// Σ over the jets of `parts[jet] × the jet of the unknown's test function`.
fn along(lowering: &mut Lowering, parts: &[Atom], unknown: usize) -> Result<Polynomial, Refusal> {
    let part = |(jet, atom): (usize, &Atom)| {
        lowering.lower(atom.as_view()).map(|part| lowering.product(&part, &test_function(unknown, jet)))
    };
    let parts = parts.iter().enumerate().map(part).collect::<Result<_, _>>()?;
    Ok(lowering.sum(parts))
}

/// ∫ Σ `table[a][b]` × jet a of test function i × jet b of test function j
fn by_jets(lowering: &mut Lowering, table: &[Vec<Atom>], i: usize, j: usize) -> Result<Vec<Polynomial>, Refusal> {
    let mut parts = Vec::new();
    for (a, b) in jet_pairs() {
        let tests = lowering.product(&test_function(i, a), &test_function(j, b));
        if !tests.is_zero() {
            let density = lowering.lower(table[a][b].as_view())?;
            parts.push(lowering.exact_integral(&tests, &density));
        }
    }
    Ok(parts)
}

/// With `by_strains`, the material part is ∫ δε ΔS for each pair of unknowns; without, it joins the geometric part
/// in one polynomial for each pair of jets.
fn general(
    lowering: &mut Lowering,
    varied: &Varied,
    symmetric: bool,
    by_strains: bool,
) -> Result<Accumulated, Refusal> {
    let residual = |lowering: &mut Lowering, i, defect: bool| {
        let part = |factor: &Factor| {
            let stress = lowering.lower(if defect { &factor.defect } else { &factor.stress }.as_view())?;
            let strain = along(lowering, &factor.variation, i)?;
            Ok(lowering.exact_integral(&strain, &stress))
        };
        varied.factors.iter().map(part).collect()
    };
    let tangent = |lowering: &mut Lowering, i, j| {
        if !by_strains {
            return by_jets(lowering, &varied.mixed_tangent, i, j);
        }
        let mut parts = Vec::new();
        for factor in &varied.factors {
            let (strain, stress) = (along(lowering, &factor.variation, i)?, along(lowering, &factor.stiffness, j)?);
            parts.push(lowering.exact_integral(&strain, &stress));
            parts.extend(by_jets(lowering, &factor.geometric, i, j)?);
        }
        Ok(parts)
    };
    accumulate(lowering, symmetric, residual, tangent)
}

/// Σ a[n]·b[n]
fn dot(lowering: &mut Lowering, a: &[Sum], b: &[Sum]) -> Sum {
    let mut total = Sum::default();
    a.iter().zip(b).for_each(|(a, b)| total.add(&lowering.tape.product(a, b)));
    total
}

/// A term that is linear in one strain ε and in its derivatives is the form εᵀ W δε in the coefficients of ε, with a
/// small matrix W of moduli. All its products then cost as much as one. `None` if the term is not of that kind.
fn quadratic(lowering: &mut Lowering, varied: &Varied) -> Result<Option<Accumulated>, Refusal> {
    let Some(base) = varied.factors.first() else { return Ok(None) };
    let strain = lowering.lower(base.strain.as_view())?;
    let variations = (0..UNKNOWNS).map(|i| along(lowering, &base.variation, i)).collect::<Result<Vec<_>, _>>()?;
    let alike = |other: &Polynomial| other.is_zero() || other.half == strain.half && other.factors.is_empty();
    let size = variations.iter().chain([&strain]).map(|part| part.coefficients.len()).max().unwrap_or(0);
    // W for all products, and for those whose stress is not iterated; and the moments of the stresses that are.
    let (mut forms, mut iterated) =
        ([(); 2].map(|()| vec![vec![Sum::default(); size]; size]), vec![Sum::default(); size]);
    for (index, factor) in varied.factors.iter().enumerate() {
        let modulus = &factor.stress / &factor.strain;
        let is_linear = !holds(modulus.as_view(), |leaf| matches!(leaf, Leaf::Jet(_)))
            && variations.iter().chain([&strain]).all(alike);
        let Some(primes) = factor.primes.filter(|_| is_linear) else { return Ok(None) };
        let derived = |n: usize| {
            let mut coefficients = vec![Sum::default(); n.saturating_sub(primes)];
            coefficients.push(Sum::constant(Rational::from((0..primes).map(|k| n as i64 - k as i64).product::<i64>())));
            Polynomial::new(strain.half - primes as i32, coefficients)
        };
        let modulus = lowering.lower(modulus.as_view())?;
        for n in 0..size {
            let weighted = lowering.product(&modulus, &derived(n));
            for k in 0..size {
                let entry = lowering.exact_integral(&weighted, &derived(k));
                let entry = lowering.value(&entry);
                forms.iter_mut().take(if factor.iterated { 1 } else { 2 }).for_each(|form| form[n][k].add(&entry));
            }
            if let Some(stress) = lowering.leaves.get(&Leaf::Local(index)).cloned() {
                let moment = lowering.exact_integral(&derived(n), &stress);
                iterated[n].add(&lowering.value(&moment));
            }
        }
    }
    let times = |lowering: &mut Lowering, form: &[Vec<Sum>], vector: &[Sum]| {
        let row = |row: &Vec<Sum>| {
            let row: Vec<Sum> = row
                .iter()
                .map(|entry| if entry.is_zero() { entry.clone() } else { Sum::of(lowering.tape.slot(entry)) })
                .collect();
            dot(lowering, &row, vector)
        };
        form.iter().map(row).collect::<Vec<_>>()
    };
    let [moments, mut geometric] = forms.each_ref().map(|form| times(lowering, form, &strain.coefficients));
    geometric.iter_mut().zip(&iterated).for_each(|(total, part)| total.add(part));
    let second = base.variation.iter().map(|first| gradient(first, JETS)).collect::<Result<Vec<_>, _>>()?;
    let mut defects = geometric.clone();
    defects.iter_mut().zip(&moments).for_each(|(defect, moment)| defect.add_scaled(&Rational::from(-1), moment));
    let residual = |lowering: &mut Lowering, i: usize, defect: bool| {
        Ok(vec![Polynomial::scalar(dot(
            lowering,
            &variations[i].coefficients,
            if defect { &defects } else { &moments },
        ))])
    };
    let tangent = |lowering: &mut Lowering, i: usize, j: usize| {
        let column = times(lowering, &forms[0], &variations[j].coefficients);
        let mut total = dot(lowering, &variations[i].coefficients, &column);
        let rows = second.iter().map(|row| along(lowering, row, j)).collect::<Result<Vec<_>, _>>()?;
        let parts = rows.iter().enumerate().map(|(a, row)| lowering.product(row, &test_function(i, a))).collect();
        let mut curvature = lowering.sum(parts);
        curvature.half -= strain.half;
        let curvature = lowering.flatten(&curvature);
        total.add(&dot(lowering, &curvature, &geometric));
        Ok(vec![Polynomial::scalar(total)])
    };
    accumulate(lowering, true, residual, tangent).map(Some)
}

/// The cheapest way, unless even that is too long.
pub fn expand(varied: &Varied, symmetric: bool, hoisted: &mut Vec<Atom>) -> Result<Option<Routine>, Refusal> {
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
            advance.approach(&mut lowering.tape, &format!("next[{iterates}]"), &value);
            coefficients.push(lowering.input(format!("iterates[{iterates}]")));
            iterates += 1;
        }
        lowering.leaves.insert(Leaf::Local(index), Polynomial::new(0, coefficients));
    }
    let mut ways =
        vec![general(&mut lowering, varied, symmetric, true)?, general(&mut lowering, varied, symmetric, false)?];
    ways.extend(quadratic(&mut lowering, varied)?);
    *hoisted = lowering.hoisted.unwrap_or_default();
    let factors = quote!(let p = fixed::<V, FACTORS>(input.factors););
    let (length, advance_code) = (count(iterates), advance.take());
    let cheapest = ways.into_iter().min_by_key(|way| way.1[1]).filter(|way| way.1[1] <= OPERATION_LIMIT);
    Ok(cheapest.map(|([residual, tangent], [alone, both])| Routine {
        add: quote!(#factors #residual if TANGENT { let iterates = fixed::<V, #length>(input.iterates); #tangent }),
        advance: quote!(#factors let next = &mut next[..#length]; #advance_code),
        iterates,
        operations: [alone, both + advance.operations],
    }))
}
