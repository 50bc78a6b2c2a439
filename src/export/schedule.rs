//! Turns slots of a tape into assignments. What is used twice or has a name gets a variable, and the rest stays in its formula.

use super::draft::Step;
use super::names::Variables;
use super::routine::{Formula, Index, Place, Statement};
use super::worksheet::Worksheet;
use crate::error::Error;
use foldhash::{HashMap, HashSet};
use gradbeam_kernel::value_from;
use gradbeam_language::direct::{Operation, Slot};
use gradbeam_language::{Function, Operator};

/// A formula with so many operations gets a variable. The longest then fits the twenty lines of a statement in fixed form.
const LONG: usize = 7;

struct Scheduler<'s> {
    sheet: &'s Worksheet,
    constants: HashMap<Slot, f64>,
    /// The slots that depend on a loop's counter.
    in_loop: HashSet<Slot>,
    /// The slots that must not stay inside a formula.
    kept: HashSet<Slot>,
    /// Of the slots so far.
    formulas: HashMap<Slot, Formula>,
    variables: Variables,
}

fn binary(operator: Operator, a: Formula, b: Formula) -> Formula {
    Formula::Binary(operator, [a, b].into())
}

impl<'s> Scheduler<'s> {
    fn new(sheet: &'s Worksheet, roots: &[Slot]) -> Self {
        let tape = &sheet.tape;
        let (mut constants, mut in_loop, mut kept): (HashMap<Slot, f64>, HashSet<Slot>, HashSet<Slot>) =
            Default::default();
        let mut used = HashSet::default();
        kept.extend(roots.iter().filter(|root| !used.insert(**root)));
        for slot in tape.inside(roots) {
            constants
                .extend(value_from(tape, slot, |operand| constants.get(&operand).copied()).map(|value| (slot, value)));
            let repeats = match tape[slot] {
                Operation::Leaf(leaf) => {
                    matches!(&sheet.places[&leaf], Place::Array(_, indices) if indices.iter().any(|index| matches!(index, Index::Counter(_))))
                }
                operation => operation.operands().any(|operand| in_loop.contains(&operand)),
            };
            in_loop.extend(repeats.then_some(slot));
            for operand in tape[slot].operands() {
                // Some languages write the operand of a sign twice.
                let is_repeated = repeats && !in_loop.contains(&operand) || matches!(tape[slot], Operation::Sign(_));
                kept.extend((!used.insert(operand) || is_repeated).then_some(operand));
            }
        }
        Self { sheet, constants, in_loop, kept, formulas: HashMap::default(), variables: Variables::default() }
    }

    fn formula(&self, slot: Slot) -> Result<Formula, Error> {
        match self.constants.get(&slot) {
            Some(value) if value.is_finite() => Ok(Formula::Number(*value)),
            Some(_) => Err(Error::input("the model is not finite with these settings; check those that it divides by")),
            None => Ok(self.formulas[&slot].clone()),
        }
    }

    fn of_operands(&self, slot: Slot) -> Result<Formula, Error> {
        let of = |operand: Slot| self.formula(operand);
        Ok(match self.sheet.tape[slot] {
            Operation::Leaf(leaf) => Formula::Read(self.sheet.places[&leaf].clone()),
            Operation::Negate(a) => Formula::Negate(of(a)?.into()),
            Operation::Sign(a) => Formula::Sign(of(a)?.into()),
            Operation::Call(function, a) => Formula::Call(function, of(a)?.into()),
            Operation::Root(a, 1) => Formula::Call(Function::Sqrt, of(a)?.into()),
            Operation::Add(a, b) => binary(Operator::Add, of(a)?, of(b)?),
            Operation::Subtract(a, b) => binary(Operator::Subtract, of(a)?, of(b)?),
            Operation::Multiply(a, b) => binary(Operator::Multiply, of(a)?, of(b)?),
            Operation::Binary(operator, a, b) => binary(operator, of(a)?, of(b)?),
            Operation::Special(..) => unreachable!("a model with a special function has been refused"),
            Operation::Number(_) | Operation::Reciprocal(_) | Operation::Root(..) => {
                unreachable!("numbers are constants, and `substituted` leaves only plain roots and divisions")
            }
        })
    }

    /// Makes the formulas of the `wanted` slots inside a root, and adds the assignments that those need.
    fn compute(
        &mut self,
        root: Slot,
        wanted: impl Fn(&Self, Slot) -> bool,
        body: &mut Vec<Statement>,
    ) -> Result<(), Error> {
        let is_new = |slot: Slot| !self.formulas.contains_key(&slot) && !self.constants.contains_key(&slot);
        let mut slots = self.sheet.tape.inside_where(&[root], is_new);
        slots.retain(|slot| wanted(self, *slot));
        for slot in slots {
            let mut formula = self.of_operands(slot)?;
            let is_read = matches!(formula, Formula::Read(_));
            let is_kept = self.kept.contains(&slot) && !is_read || formula.operations() >= LONG && slot != root;
            let name = self.sheet.names.get(&slot).map(|name| self.variables.named(name));
            if let Some(name) = name.or_else(|| is_kept.then(|| self.variables.temporary())) {
                let variable = Place::Variable(name);
                body.push(Statement::Assign(
                    variable.clone(),
                    std::mem::replace(&mut formula, Formula::Read(variable)),
                ));
            }
            self.formulas.insert(slot, formula);
        }
        Ok(())
    }
}

pub fn schedule(sheet: &Worksheet, steps: &[Step]) -> Result<Vec<Statement>, Error> {
    let roots = |step: &Step| Vec::from_iter(step.results.iter().map(|(_, root)| *root));
    let mut scheduler = Scheduler::new(sheet, &Vec::from_iter(steps.iter().flat_map(roots)));
    let mut statements = Vec::new();
    for step in steps {
        if step.repeated.is_some() {
            let mut before = Vec::new();
            for root in roots(step) {
                scheduler.compute(root, |scheduler, slot| !scheduler.in_loop.contains(&slot), &mut before)?;
            }
            if !before.is_empty() {
                statements.push(Statement::Comment("What is the same at all these points.".into()));
                statements.extend(before);
            }
        }
        let mut body = Vec::new();
        for (place, root) in &step.results {
            scheduler.compute(*root, |_, _| true, &mut body)?;
            body.push(Statement::Assign(place.clone(), scheduler.formula(*root)?));
        }
        statements.push(Statement::Comment(step.about.clone()));
        match step.repeated {
            Some((counter, count)) => statements.push(Statement::Loop { counter, count, body }),
            None => statements.extend(body),
        }
    }
    Ok(statements)
}
