//! How the languages differ.

use super::routine::{INPUTS, Index, LENGTH, PARAMETERS, Place, Routine, START, STATE};
use crate::numbers::exact;
use gradbeam_language::{Function, Operator};

/// So many variables stand in one declaration of Fortran.
const DECLARED_TOGETHER: usize = 24;

const C_WORDS: &str = "auto break case char const continue default do double else enum extern float for goto if inline int long \
    register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while asm typeof bool \
    true false main linux unix NAN INFINITY HUGE_VAL float_t double_t signgam fpclassify isfinite isinf isnan isnormal signbit";
/// Each also with `f` or `l` at its end.
const C_FUNCTIONS: &str = "acos asin atan atan2 cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 expm1 frexp ilogb ldexp log \
    log10 log1p log2 logb modf scalbn scalbln cbrt fabs hypot pow sqrt erf erfc lgamma tgamma gamma ceil floor nearbyint rint lrint \
    llrint round lround llround trunc fmod remainder remquo copysign nan nextafter nexttoward fdim fmax fmin fma j0 j1 jn y0 y1 yn \
    finite drem significand scalb";
const FORTRAN_WORDS: &str = "merge min max atan2";
const PYTHON_WORDS: &str = "False None True and as assert async await break class continue def del elif else except finally for from \
    global if import in is lambda nonlocal not or pass raise return try while with yield np ArrayLike float range tuple ValueError";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Dialect {
    C,
    Fortran { fixed_form: bool },
    Python,
}

/// How its lines are laid out.
pub struct Layout {
    pub width: usize,
    /// What a statement, a comment and a continued line begin with.
    pub margin: &'static str,
    pub comment: &'static str,
    pub resumes: &'static str,
    /// What a line ends with if its statement goes on.
    pub goes_on: &'static str,
    pub indent: &'static str,
}

/// How many unknowns and parameters a routine is given.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub unknowns: usize,
    pub parameters: usize,
}

/// With commas between them.
pub fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}

impl Dialect {
    pub fn layout(self) -> Layout {
        let plain = Layout { width: 110, margin: "", comment: "//", resumes: "", goes_on: "", indent: "    " };
        match self {
            Self::C => plain,
            Self::Python => Layout { comment: "#", goes_on: " \\", ..plain },
            Self::Fortran { fixed_form: false } => Layout { comment: "!", goes_on: " &", indent: "  ", ..plain },
            Self::Fortran { fixed_form: true } => {
                Layout { width: 72, margin: "      ", comment: "C", resumes: "     &", goes_on: "", indent: "  " }
            }
        }
    }

    /// The index of the first entry of an argument.
    pub fn first_index(self) -> usize {
        usize::from(matches!(self, Self::Fortran { .. }))
    }

    /// Whether a routine cannot have this name, because the language or its library has it.
    pub fn reserves(self, name: &str) -> bool {
        let is_among = |words: &str, name: &str| words.split_whitespace().any(|word| word == name);
        match self {
            Self::C => {
                let stems = [name, name.strip_suffix(['f', 'l']).unwrap_or(name)];
                is_among(C_WORDS, name)
                    || stems.iter().any(|stem| is_among(C_FUNCTIONS, stem))
                    || name.starts_with("M_")
                    || name.starts_with("FP_")
            }
            Self::Fortran { .. } => {
                let name = name.to_ascii_lowercase();
                is_among(FORTRAN_WORDS, &name) || Function::named(&name).is_some()
            }
            Self::Python => is_among(PYTHON_WORDS, name),
        }
    }

