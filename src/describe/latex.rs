//! The pieces of a formula in LaTeX with amsmath, and where a long one is broken.
//!
//! A line cannot be broken inside braces, or between `\left` and `\right`. So only short pieces stand there.

/// These mark where a line may be broken.
pub const BEFORE_TERM: &str = "\u{1}";
const BEFORE_FACTOR: &str = "\u{2}";
const MARKS: [char; 2] = ['\u{1}', '\u{2}'];
/// The widths, in characters, of a piece that is never broken, and of a line of the class `article`.
const SHORT: usize = 32;
const LINE: usize = 66;

const GREEK: [(&str, char); 33] = [
    ("alpha", 'α'),
    ("beta", 'β'),
    ("gamma", 'γ'),
    ("delta", 'δ'),
    ("epsilon", 'ε'),
    ("zeta", 'ζ'),
    ("eta", 'η'),
    ("theta", 'θ'),
    ("iota", 'ι'),
    ("kappa", 'κ'),
    ("lambda", 'λ'),
    ("mu", 'μ'),
    ("nu", 'ν'),
    ("xi", 'ξ'),
    ("pi", 'π'),
    ("rho", 'ρ'),
    ("sigma", 'σ'),
    ("tau", 'τ'),
    ("phi", 'φ'),
    ("chi", 'χ'),
    ("psi", 'ψ'),
    ("omega", 'ω'),
    ("Gamma", 'Γ'),
    ("Delta", 'Δ'),
    ("Theta", 'Θ'),
    ("Lambda", 'Λ'),
    ("Xi", 'Ξ'),
    ("Pi", 'Π'),
    ("Sigma", 'Σ'),
    ("Phi", 'Φ'),
    ("Psi", 'Ψ'),
    ("Omega", 'Ω'),
    ("mu", 'µ'),
];

#[derive(Clone, Copy)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

/// About how many characters wide a formula is set.
fn width(formula: &str) -> usize {
    let printed = |text: &str| text.chars().filter(|c| !"{}^_,".contains(*c) && !MARKS.contains(c)).count();
    let after_backslash = |piece: &str| {
        let (command, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(piece.len()));
        let is_letter = GREEK.iter().any(|(name, _)| *name == command);
        usize::from(is_letter) + printed(rest)
    };
    let (first, rest) = formula.split_once('\\').unwrap_or((formula, ""));
    printed(first) + rest.split('\\').map(after_backslash).sum::<usize>()
}

fn is_short(formula: &str) -> bool {
    width(formula) <= SHORT
}

/// On one line.
pub fn unbroken(formula: &str) -> String {
    formula.replace(BEFORE_TERM, "").replace(BEFORE_FACTOR, "\\,")
}

/// A word of a name, in this font unless it is one letter.
fn word(word: &str, font: &str) -> String {
    let letter = |c: char| match GREEK.iter().find(|(_, own)| *own == c) {
        Some((name, _)) => format!("{{\\{name}}}"),
        None if c == '_' => "\\_".into(),
        None if c.is_ascii() => c.into(),
        None => format!("\\text{{{c}}}"),
    };
    let letters: String = word.chars().map(letter).collect();
    match word.chars().count() {
        _ if GREEK.iter().any(|(name, _)| *name == word) => format!("\\{word}"),
        1 => letters,
        _ => format!("\\{font}{{{letters}}}"),
    }
}

/// What follows an underscore is a subscript, as are digits at the end. `m_hat` has a hat.
pub fn name(name: &str) -> String {
    let before_digits = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match name.split_once('_').unwrap_or(name.split_at(before_digits.len())) {
        ("", _) | (_, "") => word(name, "mathit"),
        (base, accent @ ("hat" | "bar" | "tilde")) => format!("\\{accent}{{{}}}", word(base, "mathit")),
        (base, subscript) => format!("{}_{{{}}}", word(base, "mathit"), word(subscript, "mathrm")),
    }
}

pub fn bracketed(formula: &str, bracket: Bracket) -> String {
    let [open, close] = match bracket {
        Bracket::Round => ["(", ")"],
        Bracket::Square => ["[", "]"],
        Bracket::Curly => ["\\{", "\\}"],
    };
    match is_short(formula) {
        true => format!("\\left{open}{}\\right{close}", unbroken(formula)),
        false => format!("\\Bigl{open}{formula}\\Bigr{close}"),
    }
}

pub fn call(function: &str, arguments: &str) -> String {
    let function = if function == "log" { "ln".into() } else { function.replace('_', "\\_") };
    format!("\\operatorname{{{function}}}{}", bracketed(arguments, Bracket::Round))
}

pub fn raised(base: &str, exponent: &str) -> String {
    format!("{base}^{{{}}}", unbroken(exponent))
}

/// `None` if the radicand is too long to stand under the sign.
pub fn root(radicand: &str) -> Option<String> {
    is_short(radicand).then(|| format!("\\sqrt{{{}}}", unbroken(radicand)))
}

/// Of factors. Those that fit make a fraction, and the others follow it.
pub fn quotient(mut above: Vec<String>, mut below: Vec<String>) -> String {
    // Side by side, two numbers would read as one.
    for factor in above.iter_mut().skip(1).chain(below.iter_mut().skip(1)) {
        if factor.starts_with(|c: char| c.is_ascii_digit()) {
            *factor = bracketed(factor, Bracket::Round);
        }
    }
    if below.is_empty() {
        return above.join(BEFORE_FACTOR);
    }
    let [(top, after), (bottom, divisors)] = [above, below].map(|side| {
        let mut taken = 0;
        let fits = |factor: &String| (taken + width(factor) <= SHORT).then(|| taken += width(factor)).is_some();
        side.into_iter().partition::<Vec<_>, _>(fits)
    });
    let has_line = !bottom.is_empty();
    let [top, bottom] = [top, bottom].map(|side| match &side[..] {
        [] => "1".into(),
        // The line of a fraction does the work of a bracket.
        [only]
            if has_line
                && let Some(sum) = only.strip_prefix("\\left(").and_then(|rest| rest.strip_suffix("\\right)")) =>
        {
            sum.into()
        }
        _ => unbroken(&side.join("\\,")),
    });
    let fraction = if has_line { format!("\\frac{{{top}}}{{{bottom}}}") } else { top };
    let divisors = divisors.iter().map(|divisor| raised(&bracketed(divisor, Bracket::Square), "-1"));
    let factors = Some(fraction).filter(|fraction| fraction != "1").into_iter().chain(after).chain(divisors);
    factors.collect::<Vec<_>>().join(BEFORE_FACTOR)
}

/// The lines of a formula, for an environment that aligns them. A term stays whole unless it is longer than a line.
fn broken(formula: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for term in formula.split(BEFORE_TERM) {
        let pieces = if width(term) > LINE { term.split(BEFORE_FACTOR).collect() } else { vec![term] };
        for (index, piece) in pieces.into_iter().map(unbroken).enumerate() {
            let line = lines.last_mut().expect("there is a first line");
            match (line.is_empty() || width(line) + width(&piece) <= LINE, index) {
                (true, 0) => *line += &piece,
                (true, _) => *line += &format!("\\,{piece}"),
                (false, 0) => lines.push(format!("\\quad{piece}")),
                (false, _) => lines.push(format!("\\quad \\times {piece}")),
            }
        }
    }
    lines
}

/// A formula on display, on one line of the file.
pub fn display(formula: &str) -> String {
    match &broken(formula)[..] {
        [line] => format!("\\[ {line} \\]\n"),
        lines => format!("\\[ \\begin{{aligned}} & {} \\end{{aligned}} \\]\n", lines.join(" \\\\ & ")),
    }
}
