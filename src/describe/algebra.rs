//! Expressions for people to read. Like terms and powers are collected, but no product of sums is multiplied out.

use foldhash::HashMap;
use std::collections::BTreeMap;

/// Equal expressions are one. They are ordered by when they were first made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr(usize);

/// An `f64` that can be part of a key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Number(u64);

/// Bases with their exponents, in order.
pub type Factors = Vec<(Expr, Number)>;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Form {
    /// A parameter or `x`.
    Symbol(String),
    /// What is surely the same all along the beam: `pi`, `L` or an unknown number.
    Uniform(String),
    Field(String),
    /// A definition, and what it stands for.
    Named(String, Expr),
    Prime(Expr),
    Call(String, Vec<Expr>),
    /// One whose exponent is no number.
    Power(Expr, Expr),
    /// Of products, each with its coefficient. A number is one product with no factors.
    Sum(Vec<(Factors, Number)>),
}

#[derive(Default)]
pub struct Algebra {
    forms: Vec<Form>,
    index: HashMap<Form, Expr>,
    /// The named square root of each of these radicands.
    roots: HashMap<Expr, Expr>,
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self((value + 0.0).to_bits())
    }
}

impl Number {
    pub fn value(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl std::ops::Index<Expr> for Algebra {
    type Output = Form;
    fn index(&self, expr: Expr) -> &Form {
        &self.forms[expr.0]
    }
}

/// The sum for each key, unless that is zero.
fn collected<K: Ord>(parts: impl IntoIterator<Item = (K, f64)>) -> Vec<(K, Number)> {
    let mut sums = BTreeMap::new();
    parts.into_iter().for_each(|(key, value)| *sums.entry(key).or_insert(0.0) += value);
    sums.into_iter().filter(|(_, sum)| *sum != 0.0).map(|(key, sum)| (key, sum.into())).collect()
}

impl Algebra {
    pub fn add(&mut self, form: Form) -> Expr {
        *self.index.entry(form).or_insert_with_key(|form| {
            self.forms.push(form.clone());
            Expr(self.forms.len() - 1)
        })
    }

    /// From now on, powers of the radicand are written as powers of this root.
    pub fn name_root(&mut self, radicand: Expr, root: Expr) {
        if matches!(&self[radicand], Form::Sum(terms) if terms.len() > 1) {
            self.roots.entry(radicand).or_insert(root);
        }
    }

    fn terms(&self, expr: Expr) -> Vec<(Factors, f64)> {
        match &self[expr] {
            Form::Sum(terms) => terms.iter().map(|(factors, scale)| (factors.clone(), scale.value())).collect(),
            _ => vec![(vec![(expr, 1.0.into())], 1.0)],
        }
    }

    fn of_terms(&mut self, terms: impl IntoIterator<Item = (Factors, f64)>) -> Expr {
        let terms = collected(terms);
        match &terms[..] {
            [(factors, scale)]
                if let [(base, exponent)] = factors[..]
                    && exponent.value() == 1.0 =>
            {
                match self[base] {
                    _ if scale.value() == 1.0 => base,
                    Form::Sum(_) => self.scaled(scale.value(), base),
                    _ => self.add(Form::Sum(terms)),
                }
            }
            _ => self.add(Form::Sum(terms)),
        }
    }

    pub fn number(&mut self, value: f64) -> Expr {
        self.of_terms([(Vec::new(), value)])
    }

    pub fn as_number(&self, expr: Expr) -> Option<f64> {
        let Form::Sum(terms) = &self[expr] else { return None };
        terms.iter().try_fold(0.0, |_, (factors, value)| factors.is_empty().then_some(value.value()))
    }

    pub fn is_zero(&self, expr: Expr) -> bool {
        self.as_number(expr) == Some(0.0)
    }

    pub fn scaled(&mut self, scale: f64, expr: Expr) -> Expr {
        self.of_terms(self.terms(expr).into_iter().map(|(factors, own)| (factors, scale * own)))
    }

    pub fn sum(&mut self, parts: impl IntoIterator<Item = Expr>) -> Expr {
        let terms: Vec<_> = parts.into_iter().flat_map(|part| self.terms(part)).collect();
        self.of_terms(terms)
    }

    pub fn difference(&mut self, a: Expr, b: Expr) -> Expr {
        let less = self.scaled(-1.0, b);
        self.sum([a, less])
    }

    /// A sum as a number times a sum whose first term is positive. The number has the size of the terms' own, if that is one size.
    fn with_scale_apart(&mut self, expr: Expr) -> (Expr, f64) {
        let terms = self.terms(expr);
        let first = terms.first().map_or(1.0, |(_, scale)| *scale);
        let scale = if terms.iter().all(|(_, own)| own.abs() == first.abs()) { first } else { first.signum() };
        (self.of_terms(terms.into_iter().map(|(factors, own)| (factors, own / scale))), scale)
    }

    /// A sum as the factors that all its terms have, times the sum of what is left.
    fn with_common_apart(&mut self, expr: Expr) -> (Expr, Factors) {
        let mut terms = self.terms(expr);
        let mut common = terms[0].0.clone();
        common.retain(|factor| terms.iter().all(|(factors, _)| factors.contains(factor)));
        terms.iter_mut().for_each(|(factors, _)| factors.retain(|factor| !common.contains(factor)));
        (self.of_terms(terms), common)
    }

    /// A power as one product with its coefficient.
    fn raised(&mut self, base: Expr, exponent: f64) -> (Vec<(Expr, f64)>, f64) {
        let is_whole = exponent.fract() == 0.0;
        match &self.terms(base)[..] {
            _ if let Some(root) = self.roots.get(&base) => (vec![(*root, 2.0 * exponent)], 1.0),
            [] => (Vec::new(), 0_f64.powf(exponent)),
            [(factors, scale)] if is_whole => {
                (factors.iter().map(|(base, own)| (*base, own.value() * exponent)).collect(), scale.powf(exponent))
            }
            _ if is_whole => {
                let (rest, common) = self.with_common_apart(base);
                let (rest, scale) = self.with_scale_apart(rest);
                let factors = common.into_iter().map(|(base, own)| (base, own.value() * exponent));
                (factors.chain([(rest, exponent)]).collect(), scale.powf(exponent))
            }
            _ => (vec![(base, exponent)], 1.0),
        }
    }

    /// Of bases, each with its exponent.
    pub fn product_of_powers(&mut self, powers: &[(Expr, f64)]) -> Expr {
        let (factors, scales): (Vec<_>, Vec<f64>) =
            powers.iter().map(|(base, exponent)| self.raised(*base, *exponent)).unzip();
        self.of_terms([(collected(factors.concat()), scales.into_iter().product())])
    }

    pub fn product(&mut self, a: Expr, b: Expr) -> Expr {
        self.product_of_powers(&[(a, 1.0), (b, 1.0)])
    }

    pub fn power(&mut self, base: Expr, exponent: Expr) -> Expr {
        match self.as_number(exponent) {
            Some(exponent) => self.product_of_powers(&[(base, exponent)]),
            None => self.add(Form::Power(base, exponent)),
        }
    }

    pub fn call(&mut self, function: &str, arguments: &[Expr]) -> Expr {
        self.add(Form::Call(function.into(), arguments.into()))
    }

    /// The derivative by x. It is carried out on a sum of plain multiples, and otherwise stays a prime on a bracket.
    pub fn prime(&mut self, expr: Expr) -> Expr {
        let mut terms = self.terms(expr);
        terms.retain(|(factors, _)| factors.iter().any(|(base, _)| !matches!(self[*base], Form::Uniform(_))));
        let plain = |(factors, scale): &(Factors, f64)| match factors[..] {
            [(base, exponent)] if exponent.value() == 1.0 => Some((base, *scale)),
            _ => None,
        };
        let multiples = terms.iter().map(plain).collect::<Option<Vec<_>>>();
        let multiples = multiples.unwrap_or_else(|| {
            let varying = self.of_terms(terms);
            vec![self.with_scale_apart(varying)]
        });
        let primed: Vec<_> = multiples
            .into_iter()
            .map(|(base, scale)| (vec![(self.add(Form::Prime(base)), 1.0.into())], scale))
            .collect();
        self.of_terms(primed)
    }

    /// The definitions that these expressions use, directly or not, each after those that it uses itself.
    pub fn names_in(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<(Expr, Expr)> {
        let mut is_used = vec![false; self.forms.len()];
        roots.into_iter().for_each(|root| is_used[root.0] = true);
        let mut names = Vec::new();
        for (index, form) in self.forms.iter().enumerate().rev() {
            let inside = match form {
                _ if !is_used[index] => continue,
                Form::Symbol(_) | Form::Uniform(_) | Form::Field(_) => continue,
                Form::Named(_, meaning) => {
                    names.push((Expr(index), *meaning));
                    vec![*meaning]
                }
                Form::Prime(a) => vec![*a],
                Form::Call(_, arguments) => arguments.clone(),
                Form::Power(a, b) => vec![*a, *b],
                Form::Sum(terms) => terms.iter().flat_map(|(factors, _)| factors).map(|(base, _)| *base).collect(),
            };
            inside.into_iter().for_each(|expr| is_used[expr.0] = true);
        }
        names.reverse();
        names
    }
}
