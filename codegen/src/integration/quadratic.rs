//! A term that is linear in one strain ε and in its derivatives is the form εᵀ W δε in the coefficients of ε, with a
//! small matrix W of moduli. All its products then cost as much as one.

use super::entries::{Entries, Vector, accumulate};
use super::modes::{UNKNOWNS, along_test_function, falling_factorial, test_function};
use crate::emission::{Lowering, Polynomial, Sum};
use crate::symbolic::{JETS, Leaf, Refusal, Varied, gradient, holds};
use symbolica::prelude::{Atom, Rational};

type Matrix = Vec<Vec<Sum>>;

struct Form {
    /// W
    of_all: Matrix,
    /// The part of W from the products whose stress is not iterated.
    of_plain: Matrix,
    /// The moments of the stresses that are.
    iterated_moments: Vec<Sum>,
}

/// `None` if the term is not of that kind.
pub fn as_quadratic_form(lowering: &mut Lowering, varied: &Varied) -> Result<Option<Entries>, Refusal> {
    let Some(base) = varied.factors.first() else { return Ok(None) };
    let strain = lowering.lower(base.strain.as_view())?;
    let variations =
        (0..UNKNOWNS).map(|i| along_test_function(lowering, &base.variation, i)).collect::<Result<Vec<_>, _>>()?;
    let all = || variations.iter().chain([&strain]);
    if !all().all(|part| part.is_zero() || part.half == strain.half && part.factors.is_empty()) {
        return Ok(None);
    }
    let size = all().map(|part| part.coefficients.len()).max().unwrap_or(0);
    let Some(form) = Form::new(lowering, varied, strain.half, size)? else { return Ok(None) };

    // The moments of the true stresses, and of those that the geometric part of the tangent has.
    let moments = times(lowering, &form.of_all, &strain.coefficients);
    let mut geometric = times(lowering, &form.of_plain, &strain.coefficients);
    for (total, part) in geometric.iter_mut().zip(&form.iterated_moments) {
        total.add(part);
    }
    let mut defects = geometric.clone();
    for (defect, moment) in defects.iter_mut().zip(&moments) {
        defect.add_scaled(&Rational::from(-1), moment);
    }
    let hessian = base.variation.iter().map(|first| gradient(first, JETS)).collect::<Result<Vec<_>, _>>()?;

    let vector_entry = |lowering: &mut Lowering, vector, i: usize| {
        let moments = match vector {
            Vector::Residual => &moments,
            Vector::Defect => &defects,
        };
        Ok(vec![Polynomial::scalar(dot(lowering, &variations[i].coefficients, moments))])
    };
    let tangent_entry = |lowering: &mut Lowering, i: usize, j: usize| {
        let column = times(lowering, &form.of_all, &variations[j].coefficients);
        let mut total = dot(lowering, &variations[i].coefficients, &column);
        let mut second = second_variation(lowering, &hessian, i, j)?;
        second.half -= strain.half;
        let second = lowering.flatten(&second);
        total.add(&dot(lowering, &second, &geometric));
        Ok(vec![Polynomial::scalar(total)])
    };
    accumulate(lowering, UNKNOWNS, true, vector_entry, tangent_entry).map(Some)
}

impl Form {
    /// For a strain with `size` coefficients and this power of h/2. `None` unless every product is linear.
    fn new(lowering: &mut Lowering, varied: &Varied, half: i32, size: usize) -> Result<Option<Self>, Refusal> {
        let zeros = vec![Sum::default(); size];
        let mut form =
            Self { of_all: vec![zeros.clone(); size], of_plain: vec![zeros.clone(); size], iterated_moments: zeros };
        for (index, factor) in varied.factors.iter().enumerate() {
            let modulus = &factor.stress / &factor.strain;
            let is_linear = !holds(modulus.as_view(), |leaf| matches!(leaf, Leaf::Jet(_)));
            let Some(primes) = factor.primes.filter(|_| is_linear) else { return Ok(None) };
            // This product's strain, if the base strain is ξⁿ.
            let derived = |n: usize| {
                let mut coefficients = vec![Sum::default(); n.saturating_sub(primes)];
                coefficients.push(Sum::constant(Rational::from(falling_factorial(n, primes))));
                Polynomial::new(half - primes as i32, coefficients)
            };
            let modulus = lowering.lower(modulus.as_view())?;
            for n in 0..size {
                let weighted = lowering.product(&modulus, &derived(n));
                for k in 0..size {
                    let entry = lowering.exact_integral(&weighted, &derived(k));
                    let entry = lowering.value(&entry);
                    form.of_all[n][k].add(&entry);
                    if !factor.iterated {
                        form.of_plain[n][k].add(&entry);
                    }
                }
                if let Some(stress) = lowering.leaves.get(&Leaf::Local(index)).cloned() {
                    let moment = lowering.exact_integral(&derived(n), &stress);
                    form.iterated_moments[n].add(&lowering.value(&moment));
                }
            }
        }
        Ok(Some(form))
    }
}

/// δᵢδⱼε, from the strain's second derivatives by the jets.
fn second_variation(lowering: &mut Lowering, hessian: &[Vec<Atom>], i: usize, j: usize) -> Result<Polynomial, Refusal> {
    let rows = hessian.iter().map(|row| along_test_function(lowering, row, j)).collect::<Result<Vec<_>, _>>()?;
    let parts = rows.iter().enumerate().map(|(jet, row)| lowering.product(row, &test_function(&[], i, jet))).collect();
    Ok(lowering.sum(parts))
}

/// Σ a[n]·b[n]
fn dot(lowering: &mut Lowering, a: &[Sum], b: &[Sum]) -> Sum {
    let mut total = Sum::default();
    for (a, b) in a.iter().zip(b) {
        total.add(&lowering.tape.product(a, b));
    }
    total
}

/// Each entry of the matrix is put on the tape first, so that all products with it share that work.
fn times(lowering: &mut Lowering, matrix: &Matrix, vector: &[Sum]) -> Vec<Sum> {
    let mut product = Vec::new();
    for row in matrix {
        let on_tape = |entry: &Sum| if entry.is_zero() { Sum::default() } else { Sum::of(lowering.tape.slot(entry)) };
        let row: Vec<Sum> = row.iter().map(on_tape).collect();
        product.push(dot(lowering, &row, vector));
    }
    product
}
