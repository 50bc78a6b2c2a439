//! Lowers atoms to polynomials along the element.
//!
//! Expanding a term in these, stage by stage, keeps each strain a sum of its own. Expanding it into monomials of the
//! nodal values takes more operations, and loses a small strain among large summands.

use super::polynomial::Polynomial;
use super::tape::{ONE, Operation, Slot, Sum, Tape};
use crate::symbolic::{Leaf, Refusal, Shape, holds, shape, sum};
use gradbeam_language::Function;
use std::collections::HashMap;
use symbolica::prelude::{Atom, AtomCore, AtomView, Rational};

/// Powers in halves up to this size are multiplied out.
const MULTIPLIED_POWER: f64 = 1e3;

/// All its polynomials share one tape.
#[derive(Clone, Default)]
pub struct Lowering {
    pub tape: Tape,
    pub leaves: HashMap<Leaf, Polynomial>,
    /// If present, what does not deform is not computed here: it is listed, and read from `p[index]`.
    pub hoisted: Option<Vec<Atom>>,
    done: HashMap<Atom, Polynomial>,
}

impl Lowering {
    pub fn hoisting(hoisted: Vec<Atom>) -> Self {
        Self { hoisted: Some(hoisted), ..Self::default() }
    }

    pub fn input(&mut self, place: String) -> Sum {
        Sum::of(self.tape.input(place))
    }

    /// `(h/2)^half × Π factors`
    fn outer(&mut self, half: i32, factors: &[Slot]) -> Sum {
        let base = self.tape.input(if half < 0 { "per_half" } else { "half" });
        let size = self.tape.power(base, half.unsigned_abs());
        Sum::of(factors.iter().fold(size, |product, factor| self.tape.multiply(product, *factor)))
    }

    fn times(&mut self, outer: &Sum, coefficient: &Sum) -> Sum {
        if *outer == Sum::of(ONE) { coefficient.clone() } else { self.tape.product(outer, coefficient) }
    }

    /// The coefficients with the outer factors multiplied in.
    pub fn flatten(&mut self, a: &Polynomial) -> Vec<Sum> {
        let outer = self.outer(a.half, &a.factors);
        a.coefficients.iter().map(|coefficient| self.times(&outer, coefficient)).collect()
    }

    /// The value of a polynomial of degree zero.
    pub fn value(&mut self, a: &Polynomial) -> Sum {
        self.flatten(a).pop().unwrap_or_default()
    }

    pub fn sum(&mut self, mut parts: Vec<Polynomial>) -> Polynomial {
        parts.retain(|part| !part.is_zero());
        let Some(first) = parts.first().cloned() else { return Polynomial::default() };
        let half = if parts.iter().all(|part| part.half == first.half) { first.half } else { 0 };
        let mut common = Vec::new();
        for factor in first.factors {
            let places: Option<Vec<usize>> =
                parts.iter().map(|part| part.factors.iter().position(|f| *f == factor)).collect();
            for (part, place) in parts.iter_mut().zip(places.iter().flatten()) {
                part.factors.remove(*place);
            }
            common.extend(places.map(|_| factor));
        }
        let mut coefficients: Vec<Sum> = Vec::new();
        for mut part in parts {
            part.half -= half;
            let flat = self.flatten(&part);
            coefficients.resize(coefficients.len().max(flat.len()), Sum::default());
            for (total, part) in coefficients.iter_mut().zip(&flat) {
                total.add(part);
            }
        }
        Polynomial { factors: common, ..Polynomial::new(half, coefficients) }
    }

    pub fn product(&mut self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        let mut coefficients = vec![Sum::default(); a.coefficients.len() + b.coefficients.len()];
        for (m, left) in a.coefficients.iter().enumerate() {
            for (n, right) in b.coefficients.iter().enumerate() {
                coefficients[m + n].add(&self.tape.product(left, right));
            }
        }
        Polynomial::new(0, coefficients).scaled_as(a, b)
    }

