//! The one printer of routines, for every dialect.

use super::dialect::{Dialect, Layout, Sizes};
use super::routine::{Formula, Routine, Statement};
use gradbeam_language::Operator;

/// How tightly a formula binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    /// It begins with a minus.
    Signed,
    Sum,
    Product,
    Atom,
}

pub struct Printer {
    dialect: Dialect,
    layout: Layout,
    sizes: Sizes,
    pub text: String,
}

/// Lines of at most `width`, broken at spaces. A word that is longer has a line of its own.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = text;
    while rest.len() > width {
        let indent = rest.len() - rest.trim_start().len();
        let spaces = || rest.match_indices(' ').map(|(at, _)| at).filter(|at| *at > indent);
        let Some(at) = spaces().take_while(|at| *at <= width).last().or_else(|| spaces().next()) else { break };
        lines.push(rest[..at].into());
        rest = &rest[at + 1..];
    }
    lines.push(rest.into());
    lines
}

/// A text that is harmless in any comment: plain ASCII, with nothing that C joins lines by.
fn harmless(text: &str) -> String {
    let plain = |c: char| match c {
        '\\' => "/".into(),
        ' '..='~' => c.to_string(),
        _ if c.is_whitespace() => " ".into(),
        _ => format!("<U+{:04X}>", u32::from(c)),
    };
    text.chars().map(plain).collect::<String>().replace("??", "? ?")
}

impl Printer {
    pub fn new(dialect: Dialect, sizes: Sizes) -> Self {
        Self { dialect, layout: dialect.layout(), sizes, text: String::new() }
    }

    pub fn blank_line(&mut self) {
        self.text.push('\n');
    }

    /// A line of comment, which goes on further in if it is an indented one.
    pub fn comment(&mut self, depth: usize, text: &str) {
        let Layout { width, margin, comment, indent, .. } = self.layout;
        let indent = indent.repeat(depth);
        // In fixed form the mark stands in the first column.
        let start = if margin.is_empty() { format!("{indent}{comment} ") } else { format!("{comment} {indent}") };
        let hanging = if text.starts_with(' ') { "      " } else { "" };
        let room = width - start.len() - hanging.len();
        let lines = wrapped(&harmless(text), room);
        let pieces = lines
            .iter()
            .flat_map(|line| (0..line.len().max(1)).step_by(room).map(move |at| &line[at..line.len().min(at + room)]));
        for (index, piece) in pieces.enumerate() {
            self.text += format!("{start}{}{piece}", if index == 0 { "" } else { hanging }).trim_end();
            self.text.push('\n');
        }
    }

    /// A statement, on as many lines as it needs.
    pub fn line(&mut self, depth: usize, statement: &str) {
        let Layout { width, margin, resumes, goes_on, indent, .. } = self.layout;
        let [first, further] =
            [(margin, depth), (resumes, depth + 1)].map(|(start, depth)| start.to_string() + &indent.repeat(depth));
        let lines = wrapped(statement, width - further.len() - goes_on.len());
        self.text += &format!("{first}{}\n", lines.join(&format!("{goes_on}\n{further}")));
    }

    pub fn routine(&mut self, name: &str, routine: &Routine) {
        let (opening, closing) = self.dialect.frame(name, routine);
        let (declarations, last) = self.dialect.declarations(routine, self.sizes);
        for line in opening {
            // Only Fortran limits a line, and a signature reads best whole.
            match self.dialect {
                Dialect::Fortran { .. } => self.line(0, &line),
                _ => self.text += &format!("{line}\n"),
            }
        }
        declarations.iter().for_each(|line| self.line(1, line));
        self.statements(1, &routine.body);
        last.iter().for_each(|line| self.line(1, line));
        closing.iter().for_each(|line| self.line(0, line));
    }

    fn statements(&mut self, depth: usize, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Comment(text) => {
                    self.blank_line();
                    self.comment(depth, text);
                }
                Statement::Assign(place, formula) => {
                    let target = self.dialect.place(place, self.sizes);
                    self.line(depth, &self.dialect.assignment(place, &target, &self.formula(formula).0));
                }
                Statement::Loop { counter, count, body } => {
                    let (opening, closing) = self.dialect.repetition(counter, *count);
                    self.line(depth, &opening);
                    self.statements(depth + 1, body);
                    closing.iter().for_each(|line| self.line(depth, line));
                }
            }
        }
    }

    /// The brackets keep the order of the operations, and with it their round-off.
    fn formula(&self, formula: &Formula) -> (String, Level) {
        let within =
            |(text, level): (String, Level), needed: Level| if level < needed { format!("({text})") } else { text };
        match formula {
            Formula::Number(value) if *value < 0.0 => (format!("-{}", self.dialect.number(-value)), Level::Signed),
            Formula::Number(value) => (self.dialect.number(value.abs()), Level::Atom),
            Formula::Read(place) => (self.dialect.place(place, self.sizes), Level::Atom),
            Formula::Negate(a) => (format!("-{}", within(self.formula(a), Level::Product)), Level::Signed),
            Formula::Sign(a) => (self.dialect.sign(&self.formula(a).0), Level::Atom),
            Formula::Call(function, a) => {
                (format!("{}({})", self.dialect.function(*function), self.formula(a).0), Level::Atom)
            }
            Formula::Binary(operator, both) => {
                let [mut a, mut b] = both.each_ref().map(|operand| self.formula(operand));
                if let Some(function) = self.dialect.function_for(*operator) {
                    return (format!("{function}({}, {})", a.0, b.0), Level::Atom);
                }
                let (sign, left, right, level) = match operator {
                    Operator::Add => ("+", Level::Signed, Level::Product, Level::Sum),
                    Operator::Subtract => ("-", Level::Signed, Level::Product, Level::Sum),
                    Operator::Multiply => ("*", Level::Product, Level::Atom, Level::Product),
                    Operator::Divide => ("/", Level::Product, Level::Atom, Level::Product),
                    _ => ("**", Level::Atom, Level::Atom, Level::Product),
                };
                if matches!(operator, Operator::Add | Operator::Multiply) && b.1 == level && a.1 > level {
                    std::mem::swap(&mut a, &mut b);
                }
                (format!("{} {sign} {}", within(a, left), within(b, right)), level)
            }
        }
    }
}
