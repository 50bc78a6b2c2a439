//! Errors that know their place in a text.

/// A range of bytes in a text.
pub type Span = std::ops::Range<usize>;

/// A mistake in a text whose name is not yet known.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    pub span: Span,
    pub message: String,
}

impl Fault {
    pub fn new(span: &Span, message: impl Into<String>) -> Self {
        Self { span: span.clone(), message: message.into() }
    }
}

/// A mistake in a file, with its line and column.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{file}:{line}:{column}: {message}\n{excerpt}")]
pub struct Error {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub message: String,
    excerpt: String,
}

impl Error {
    pub fn new(file: &str, text: &str, fault: Fault) -> Self {
        let (before, after) = text.split_at(text.floor_char_boundary(fault.span.start));
        let head = before.rsplit('\n').next().unwrap_or_default();
        let shown = |c: char| if c.is_control() { ' ' } else { c };
        let lead: String = head.chars().skip(head.chars().count().saturating_sub(80)).map(shown).collect();
        let tail: String = after.chars().take_while(|c| *c != '\n').take(80).map(shown).collect();
        Self {
            file: file.into(),
            line: before.matches('\n').count() + 1,
            column: head.chars().count() + 1,
            message: fault.message,
            excerpt: format!("  {lead}{tail}\n  {}^", " ".repeat(lead.chars().count())),
        }
    }
}

/// "; did you mean `…`?" for the candidate nearest to `name`, or nothing when none is near.
pub fn nearest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> String {
    let distance = |other: &str| {
        let folded = strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
        (folded, strsim::damerau_levenshtein(name, other), other.len().abs_diff(name.len()))
    };
    let reach = 1 + name.chars().count() / 4;
    candidates
        .into_iter()
        .filter(|other| other.as_ref() != name && other.as_ref().len().abs_diff(name.len()) <= 8)
        .map(|other| (distance(other.as_ref()), other))
        .filter(|((folded, ..), _)| *folded <= reach)
        .min_by_key(|(distance, _)| *distance)
        .map_or_else(String::new, |(_, other)| format!("; did you mean `{}`?", other.as_ref()))
}