    /// ∫ a·f dx over the element, from the moments ∫ f ξⁿ dξ. `outer` has the outer factors of f.
    pub fn integral(
        &mut self,
        a: &Polynomial,
        outer: &Polynomial,
        moment: impl Fn(&mut Self, usize) -> Sum,
    ) -> Polynomial {
        let mut total = Sum::default();
        for (n, coefficient) in a.coefficients.iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero()) {
            let moment = moment(self, n);
            total.add(&self.tape.product(coefficient, &moment));
        }
        Polynomial::new(1, vec![total]).scaled_as(a, outer)
    }

    /// ∫ a·b dx over the element, exactly: ∫ ξⁿ dξ is 2/(n + 1) for even n.
    pub fn exact_integral(&mut self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        self.integral(a, b, |this, n| {
            let mut moment = Sum::default();
            for (k, coefficient) in b.coefficients.iter().enumerate().filter(|(k, _)| (k + n) % 2 == 0) {
                moment.add_scaled(&Rational::new(2, (k + n + 1) as i64), &this.tape.settled(coefficient));
            }
            moment
        })
    }

    pub fn lower(&mut self, atom: AtomView<'_>) -> Result<Polynomial, Refusal> {
        let key = atom.to_owned();
        if let Some(done) = self.done.get(&key) {
            return Ok(done.clone());
        }
        let lowered = self.lower_anew(atom)?;
        self.done.insert(key, lowered.clone());
        Ok(lowered)
    }

    /// The slot of an atom whose leaves are all of degree zero.
    pub fn slot(&mut self, atom: AtomView<'_>) -> Result<Slot, Refusal> {
        let lowered = self.lower(atom)?;
        let value = self.value(&lowered);
        Ok(self.tape.slot(&value))
    }

    fn hoists(&self, atom: AtomView<'_>) -> bool {
        self.hoisted.is_some()
            && !matches!(atom, AtomView::Num(_))
            && !holds(atom, |leaf| matches!(leaf, Leaf::Jet(_) | Leaf::Local(_)))
    }

    /// Lowers the parts of a sum or product, with those that are hoisted joined into one.
    fn lower_parts(
        &mut self,
        parts: Vec<AtomView<'_>>,
        join: fn(Atom, Atom) -> Atom,
    ) -> Result<Vec<Polynomial>, Refusal> {
        let (fixed, moving): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| self.hoists(*part));
        let fixed = fixed.into_iter().map(|part| part.to_owned()).reduce(join);
        moving.into_iter().chain(fixed.as_ref().map(Atom::as_view)).map(|part| self.lower(part)).collect()
    }

    fn lower_anew(&mut self, atom: AtomView<'_>) -> Result<Polynomial, Refusal> {
        if self.hoists(atom)
            && let Some(hoisted) = &mut self.hoisted
        {
            let index = hoisted.iter().position(|known| known.as_view() == atom).unwrap_or_else(|| {
                hoisted.push(atom.to_owned());
                hoisted.len() - 1
            });
            return Ok(Polynomial {
                factors: vec![self.tape.input(format!("p[{index}]"))],
                ..Polynomial::scalar(Sum::of(ONE))
            });
        }
        let operation = match shape(atom)? {
            Shape::Number(number) if !number.to_f64().is_finite() => return Err(Refusal::NotReal(atom.to_string())),
            Shape::Number(number) => return Ok(Polynomial::scalar(Sum::constant(number))),
            Shape::Leaf(Leaf::Pi) => Operation::Constant(std::f64::consts::PI.to_bits()),
            Shape::Leaf(leaf) => return Ok(self.leaves[&leaf].clone()),
            Shape::Sum(parts) => return self.lower_parts(parts, |a, b| a + b).map(|parts| self.sum(parts)),
            Shape::Product(parts) => {
                let parts = self.lower_parts(parts, |a, b| a * b)?;
                return Ok(parts.into_iter().reduce(|a, b| self.product(&a, &b)).unwrap_or_default());
            }
            Shape::Power(base, exponent) => match Rational::try_from(exponent).map(|power| power.to_f64()) {
                Ok(power) if (2.0 * power).fract() == 0.0 && power.abs() < MULTIPLIED_POWER => {
                    return self.half_integer_power(base, power);
                }
                _ => Operation::Power(self.slot(base)?, self.slot(exponent)?),
            },
            Shape::Call(function @ (Function::Sin | Function::Cos), a)
                if let Some(sum) = self.by_addition(function, a)? =>
            {
                return self.lower(sum.as_view());
            }
            Shape::Call(function, a) => Operation::Call(function, self.slot(a)?),
            Shape::Sign(a) => Operation::Sign(self.slot(a)?),
            Shape::Atan2(y, x) => Operation::Atan2(self.slot(y)?, self.slot(x)?),
        };
        Ok(Polynomial::scalar(Sum::of(self.tape.push(operation))))
    }

    /// The sine or the cosine of a hoisted angle plus a moving one, by the addition theorem. The moving one is often small, and
    /// then needs no reduction.
    fn by_addition(&self, function: Function, angle: AtomView<'_>) -> Result<Option<Atom>, Refusal> {
        let Shape::Sum(parts) = shape(angle)? else { return Ok(None) };
        let (fixed, moving): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| self.hoists(*part));
        if fixed.is_empty() {
            return Ok(None);
        }
        let [a, b] = [fixed, moving].map(|parts| sum(parts.into_iter().map(|part| part.to_owned())));
        Ok(Some(match function {
            Function::Sin => a.sin() * b.cos() + a.cos() * b.sin(),
            _ => a.cos() * b.cos() - a.sin() * b.sin(),
        }))
    }

    /// All such powers of one base share one square root and one division.
    fn half_integer_power(&mut self, base: AtomView<'_>, power: f64) -> Result<Polynomial, Refusal> {
        let whole = power.floor();
        if power == whole && power > 0.0 {
            let base = self.lower(base)?;
            return Ok((1..whole as usize).fold(base.clone(), |product, _| self.product(&product, &base)));
        }
        let base = self.slot(base)?;
        let step = if whole < 0.0 { self.tape.push(Operation::Divide(ONE, base)) } else { base };
        let root = if power == whole { ONE } else { self.tape.push(Operation::Call(Function::Sqrt, base)) };
        let slot = (0..whole.abs() as usize).fold(root, |product, _| self.tape.multiply(product, step));
        Ok(Polynomial::scalar(Sum::of(slot)))
    }
}
