//! What both ways to integrate share: the code that adds a term's entries to the element's work.

use super::modes::UNKNOWNS;
use crate::emission::{Emitter, Lowering, Polynomial, Sum};
use crate::symbolic::{Factor, Refusal};
use proc_macro2::TokenStream;
use symbolica::prelude::Rational;

/// The most operations in one function; much longer ones take rustc minutes, or crash it.
pub const OPERATION_LIMIT: usize = 4000;

#[derive(Clone, Copy)]
pub struct Operations {
    pub residual: usize,
    /// With the residual, and with the iterates.
    pub with_tangent: usize,
}

/// The code of one way to integrate a term.
pub struct Routine {
    pub add: TokenStream,
    pub advance: TokenStream,
    pub iterates: usize,
    pub operations: Operations,
}

/// Which of the element's two vectors is meant.
#[derive(Clone, Copy)]
pub enum Vector {
    Residual,
    /// What the residual would gain if the iterated stresses took the place of the true ones.
    Defect,
}

/// The code that adds to `work`. That of the tangent has the defect too, and comes after that of the residual.
pub struct Entries {
    pub residual: TokenStream,
    pub tangent: TokenStream,
    pub operations: Operations,
}

/// An entry, as parts to be summed.
type Parts = Result<Vec<Polynomial>, Refusal>;

/// An entry of the tangent in the kernel's `Work`.
fn place(i: usize, j: usize) -> String {
    match (i.checked_sub(UNKNOWNS), j.checked_sub(UNKNOWNS)) {
        (None, None) => format!("work.tangent[{i}][{j}]"),
        (Some(i), None) => format!("work.border[{i}].row[{j}]"),
        (None, Some(j)) => format!("work.border[{j}].column[{i}]"),
        (Some(i), Some(j)) => format!("work.border[{i}].corner[{j}]"),
    }
}

/// The upper triangle of the tangent gets what it differs by from the lower one.
pub fn accumulate(
    lowering: &mut Lowering,
    unknowns: usize,
    symmetric: bool,
    vector_entry: impl Fn(&mut Lowering, Vector, usize) -> Parts,
    tangent_entry: impl Fn(&mut Lowering, usize, usize) -> Parts,
) -> Result<Entries, Refusal> {
    let mut emitter = Emitter::default();
    let mut add_vector = |emitter: &mut Emitter, vector: Vector, name: &str| -> Result<(), Refusal> {
        for i in 0..unknowns {
            let value = vector_entry(lowering, vector, i).map(|parts| total(lowering, parts))?;
            let place =
                i.checked_sub(UNKNOWNS).map_or(format!("work.{name}[{i}]"), |i| format!("work.border[{i}].{name}"));
            emitter.accumulate(&mut lowering.tape, &place, value);
        }
        Ok(())
    };
    add_vector(&mut emitter, Vector::Residual, "residual")?;
    let residual = emitter.take();
    let residual_operations = emitter.operations;
    add_vector(&mut emitter, Vector::Defect, "defect")?;
    for j in 0..unknowns {
        for i in j..unknowns {
            let lower = tangent_entry(lowering, i, j).map(|parts| total(lowering, parts))?;
            if !symmetric && i != j {
                let mut skew = tangent_entry(lowering, j, i).map(|parts| total(lowering, parts))?;
                skew.add_scaled(&Rational::from(-1), &lower);
                emitter.accumulate(&mut lowering.tape, &place(j, i), skew);
            }
            emitter.accumulate(&mut lowering.tape, &place(i, j), lower);
        }
    }
    let operations = Operations { residual: residual_operations, with_tangent: emitter.operations };
    Ok(Entries { residual, tangent: emitter.take(), operations })
}

fn total(lowering: &mut Lowering, parts: Vec<Polynomial>) -> Sum {
    let total = lowering.sum(parts);
    lowering.value(&total)
}

/// S + ΔS, where `step` has the jets of the correction.
pub fn linearised_stress(lowering: &mut Lowering, factor: &Factor, step: &[Polynomial]) -> Result<Polynomial, Refusal> {
    let mut parts = vec![lowering.lower(factor.stress.as_view())?];
    for (stiffness, step) in factor.stiffness.iter().zip(step) {
        let stiffness = lowering.lower(stiffness.as_view())?;
        parts.push(lowering.product(&stiffness, step));
    }
    Ok(lowering.sum(parts))
}

pub fn jet_pairs(jets: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..jets).flat_map(move |a| (0..jets).map(move |b| (a, b)))
}
