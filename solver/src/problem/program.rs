//! All of a case's values as one program over a few numeric inputs, so that a row of a study is only those numbers.

use foldhash::HashMap;
use gradbeam_kernel::Real;
use gradbeam_language::{Function, Operator};

/// The result of one instruction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub(crate) usize);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Instruction {
    /// The bits of an `f64`.
    Constant(u64),
    Input(usize),
    X,
    /// One of the jets of the initial shape. It depends on x and on the mesh, and is written by the loading.
    InitialJet(usize),
    Binary(Operator, Value, Value),
    Call(Function, Value),
    Sign(Value),
}

impl Instruction {
    fn operands(self) -> impl Iterator<Item = usize> {
        let pair = match self {
            Self::Binary(_, a, b) => [Some(a.0), Some(b.0)],
            Self::Call(_, a) | Self::Sign(a) => [Some(a.0), None],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }
}

/// Some of the inputs. Those from the 64th on count as one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct InputSet(u64);

impl InputSet {
    pub const ALL: Self = Self(u64::MAX);

    #[inline(always)]
    pub fn of(input: usize) -> Self {
        Self(1 << input.min(63))
    }

    #[inline(always)]
    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Debug, Clone, Default)]
pub struct Program {
    instructions: Vec<Instruction>,
    index: HashMap<Instruction, Value>,
    varies: Vec<bool>,
    /// The inputs that each depends on.
    sources: Vec<InputSet>,
    /// The instructions that depend on inputs but not on x, in runs that depend on the same ones.
    by_inputs: Vec<(InputSet, Vec<usize>)>,
    /// The instructions that depend on x.
    by_x: Vec<usize>,
}

#[inline(always)]
fn operate<V: Real>(operator: Operator, a: V, b: V) -> V {
    match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Power => a.pow(b),
        Operator::Atan2 => a.atan2(b),
        // The zero product passes a NaN on.
        Operator::Min => (a - b).if_positive(b, a).plus(b, a.splat(0.0)),
        Operator::Max => (b - a).if_positive(b, a).plus(b, a.splat(0.0)),
    }
}

impl Program {
    fn push(&mut self, instruction: Instruction) -> Value {
        *self.index.entry(instruction).or_insert_with(|| {
            let place = self.instructions.len();
            let varies = matches!(instruction, Instruction::X | Instruction::InitialJet(_))
                || instruction.operands().any(|operand| self.varies[operand]);
            let own =
                if let Instruction::Input(input) = instruction { InputSet::of(input) } else { InputSet::default() };
            let sources = instruction.operands().fold(own, |all, operand| all.with(self.sources[operand]));
            match (instruction, self.by_inputs.last_mut()) {
                (Instruction::Constant(_) | Instruction::InitialJet(_), _) => {}
                _ if varies => self.by_x.push(place),
                (_, Some((same, run))) if *same == sources => run.push(place),
                _ => self.by_inputs.push((sources, vec![place])),
            }
            self.sources.push(sources);
            self.instructions.push(instruction);
            self.varies.push(varies);
            Value(place)
        })
    }

    pub fn constant(&mut self, value: f64) -> Value {
        self.push(Instruction::Constant(value.to_bits()))
    }

    pub fn input(&mut self, index: usize) -> Value {
        self.push(Instruction::Input(index))
    }

    pub fn x(&mut self) -> Value {
        self.push(Instruction::X)
    }

    pub fn initial_jet(&mut self, jet: usize) -> Value {
        self.push(Instruction::InitialJet(jet))
    }

    pub(super) fn instruction(&self, place: usize) -> Instruction {
        self.instructions[place]
    }

