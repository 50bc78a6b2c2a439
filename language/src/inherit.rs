//! The statements of a model: its own, and those of the sources that it extends.

use crate::statement::{Body, Statement};
use crate::{Error, FURTHER_LIMIT, Library, SECTION_ANGLE, Source, nearest};

pub const BUILT_IN: [&str; 3] = ["L", "x", "pi"];
/// The most sources of a model, statements in them all, and terms.
pub const SOURCE_LIMIT: usize = 64;
const STATEMENT_LIMIT: usize = 4000;
const TERM_LIMIT: usize = 200;
const TOTAL_LIMIT: usize = 32;
const PART_LIMIT: usize = 32;

pub type Entry<'a> = (Statement, &'a Source);

/// Names of one space replace each other: a model may turn a parameter into a definition.
#[derive(PartialEq)]
pub enum Space {
    Value,
    Term,
    Limit,
    Output,
    Total,
    Part,
    Source,
    Table,
    Other,
}

pub fn space(body: &Body) -> Space {
    match body {
        Body::Field | Body::Further(_) | Body::Parameter(_) | Body::Definition(_) => Space::Value,
        Body::Term { .. } | Body::Ends(_) => Space::Term,
        Body::Total { .. } => Space::Total,
        Body::Limit { .. } => Space::Limit,
        Body::Output => Space::Output,
        Body::Part(..) => Space::Part,
        Body::Source(_) => Space::Source,
        Body::Table(_) => Space::Table,
        _ => Space::Other,
    }
}

#[derive(Default)]
pub struct Inheritance<'a> {
    /// In the order met, each with whether it is done.
    pub sources: Vec<(&'a Source, bool)>,
    pub entries: Vec<Entry<'a>>,
    statements: usize,
}

impl<'a> Inheritance<'a> {
    /// Adds the statements of `source` to those of the sources it extends.
    pub fn add(&mut self, library: &'a Library, source: &'a Source) -> Result<(), Error> {
        let own = self.sources.len();
        self.sources.push((source, false));
        let statements = source.statements()?;
        let all: Vec<&Statement> = statements.iter().flat_map(Statement::with_inner).collect();
        if let Some(extra) = all.get(STATEMENT_LIMIT.saturating_sub(self.statements)) {
            return Err(
                source.error(&extra.span, format!("too large: a model has {STATEMENT_LIMIT} statements at most"))
            );
        }
        self.statements += all.len();
        let (parents, statements): (Vec<_>, Vec<_>) =
            statements.into_iter().partition(|s| matches!(s.body, Body::Extends));
        for Statement { name, span, .. } in &parents {
            let Some(parent) = library.parent(source, name) else {
                let hint = nearest(name, library.sources.iter().map(|source| &source.name));
                return Err(source.error(span, format!("there is no model `{name}` to extend{hint}")));
            };
            match self.sources.iter().find(|(other, _)| other.file == parent.file) {
                Some((_, false)) => return Err(source.error(span, format!("`{name}` extends itself"))),
                Some(_) => {}
                None if self.sources.len() == SOURCE_LIMIT => {
                    return Err(source.error(span, format!("too large: a model has {SOURCE_LIMIT} sources at most")));
                }
                None => self.add(library, parent)?,
            }
        }
        statements.into_iter().try_for_each(|statement| self.add_statement(statement, source))?;
        self.sources[own].1 = true;
        Ok(())
    }

    pub fn add_statement(&mut self, new: Statement, source: &'a Source) -> Result<(), Error> {
        let Statement { name, span, body } = &new;
        let entries = &mut self.entries;
        if matches!(body, Body::Remove) {
            if !entries.iter().any(|(old, _)| old.name == *name) {
                let hint = nearest(name, entries.iter().map(|(old, _)| &old.name));
                return Err(source.error(span, format!("there is no `{name}` to remove{hint}")));
            }
            entries.retain(|(old, _)| old.name != *name);
            return Ok(());
        }
        let is_taken =
            BUILT_IN.contains(&name.as_str()) || name == SECTION_ANGLE && !matches!(body, Body::Definition(_));
        if space(body) == Space::Value && is_taken {
            return Err(source.error(span, format!("`{name}` is built in; choose another name")));
        }
        let is_other_further = |(old, _): &&Entry| matches!(old.body, Body::Further(_)) && old.name != *name;
        if matches!(body, Body::Further(_)) && entries.iter().filter(is_other_further).count() >= FURTHER_LIMIT {
            let limit = format!("a model has {FURTHER_LIMIT} fields and unknowns at most, beside u and w");
            return Err(source.error(span, format!("too large: `{name}` is one too many; {limit}")));
        }
        let limits = [
            (Space::Term, TERM_LIMIT, "terms"),
            (Space::Total, TOTAL_LIMIT, "totals"),
            (Space::Part, PART_LIMIT, "parts"),
        ];
        for (kind, limit, things) in limits {
            if space(body) == kind && entries.iter().filter(|(old, _)| space(&old.body) == kind).count() >= limit {
                return Err(source.error(span, format!("too large: a model has {limit} {things} at most")));
            }
        }
        match entries.iter_mut().find(|(old, _)| old.name == *name && space(&old.body) == space(body)) {
            Some((_, from)) if from.file == source.file => {
                return Err(source.error(span, format!("`{name}` stands twice in this file; keep one")));
            }
            Some(old) => *old = (new, source),
            None => entries.push((new, source)),
        }
        Ok(())
    }
}