    /// The lines before the first routine.
    pub fn preamble(self) -> &'static [&'static str] {
        match self {
            Self::C => &["#include <math.h>"],
            Self::Fortran { .. } => &[],
            Self::Python => &["import numpy as np", "from numpy.typing import ArrayLike"],
        }
    }

    /// Of one that is not negative.
    pub fn number(self, value: f64) -> String {
        let text = exact(value);
        match self {
            Self::Fortran { .. } if text.contains('e') => text.replace('e', "d"),
            Self::Fortran { .. } => text + "d0",
            _ => text,
        }
    }

    pub fn place(self, place: &Place, sizes: Sizes) -> String {
        let written = |index: &Index| match index {
            Index::Fixed(index) => index.to_string(),
            Index::Counter(counter) => counter.to_string(),
        };
        match (self, place) {
            (_, Place::Variable(name)) => name.clone(),
            (_, Place::Argument(name @ (START | LENGTH), _)) => name.to_string(),
            (Self::C, Place::Argument(name, indices)) => match indices[..] {
                [] => format!("*{name}"),
                [row, column] => format!("{name}[{row} * {} + {column}]", sizes.unknowns),
                _ => format!("{name}[{}]", indices[0]),
            },
            (Self::C, Place::Array(name, indices)) => {
                format!("{name}[{}]", Vec::from_iter(indices.iter().map(written)).join("]["))
            }
            (Self::Fortran { .. }, Place::Argument(name, indices)) if indices.is_empty() => name.to_string(),
            (Self::Fortran { .. }, Place::Argument(name, indices)) => {
                format!("{name}({})", list(indices.iter().map(|index| index + 1)))
            }
            // Its first index runs fastest.
            (Self::Fortran { .. }, Place::Array(name, indices)) => {
                format!("{name}({})", list(indices.iter().rev().map(written)))
            }
            (Self::Python, Place::Argument(name, indices)) => {
                format!("{name}[{}]", list(["...".to_string()].into_iter().chain(indices.iter().map(usize::to_string))))
            }
            (Self::Python, Place::Array(name, indices)) => format!("{name}[{}]", list(indices.iter().map(written))),
        }
    }

    pub fn function(self, function: Function) -> String {
        match (self, function) {
            (Self::Python, Function::Asin | Function::Acos | Function::Atan | Function::Asinh) => {
                format!("np.arc{}", &function.name()[1..])
            }
            (Self::Python, _) => format!("np.{}", function.name()),
            _ => function.name().into(),
        }
    }

    /// The function that does the work of an operator, unless that has a sign.
    pub fn function_for(self, operator: Operator) -> Option<&'static str> {
        let [c, fortran, python] = match operator {
            Operator::Power => [Some("pow"), None, Some("np.power")],
            Operator::Atan2 => ["atan2", "atan2", "np.arctan2"].map(Some),
            Operator::Min => ["fmin", "min", "np.minimum"].map(Some),
            Operator::Max => ["fmax", "max", "np.maximum"].map(Some),
            _ => [None; 3],
        };
        match self {
            Self::C => c,
            Self::Fortran { .. } => fortran,
            Self::Python => python,
        }
    }

    /// −1, 0 or 1
    pub fn sign(self, of: &str) -> String {
        match self {
            Self::C => format!("(double)(({of} > 0.0) - ({of} < 0.0))"),
            Self::Fortran { .. } => format!("(merge(1d0, 0d0, {of} > 0d0) - merge(1d0, 0d0, {of} < 0d0))"),
            Self::Python => format!("np.sign({of})"),
        }
    }

    pub fn assignment(self, place: &Place, target: &str, value: &str) -> String {
        match (self, place) {
            (Self::C, Place::Variable(_)) => format!("const double {target} = {value};"),
            (Self::C, _) => format!("{target} = {value};"),
            _ => format!("{target} = {value}"),
        }
    }

    /// The line before a loop's body, and any after it.
    pub fn repetition(self, counter: &str, count: usize) -> (String, Option<&'static str>) {
        match self {
            Self::C => (format!("for (int {counter} = 0; {counter} < {count}; {counter}++) {{"), Some("}")),
            Self::Fortran { .. } => (format!("do {counter} = 0, {}", count - 1), Some("end do")),
            Self::Python => (format!("for {counter} in range({count}):"), None),
        }
    }

    /// The lines that open a routine, and any that closes it.
    pub fn frame(self, name: &str, routine: &Routine) -> (Vec<String>, Option<String>) {
        let results = routine.purpose.results().iter().map(|(result, _)| *result);
        match self {
            Self::C => {
                let inputs =
                    format!("const double *{STATE}, double {START}, double {LENGTH}, const double *{PARAMETERS}");
                let results = list(results.map(|result| format!("double *{result}")));
                (vec![format!("void {name}({inputs}, {results})"), "{".into()], Some("}".into()))
            }
            Self::Fortran { .. } => (
                vec![format!("subroutine {name}({})", list(INPUTS.into_iter().chain(results)))],
                Some(format!("end subroutine {name}")),
            ),
            Self::Python => {
                let inputs = list(INPUTS.map(|input| format!("{input}: ArrayLike")));
                let arrays = list(results.map(|_| "np.ndarray"));
                let returned = if arrays.contains(',') { format!("tuple[{arrays}]") } else { arrays };
                (vec![format!("def {name}({inputs}) -> {returned}:")], None)
            }
        }
    }

    /// The lines inside a routine that come before its statements, and any after them.
    pub fn declarations(self, routine: &Routine, sizes: Sizes) -> (Vec<String>, Option<String>) {
        match self {
            Self::C => (c_declarations(routine), None),
            Self::Fortran { .. } => (fortran_declarations(routine, sizes), None),
            Self::Python => {
                let results = routine.purpose.results().iter().map(|(result, _)| result);
                (python_declarations(routine, sizes), Some(format!("return {}", list(results))))
            }
        }
    }
}

