//! Symbolica's atoms: what their symbols stand for, and a shape that the later stages can walk.

use gradbeam_language::{Function, HIGHEST_DERIVATIVE};
use std::cell::RefCell;
use symbolica::prelude::{Atom, AtomCore, AtomView, Rational, Symbol, TranscendentalFunctions, function, symbol};

/// Derivatives of one field at a point, from its value up.
pub const ORDERS: usize = HIGHEST_DERIVATIVE + 1;
/// The derivatives of u and of w.
pub const JETS: usize = 2 * ORDERS;
/// The first jet of each field.
pub const U: usize = 0;
pub const W: usize = ORDERS;
/// The largest expression that is differentiated further, in Symbolica's bytes.
const BYTE_LIMIT: usize = 100_000;
pub const EXPONENT_LIMIT: f64 = 64.0;

#[derive(Debug, Clone, thiserror::Error)]
pub enum Refusal {
    #[error("too large to generate: a derivative takes over {BYTE_LIMIT} bytes; simplify or split the term")]
    Size,
    #[error("too large to generate: an exponent is over {EXPONENT_LIMIT}")]
    Exponent,
    #[error("too large to generate: {found} {what}, and the limit is {limit}; simplify or split the term")]
    Count { what: &'static str, found: usize, limit: usize },
    #[error("`{0}` is not a finite real number")]
    NotReal(String),
    #[error(
        "`{0}` has its values only in a case, so this model cannot be compiled in; name its file as the case's `model`"
    )]
    Special(String),
}

/// What a symbol stands for.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// Derivative `index % ORDERS` of field `index / ORDERS`.
    Jet(usize),
    /// A parameter, `L` or `x`.
    Parameter(String),
    Pi,
    /// A quantity that a stage supplies by number: an iterated stress, a coordinate of the element.
    Local(usize),
}

thread_local! {
    static SYMBOLS: RefCell<Vec<(Leaf, Symbol)>> = const { RefCell::new(Vec::new()) };
    static SIGN: Symbol = symbol!("real_sign", der = |_, _, out| out.set_from_view(&Atom::num(0).as_view()));
    // Symbolica's own derivative of tanh brings in sech.
    static TANH: Symbol = symbol!("real_tanh", der = |call, _, out| out.set_from_view(&(Atom::num(1) - call.pow(2)).as_view()));
    static ABS: Symbol = symbol!("real_abs", der = |call, _, out| {
        if let AtomView::Fun(call) = call && let Some(argument) = call.iter().next() {
            out.set_from_view(&function!(SIGN.with(|sign| *sign), argument).as_view());
        }
    });
}

impl Leaf {
    pub fn symbol(&self) -> Symbol {
        SYMBOLS.with_borrow_mut(|symbols| match symbols.iter().find(|(leaf, _)| leaf == self) {
            Some((_, symbol)) => *symbol,
            None => {
                let symbol = symbol!(format!("leaf{}", symbols.len()));
                symbols.push((self.clone(), symbol));
                symbol
            }
        })
    }

    pub fn atom(&self) -> Atom {
        Atom::var(self.symbol())
    }

    fn of(symbol: Symbol) -> Option<Self> {
        let own = SYMBOLS.with_borrow(|symbols| symbols.iter().find(|(_, known)| *known == symbol).cloned());
        own.map(|(leaf, _)| leaf).or((symbol == Symbol::PI).then_some(Self::Pi))
    }
}

