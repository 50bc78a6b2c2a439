//! Tape to Rust.

use super::tape::{Operation, Slot, Sum, Tape};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::HashSet;

/// Tokens of a piece of Rust that this generator wrote.
pub fn rust(text: &str) -> TokenStream {
    text.parse().unwrap_or_else(|_| quote!(compile_error!(#text)))
}

pub fn number(value: f64) -> TokenStream {
    rust(&format!("{value:?}"))
}

pub fn count(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// Writes each operation once, just before its first use. The code needs a value `zero` of the number type in scope.
#[derive(Default)]
pub struct Emitter {
    written: HashSet<Slot>,
    code: TokenStream,
    /// Arithmetic operations so far; a fused multiply-add is one.
    pub operations: usize,
}

impl Emitter {
    /// `place = value;`
    pub fn store(&mut self, tape: &Tape, place: &str, slot: Slot) {
        let value = self.value(tape, slot);
        let place = rust(place);
        self.code.extend(quote!(#place = #value;));
    }

    pub fn assign(&mut self, tape: &mut Tape, place: &str, value: &Sum) {
        let slot = tape.slot(value);
        self.store(tape, place, slot);
    }

    /// `place += value;`, with the addition fused.
    pub fn accumulate(&mut self, tape: &mut Tape, place: &str, mut value: Sum) {
        if !value.is_zero() {
            value.add(&Sum::of(tape.input(place)));
            self.assign(tape, place, &value);
        }
    }

    /// `place += share * (value - place);`
    pub fn approach(&mut self, tape: &mut Tape, place: &str, value: &Sum) {
        let share = Sum::of(tape.input("share"));
        let mut change = value.clone();
        change.add_scaled(&(-1).into(), &Sum::of(tape.input(place)));
        let step = tape.product(&share, &change);
        self.accumulate(tape, place, step);
    }

    /// The code that stores `roots` in an array, in two parts. The first reads only inputs that `stay`, and can stand before
    /// a loop.
    pub fn split(tape: &Tape, array: &str, roots: &[Slot], stays: impl Fn(&str) -> bool) -> [TokenStream; 2] {
        let mut emitter = Self::default();
        emitter.hoist(tape, roots, stays);
        let hoisted = emitter.take();
        for (index, root) in roots.iter().enumerate() {
            emitter.store(tape, &format!("{array}[{index}]"), *root);
        }
        [hoisted, emitter.take()]
    }

    fn hoist(&mut self, tape: &Tape, roots: &[Slot], stays: impl Fn(&str) -> bool) {
        let mut is_fixed: Vec<bool> = Vec::new();
        for operation in &tape.operations {
            is_fixed.push(match operation {
                Operation::Input(place) => stays(place),
                other => other.operands().into_iter().all(|operand| is_fixed[operand]),
            });
        }
        let (mut open, mut seen) = (roots.to_vec(), HashSet::new());
        while let Some(slot) = open.pop() {
            if is_fixed[slot] {
                self.value(tape, slot);
            } else if seen.insert(slot) {
                open.extend(tape.operations[slot].operands());
            }
        }
    }

    /// The code since the last call. Later code may use its variables.
    pub fn take(&mut self) -> TokenStream {
        std::mem::take(&mut self.code)
    }

    fn value(&mut self, tape: &Tape, slot: Slot) -> TokenStream {
        let name = format_ident!("t{slot}");
        match &tape.operations[slot] {
            Operation::Input(place) => return rust(place),
            Operation::Constant(bits) => {
                let value = number(f64::from_bits(*bits));
                return quote!(zero.splat(#value));
            }
            _ if !self.written.insert(slot) => return quote!(#name),
            _ => self.operations += 1,
        }
        let template = match tape.operations[slot] {
            Operation::Add(..) => "@ + @".into(),
            Operation::Subtract(..) => "@ - @".into(),
            Operation::Multiply(..) => "@ * @".into(),
            Operation::Divide(..) => "@ / @".into(),
            Operation::Negate(_) => "-@".into(),
            Operation::AddProduct { .. } => "@.plus(@, @)".into(),
            Operation::SubtractProduct { .. } => "@.minus(@, @)".into(),
            Operation::Call(function, _) => format!("@.apply(Function::{function:?})"),
            Operation::Sign(_) => "@.sign()".into(),
            Operation::Power(..) => "@.pow(@)".into(),
            Operation::Atan2(..) => "@.atan2(@)".into(),
            Operation::Input(_) | Operation::Constant(_) => unreachable!("these are written in place"),
        };
        let fill = |text: String, operand| text.replacen('@', &self.value(tape, operand).to_string(), 1);
        let expression = rust(&tape.operations[slot].operands().into_iter().fold(template, fill));
        self.code.extend(quote!(let #name = #expression;));
        quote!(#name)
    }
}

/// A function that is compiled for the instruction set of its number type. `any` is some value of that type.
pub fn function(doc: &str, signature: TokenStream, any: TokenStream, body: TokenStream) -> TokenStream {
    let doc = format!(" {doc}");
    quote! {
        #[doc = #doc]
        pub fn #signature {
            #any.vectorized(#[inline(always)] move || {
                let zero = #any.splat(0.0);
                #body
            })
        }
    }
}