fn c_declarations(routine: &Routine) -> Vec<String> {
    let array = |(name, shape): &(String, Vec<usize>)| {
        format!("double {name}[{}];", Vec::from_iter(shape.iter().map(usize::to_string)).join("]["))
    };
    let unused = INPUTS.into_iter().filter(|input| !routine.reads(input, None)).map(|input| format!("(void){input};"));
    routine.arrays.iter().map(array).chain(unused).collect()
}

fn fortran_declarations(routine: &Routine, Sizes { unknowns, .. }: Sizes) -> Vec<String> {
    let result = |(name, indices): &(&str, usize)| match indices {
        0 => name.to_string(),
        _ => format!("{name}({})", list(vec![unknowns; *indices])),
    };
    let mut lines = vec![
        "implicit none".into(),
        format!("double precision, intent(in) :: {STATE}({unknowns}), {START}, {LENGTH}, {PARAMETERS}(*)"),
        format!("double precision, intent(out) :: {}", list(routine.purpose.results().iter().map(result))),
    ];
    lines.extend(routine.counters().iter().map(|counter| format!("integer :: {counter}")));
    for (name, shape) in &routine.arrays {
        lines.push(format!(
            "double precision :: {name}({})",
            list(shape.iter().rev().map(|size| format!("0:{}", size - 1)))
        ));
    }
    let variables = Vec::from_iter(routine.variables());
    lines.extend(variables.chunks(DECLARED_TOGETHER).map(|names| format!("double precision :: {}", list(names))));
    lines
}

fn python_declarations(routine: &Routine, Sizes { unknowns, parameters }: Sizes) -> Vec<String> {
    let mut lines = Vec::from(INPUTS.map(|input| format!("{input} = np.asarray({input}, dtype=float)")));
    lines.extend([
        format!("if {STATE}.shape[-1:] != ({unknowns},) or {PARAMETERS}.shape[-1:] != ({parameters},):"),
        format!("    raise ValueError(\"the last axes must have {unknowns} unknowns and {parameters} parameters\")"),
        format!(
            "shape = np.broadcast_shapes({STATE}.shape[:-1], {START}.shape, {LENGTH}.shape, {PARAMETERS}.shape[:-1])"
        ),
    ]);
    for (name, indices) in routine.purpose.results() {
        let shape =
            if *indices == 0 { "shape".into() } else { format!("(*shape, {})", list(vec![unknowns; *indices])) };
        lines.push(format!("{name} = np.empty({shape})"));
    }
    lines.extend(routine.arrays.iter().map(|(name, _)| format!("{name} = {{}}")));
    lines
}