    pub fn as_constant(&self, value: Value) -> Option<f64> {
        match self.instructions[value.0] {
            Instruction::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn binary(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        use Operator::{Add, Divide, Multiply, Subtract};
        match (operator, self.as_constant(a), self.as_constant(b)) {
            (_, Some(a), Some(b)) => self.constant(operate(operator, a, b)),
            (Multiply | Divide, Some(0.0), _) | (Add | Subtract, _, Some(0.0)) | (Multiply | Divide, _, Some(1.0)) => a,
            (Multiply, _, Some(0.0)) | (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => b,
            _ => self.push(Instruction::Binary(operator, a, b)),
        }
    }

    pub fn call(&mut self, function: Function, a: Value) -> Value {
        match self.as_constant(a) {
            Some(a) => self.constant(function.of(a)),
            None => self.push(Instruction::Call(function, a)),
        }
    }

    pub(super) fn sign(&mut self, a: Value) -> Value {
        match self.as_constant(a) {
            Some(a) => self.constant(a.sign()),
            None => self.push(Instruction::Sign(a)),
        }
    }

    /// Whether the value depends on x.
    pub fn varies(&self, value: Value) -> bool {
        self.varies[value.0]
    }

    /// Whether the value is an expression in x, and not just a jet of the initial shape.
    pub(crate) fn is_written_in_x(&self, value: Value) -> bool {
        self.varies(value) && !matches!(self.instructions[value.0], Instruction::InitialJet(_))
    }

    /// The same as `inputs_of`, and quick to compare.
    pub(crate) fn sources(&self, roots: &[Value]) -> InputSet {
        roots.iter().fold(InputSet::default(), |all, root| all.with(self.sources[root.0]))
    }

    /// The instructions that `roots` need, from the last to the first.
    fn needed(&self, roots: impl IntoIterator<Item = Value>) -> impl Iterator<Item = usize> {
        let mut used = vec![false; self.instructions.len()];
        for root in roots {
            used[root.0] = true;
        }
        (0..self.instructions.len()).rev().filter(move |place| {
            for operand in self.instructions[*place].operands() {
                used[operand] |= used[*place];
            }
            used[*place]
        })
    }

    /// The inputs that `roots` depend on.
    pub fn inputs_of(&self, roots: impl IntoIterator<Item = Value>) -> Vec<usize> {
        let input =
            |place: usize| if let Instruction::Input(input) = self.instructions[place] { Some(input) } else { None };
        self.needed(roots).filter_map(input).collect()
    }

    /// The instructions that `roots` need at each x, in their order.
    pub(super) fn needed_along(&self, roots: impl IntoIterator<Item = Value>) -> Vec<usize> {
        let mut places: Vec<usize> = self.needed(roots).filter(|place| self.is_written_in_x(Value(*place))).collect();
        places.reverse();
        places
    }

    /// From now on `run_at` computes only what `roots` need.
    pub fn keep_along(&mut self, roots: impl IntoIterator<Item = Value>) {
        self.by_x = self.needed_along(roots);
    }

    /// Which values are sure to stay zero while the inputs for which `stays_zero` holds do.
    pub(crate) fn zeros(&self, stays_zero: impl Fn(usize) -> bool) -> Vec<bool> {
        // The values that are sure to stay as they are.
        let mut known: Vec<Option<f64>> = Vec::with_capacity(self.instructions.len());
        for instruction in &self.instructions {
            known.push(match *instruction {
                Instruction::Constant(bits) => Some(f64::from_bits(bits)),
                Instruction::Input(input) => stays_zero(input).then_some(0.0),
                Instruction::X | Instruction::InitialJet(_) => None,
                Instruction::Sign(a) => known[a.0].map(Real::sign),
                Instruction::Call(function, a) => known[a.0].map(|a| function.of(a)),
                Instruction::Binary(operator, a, b) => match (operator, known[a.0], known[b.0]) {
                    (_, Some(a), Some(b)) => Some(operate(operator, a, b)),
                    (Operator::Multiply | Operator::Divide, Some(0.0), _) | (Operator::Multiply, _, Some(0.0)) => {
                        Some(0.0)
                    }
                    _ => None,
                },
            });
        }
        known.into_iter().map(|value| value == Some(0.0)).collect()
    }

    /// Room for all values, with the constants in place.
    pub(crate) fn registers<V: Real>(&self, zero: V) -> Vec<V> {
        (0..self.instructions.len()).map(|place| zero.splat(self.as_constant(Value(place)).unwrap_or(0.0))).collect()
    }

    fn execute<'p, V: Real>(&self, places: impl Iterator<Item = &'p usize>, inputs: &[V], x: V, values: &mut [V]) {
        vectorized!(
            x,
            for &place in places {
                values[place] = match self.instructions[place] {
                    Instruction::Input(input) => inputs[input],
                    Instruction::Binary(operator, a, b) => operate(operator, values[a.0], values[b.0]),
                    Instruction::Call(function, a) => values[a.0].apply(function),
                    Instruction::Sign(a) => values[a.0].sign(),
                    Instruction::X | Instruction::Constant(_) | Instruction::InitialJet(_) => x,
                };
            }
        )
    }

    /// Computes the values that do not depend on x.
    pub(crate) fn run<V: Real>(&self, inputs: &[V], values: &mut [V]) {
        self.run_again(inputs, InputSet::ALL, values);
    }

    /// The same for values from other inputs, which differ from these only in those that have `changed`.
    pub(crate) fn run_again<V: Real>(&self, inputs: &[V], changed: InputSet, values: &mut [V]) {
        let runs = self.by_inputs.iter().filter(|(sources, _)| sources.meets(changed));
        self.execute(runs.flat_map(|(_, places)| places), inputs, inputs[0], values);
    }

    /// After `run`, computes the values that depend on x.
    pub(crate) fn run_at<V: Real>(&self, x: V, values: &mut [V]) {
        self.run_plan(&self.by_x, x, values);
    }

    /// The same with the instructions of `needed_along`.
    #[inline(always)]
    pub(crate) fn run_plan<V: Real>(&self, plan: &[usize], x: V, values: &mut [V]) {
        if !plan.is_empty() {
            self.execute(plan.iter(), &[], x, values);
        }
    }

    /// A function that gives any value for these inputs, at `x`.
    pub fn evaluate(&self, inputs: &[f64], x: f64) -> impl Fn(Value) -> f64 + use<> {
        let mut values = self.registers(0.0);
        self.run(inputs, &mut values);
        self.run_at(x, &mut values);
        move |value| values[value.0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_knows_its_inputs_and_when_it_is_zero() {
        let mut program = Program::default();
        let [a, b, _] = [0, 1, 2].map(|input| program.input(input));
        let x = program.x();
        let product = program.binary(Operator::Multiply, a, x);
        let sum = program.binary(Operator::Add, product, b);

        assert_eq!(program.evaluate(&[2.0, 5.0, 9.0], 3.0)(sum), 11.0);
        assert_eq!(program.inputs_of([sum]), [1, 0]);
        assert!(program.varies(sum) && !program.varies(b));
        let zero = program.zeros(|input| input == 0);
        assert!(zero[product.0] && !zero[sum.0]);
    }

    #[test]
    fn min_and_max_pass_a_nan_on() {
        for operator in [Operator::Min, Operator::Max] {
            assert!(operate(operator, f64::NAN, 1.0).is_nan());
            assert!(operate(operator, 1.0, f64::NAN).is_nan());
        }
    }
}