/// The top of an atom.
pub enum Shape<'a> {
    Number(Rational),
    Leaf(Leaf),
    Sum(Vec<AtomView<'a>>),
    Product(Vec<AtomView<'a>>),
    Power(AtomView<'a>, AtomView<'a>),
    Call(Function, AtomView<'a>),
    Sign(AtomView<'a>),
    /// atan2(y, x)
    Atan2(AtomView<'a>, AtomView<'a>),
}

pub fn shape(atom: AtomView<'_>) -> Result<Shape<'_>, Refusal> {
    let known = match atom {
        AtomView::Num(_) => Rational::try_from(atom).ok().map(Shape::Number),
        AtomView::Var(variable) => Leaf::of(variable.get_symbol()).map(Shape::Leaf),
        AtomView::Add(sum) => Some(Shape::Sum(sum.iter().collect())),
        AtomView::Mul(product) => Some(Shape::Product(product.iter().collect())),
        AtomView::Pow(power) => match power.get_base_exp() {
            (AtomView::Var(base), exponent) if base.get_symbol() == Symbol::E => {
                Some(Shape::Call(Function::Exp, exponent))
            }
            (base, exponent) => Some(Shape::Power(base, exponent)),
        },
        AtomView::Fun(call) => match (call.get_symbol().get_stripped_name(), &call.iter().collect::<Vec<_>>()[..]) {
            ("real_sign", [a]) => Some(Shape::Sign(*a)),
            ("atan", [x, y]) => Some(Shape::Atan2(*y, *x)),
            (name, [a]) => Function::named(name.trim_start_matches("real_")).map(|function| Shape::Call(function, *a)),
            _ => None,
        },
    };
    known.ok_or_else(|| Refusal::NotReal(atom.to_string()))
}

/// Whether the atom holds a leaf for which `wanted` is true.
pub fn holds(atom: AtomView<'_>, wanted: impl Fn(&Leaf) -> bool) -> bool {
    atom.get_all_symbols(false).into_iter().filter_map(Leaf::of).any(|leaf| wanted(&leaf))
}

pub fn substitute(atom: &Atom, replacement: impl Fn(&Leaf) -> Option<Atom>) -> Atom {
    atom.replace_map(|part, _, out| {
        if let AtomView::Var(variable) = part
            && let Some(new) = Leaf::of(variable.get_symbol()).and_then(|leaf| replacement(&leaf))
        {
            out.set_from_view(&new.as_view());
        }
    })
}

/// The value on the straight beam, with these parameters at zero.
pub fn when_straight(atom: &Atom, zeros: &[impl AsRef<str>]) -> Atom {
    let is_zero = |leaf: &Leaf| match leaf {
        Leaf::Parameter(name) => zeros.iter().any(|zero| zero.as_ref() == name),
        other => matches!(other, Leaf::Jet(_)),
    };
    substitute(atom, |leaf| is_zero(leaf).then(|| Atom::num(0)))
}

pub fn sum(atoms: impl IntoIterator<Item = Atom>) -> Atom {
    atoms.into_iter().fold(Atom::num(0), |sum, atom| sum + atom)
}

pub fn bounded(atom: Atom) -> Result<Atom, Refusal> {
    if atom.as_view().get_byte_size() > BYTE_LIMIT { Err(Refusal::Size) } else { Ok(atom) }
}

/// The partial derivatives by each of the first `count` jets.
pub fn gradient(atom: &Atom, count: usize) -> Result<Vec<Atom>, Refusal> {
    (0..count).map(|jet| bounded(atom.derivative(Leaf::Jet(jet).symbol()))).collect()
}

/// The degree as a polynomial, where each leaf has the degree that `of_leaf` gives. Cancellation is not seen.
pub fn degree(atom: AtomView<'_>, of_leaf: &dyn Fn(&Leaf) -> usize) -> Option<usize> {
    let each =
        |parts: Vec<AtomView<'_>>| parts.into_iter().map(|part| degree(part, of_leaf)).collect::<Option<Vec<_>>>();
    match shape(atom).ok()? {
        Shape::Leaf(leaf) => Some(of_leaf(&leaf)),
        _ if !holds(atom, |leaf| of_leaf(leaf) > 0) => Some(0),
        Shape::Sum(parts) => each(parts)?.into_iter().max(),
        Shape::Product(parts) => Some(each(parts)?.into_iter().fold(0, usize::saturating_add)),
        Shape::Power(base, exponent) => {
            let power = Rational::try_from(exponent).ok().filter(|power| power.is_integer() && !power.is_negative())?;
            Some(degree(base, of_leaf)?.saturating_mul(power.to_f64() as usize))
        }
        _ => None,
    }
}

pub fn call(function: Function, a: Atom) -> Atom {
    match function {
        Function::Sqrt => a.pow(Atom::num((1, 2))),
        Function::Exp => a.exp(),
        Function::Log => a.log(),
        Function::Sin => a.sin(),
        Function::Cos => a.cos(),
        Function::Tan => a.sin() / a.cos(),
        Function::Asin => a.asin(),
        Function::Acos => a.acos(),
        Function::Atan => a.atan(),
        Function::Sinh => a.sinh(),
        Function::Cosh => a.cosh(),
        Function::Asinh => a.asinh(),
        Function::Tanh => function!(TANH.with(|tanh| *tanh), a),
        Function::Abs => function!(ABS.with(|abs| *abs), a),
    }
}
