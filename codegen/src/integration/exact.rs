//! A polynomial term with uniform parameters, expanded and integrated exactly. There are three ways to group the same
//! sums, and which is cheapest depends on the term.

use super::entries::{Entries, OPERATION_LIMIT, Operations, Routine, Vector, accumulate, jet_pairs, linearised_stress};
use super::modes::{STATE, STEP, UNKNOWNS, along_test_function, jet, test_function};
use super::quadratic::as_quadratic_form;
use crate::emission::{Emitter, Lowering, Polynomial, count};
use crate::symbolic::{Factor, JETS, Leaf, Refusal, Varied};
use quote::quote;
use symbolica::prelude::Atom;

/// How the material part of the tangent is summed.
#[derive(Clone, Copy)]
enum Grouping {
    /// As ∫ δε ΔS for each pair of unknowns.
    ByStrains,
    /// With the geometric part, in one polynomial for each pair of jets.
    ByJets,
}

/// The cheapest way, unless even that is too long. What depends on parameters alone is added to `hoisted`.
pub fn expand(varied: &Varied, symmetric: bool, hoisted: &mut Vec<Atom>) -> Result<Option<Routine>, Refusal> {
    let mut lowering = Lowering::hoisting(hoisted.clone());
    for index in 0..JETS {
        let value = jet(&mut lowering, &[], STATE, index);
        lowering.leaves.insert(Leaf::Jet(index), value);
    }
    let mut advance = Emitter::default();
    let iterates = advance_iterates(&mut lowering, varied, &mut advance)?;
    let mut ways = vec![
        grouped(&mut lowering, varied, symmetric, Grouping::ByStrains)?,
        grouped(&mut lowering, varied, symmetric, Grouping::ByJets)?,
    ];
    ways.extend(as_quadratic_form(&mut lowering, varied)?);
    *hoisted = lowering.hoisted.unwrap_or_default();

    ways.retain(|way| way.operations.with_tangent <= OPERATION_LIMIT);
    let Some(Entries { residual, tangent, operations }) =
        ways.into_iter().min_by_key(|way| way.operations.with_tangent)
    else {
        return Ok(None);
    };
    let factors = quote!(let p = fixed::<V, FACTORS>(input.factors););
    let length = count(iterates);
    let advance_code = advance.take();
    Ok(Some(Routine {
        add: quote!(#factors #residual if TANGENT { let iterates = fixed::<V, #length>(input.iterates); #tangent }),
        advance: quote!(#factors let next = &mut next[..#length]; #advance_code),
        iterates,
        operations: Operations { with_tangent: operations.with_tangent + advance.operations, ..operations },
    }))
}

/// An iterated stress is kept as its coefficients in ξ. Writes the code that moves them, and gives their number.
fn advance_iterates(lowering: &mut Lowering, varied: &Varied, advance: &mut Emitter) -> Result<usize, Refusal> {
    let step: Vec<Polynomial> = (0..JETS).map(|index| jet(lowering, &[], STEP, index)).collect();
    let mut iterates = 0;
    for (index, factor) in varied.factors.iter().enumerate().filter(|(_, factor)| factor.iterated) {
        let next = linearised_stress(lowering, factor, &step)?;
        let mut coefficients = Vec::new();
        for value in lowering.flatten(&next) {
            advance.approach(&mut lowering.tape, &format!("next[{iterates}]"), &value);
            coefficients.push(lowering.input(format!("iterates[{iterates}]")));
            iterates += 1;
        }
        lowering.leaves.insert(Leaf::Local(index), Polynomial::new(0, coefficients));
    }
    Ok(iterates)
}

fn grouped(lowering: &mut Lowering, varied: &Varied, symmetric: bool, grouping: Grouping) -> Result<Entries, Refusal> {
    let vector_entry = |lowering: &mut Lowering, vector, i| {
        let part = |factor: &Factor| {
            let stress = match vector {
                Vector::Residual => lowering.lower(factor.stress.as_view())?,
                Vector::Defect => lowering.lower(factor.defect.as_view())?,
            };
            let strain = along_test_function(lowering, &factor.variation, i)?;
            Ok(lowering.exact_integral(&strain, &stress))
        };
        varied.factors.iter().map(part).collect()
    };
    let tangent_entry = |lowering: &mut Lowering, i, j| match grouping {
        Grouping::ByStrains => by_strains(lowering, varied, i, j),
        Grouping::ByJets => by_jets(lowering, &varied.mixed_tangent, i, j),
    };
    accumulate(lowering, UNKNOWNS, symmetric, vector_entry, tangent_entry)
}

fn by_strains(lowering: &mut Lowering, varied: &Varied, i: usize, j: usize) -> Result<Vec<Polynomial>, Refusal> {
    let mut parts = Vec::new();
    for factor in &varied.factors {
        let strain = along_test_function(lowering, &factor.variation, i)?;
        let stress = along_test_function(lowering, &factor.stiffness, j)?;
        parts.push(lowering.exact_integral(&strain, &stress));
        parts.extend(by_jets(lowering, &factor.geometric, i, j)?);
    }
    Ok(parts)
}

/// ∫ Σ `table[a][b]` × jet a of test function i × jet b of test function j
fn by_jets(lowering: &mut Lowering, table: &[Vec<Atom>], i: usize, j: usize) -> Result<Vec<Polynomial>, Refusal> {
    let mut parts = Vec::new();
    for (a, b) in jet_pairs(JETS) {
        let tests = lowering.product(&test_function(&[], i, a), &test_function(&[], j, b));
        if !tests.is_zero() {
            let density = lowering.lower(table[a][b].as_view())?;
            parts.push(lowering.exact_integral(&tests, &density));
        }
    }
    Ok(parts)
}
