//! A routine in no particular language: assignments, and loops of them.

use gradbeam_language::{Function, Operator};

/// What every routine is given.
pub const STATE: &str = "state";
pub const START: &str = "start";
pub const LENGTH: &str = "length";
pub const PARAMETERS: &str = "parameters";
pub const INPUTS: [&str; 4] = [STATE, START, LENGTH, PARAMETERS];

/// All count from zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Index {
    Fixed(usize),
    Counter(&'static str),
}

/// Where a number is kept.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Place {
    Variable(String),
    /// In one of the routine's inputs or results.
    Argument(&'static str, Vec<usize>),
    /// In one of its own arrays.
    Array(String, Vec<Index>),
}

#[derive(Debug, Clone)]
pub enum Formula {
    Number(f64),
    Read(Place),
    Negate(Box<Formula>),
    /// −1, 0 or 1
    Sign(Box<Formula>),
    Call(Function, Box<Formula>),
    Binary(Operator, Box<[Formula; 2]>),
}

#[derive(Debug, Clone)]
pub enum Statement {
    Comment(String),
    Assign(Place, Formula),
    Loop { counter: &'static str, count: usize, body: Vec<Statement> },
}

/// What a routine computes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The residual and the tangent.
    Work,
    Energy,
    Mass,
    Damping,
}

/// Which terms it computes that of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Region {
    Element,
    /// Those at x = 0, which act on the left node of the first element.
    LeftEnd,
    RightEnd,
}

#[derive(Debug, Clone)]
pub struct Routine {
    pub purpose: Purpose,
    pub region: Region,
    /// The name and the shape of each.
    pub arrays: Vec<(String, Vec<usize>)>,
    pub body: Vec<Statement>,
}

impl Purpose {
    /// The name of each result, and how many indices it has.
    pub fn results(self) -> &'static [(&'static str, usize)] {
        match self {
            Self::Work => &[("residual", 1), ("tangent", 2)],
            Self::Energy => &[("energy", 0)],
            Self::Mass => &[("mass", 2)],
            Self::Damping => &[("damping", 2)],
        }
    }
}

impl Formula {
    fn operands(&self) -> &[Self] {
        match self {
            Self::Number(_) | Self::Read(_) => &[],
            Self::Negate(a) | Self::Sign(a) | Self::Call(_, a) => std::slice::from_ref(a),
            Self::Binary(_, both) => &both[..],
        }
    }

    /// A change of sign is none.
    pub fn operations(&self) -> usize {
        let own = !matches!(self, Self::Number(_) | Self::Read(_) | Self::Negate(_));
        usize::from(own) + self.operands().iter().map(Self::operations).sum::<usize>()
    }

    fn reads(&self, argument: &str, index: Option<usize>) -> bool {
        let is_wanted = |indices: &[usize]| index.is_none_or(|index| indices == [index]);
        matches!(self, Self::Read(Place::Argument(name, indices)) if *name == argument && is_wanted(indices))
            || self.operands().iter().any(|operand| operand.reads(argument, index))
    }
}

/// Each assignment, and how often it runs.
fn assignments(body: &[Statement]) -> Vec<(&Place, &Formula, usize)> {
    let mut all = Vec::new();
    for statement in body {
        match statement {
            Statement::Comment(_) => {}
            Statement::Assign(place, formula) => all.push((place, formula, 1)),
            Statement::Loop { count, body, .. } => {
                all.extend(
                    assignments(body).into_iter().map(|(place, formula, times)| (place, formula, times * count)),
                );
            }
        }
    }
    all
}

impl Routine {
    /// Its name, where that of the element's own is `base`.
    pub fn name(&self, base: &str) -> String {
        let region = match self.region {
            Region::Element => "",
            Region::LeftEnd => "_left_end",
            Region::RightEnd => "_right_end",
        };
        match self.purpose {
            Purpose::Work => format!("{base}{region}"),
            other => format!("{base}{region}_{}", other.results()[0].0),
        }
    }

    pub fn operations(&self) -> usize {
        assignments(&self.body).into_iter().map(|(_, formula, times)| times * formula.operations()).sum()
    }

    /// Whether it reads this entry of an argument, or with no index any.
    pub fn reads(&self, argument: &str, index: Option<usize>) -> bool {
        assignments(&self.body).into_iter().any(|(_, formula, _)| formula.reads(argument, index))
    }

    /// Each is assigned in one place.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        assignments(&self.body).into_iter().filter_map(|(place, ..)| match place {
            Place::Variable(name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// Whether one of its arguments or variables has this name, in either case.
    pub fn has_inside(&self, name: &str) -> bool {
        let mut names: Vec<&str> = [&INPUTS[..], &self.counters()].concat();
        names.extend(self.purpose.results().iter().map(|(result, _)| result));
        names.extend(self.arrays.iter().map(|(array, _)| array.as_str()).chain(self.variables()));
        names.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    pub fn counters(&self) -> Vec<&'static str> {
        let counter =
            |statement: &Statement| if let Statement::Loop { counter, .. } = statement { Some(*counter) } else { None };
        let mut counters = Vec::from_iter(self.body.iter().filter_map(counter));
        counters.sort_unstable();
        counters.dedup();
        counters
    }
}
