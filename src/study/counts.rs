//! What the rows of a study met, and the warnings that tell of it.

use super::control::Tally;
use crate::analysis::{IN_DOUBT, NO_DERIVATIVE, NO_MASS, NO_RATE_OF_ROOT, SNAP_ADVICE, range_warning};
use crate::compile::Compiled;
use gradbeam_solver::Exceeded;
use serde_json::{Value, json};

/// What some rows met.
#[derive(Default, Clone, Copy)]
pub struct Counts {
    pub failed: u64,
    pub touched: u64,
    /// The rows that leave the model's range.
    pub out_of_range: u64,
    pub worst: Option<Exceeded>,
    pub passed_unstable: u64,
    /// The rows whose roots leave their stability open, and those with too few modes that have a mass.
    pub in_doubt: u64,
    pub lacking_modes: u64,
    /// The rows in which a derivative does not exist.
    pub not_differentiable: u64,
    /// The rows in which only a derivative of a frequency or of the growth does not exist.
    pub modes_not_differentiable: u64,
    /// The rows that were solved in part on their own, which is slow.
    pub left_lanes: u64,
}

impl Counts {
    /// Those that count rows, with the names that a record has for them.
    fn named(&mut self) -> [(&'static str, &mut u64); 9] {
        [
            ("failed", &mut self.failed),
            ("touched", &mut self.touched),
            ("out_of_range", &mut self.out_of_range),
            ("passed_unstable", &mut self.passed_unstable),
            ("in_doubt", &mut self.in_doubt),
            ("lacking_modes", &mut self.lacking_modes),
            ("not_differentiable", &mut self.not_differentiable),
            ("modes_not_differentiable", &mut self.modes_not_differentiable),
            ("left_lanes", &mut self.left_lanes),
        ]
    }

    pub fn add(&mut self, mut other: Self) {
        self.named().into_iter().zip(other.named()).for_each(|((_, own), (_, more))| *own += *more);
        if other.worst.is_some() {
            self.worst = Exceeded::worst(self.worst.into_iter().chain(other.worst));
        }
    }

    /// Takes away what some of its rows met.
    pub fn remove(&mut self, mut part: Self) {
        self.named().into_iter().zip(part.named()).for_each(|((_, own), (_, less))| *own = own.saturating_sub(*less));
        self.worst = self.worst.filter(|_| self.out_of_range > 0);
    }

    pub fn json(mut self) -> Value {
        let worst = self.worst.map(|Exceeded { layer, limit, ratio }| json!([layer, limit, ratio]));
        self.named()
            .into_iter()
            .map(|(name, rows)| (name, Value::from(*rows)))
            .chain([("worst", worst.into())])
            .collect()
    }

    /// From such JSON, for a study of this case.
    pub fn read(json: &Value, compiled: &Compiled) -> Self {
        let read_worst = |worst: &Value| {
            let [layer, limit] = [worst[0].as_u64()? as usize, worst[1].as_u64()? as usize];
            compiled.problem.layers.get(layer)?.model.source().limits.get(limit)?;
            Some(Exceeded { layer, limit, ratio: worst[2].as_f64()? })
        };
        let mut counts = Self { worst: read_worst(&json["worst"]), ..Self::default() };
        counts.named().into_iter().for_each(|(name, rows)| *rows = json[name].as_u64().unwrap_or(0));
        counts
    }

    /// Of a run that has resumed nothing.
    pub fn tally(&self, compiled: &Compiled) -> Tally {
        Tally { resumed: 0, failed: self.failed, warnings: self.warnings(compiled) }
    }

    pub fn warnings(&self, compiled: &Compiled) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(worst) = self.worst {
            let worst = range_warning(compiled, worst);
            warnings.push(format!("{} rows leave the model's range (see `in_range`): {worst}", self.out_of_range));
        }
        if let rows @ 1.. = self.touched {
            let advice = "`solve` names the voltage or the moment, and `first_fold` maps it";
            warnings.push(format!("in {rows} rows the beam reaches an electrode or a magnet (`touched`); {advice}"));
        }
        if let rows @ 1.. = self.passed_unstable {
            let column = "see `passed_unstable`; `solve` names the load";
            warnings.push(format!("{rows} rows were unstable on their way ({column}): {SNAP_ADVICE}"));
        }
        if let rows @ 1.. = self.in_doubt {
            warnings.push(format!("in {rows} rows `stable` is empty: {IN_DOUBT}"));
        }
        if let rows @ 1.. = self.lacking_modes {
            warnings.push(format!("in {rows} rows some frequencies are empty: {NO_MASS}"));
        }
        for (rows, cause) in
            [(self.not_differentiable, NO_DERIVATIVE), (self.modes_not_differentiable, NO_RATE_OF_ROOT)]
        {
            if rows > 0 {
                warnings.push(format!("{rows} rows have an empty derivative, which does not exist there: {cause}"));
            }
        }
        warnings
    }
}
