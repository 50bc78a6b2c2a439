//! TOML with the place of every value, so that each message can point at its line.

use super::origin::{File, Origin, Written};
use crate::error::Error;
use gradbeam_language::nearest;
use std::sync::Arc;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A key and its value.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    file: &'a Arc<File>,
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
    key_span: (usize, usize),
}

pub fn parse(file: &Arc<File>) -> Result<Spanned<DeValue<'_>>, Error> {
    let table = DeTable::parse(&file.text).map_err(|error| {
        let at = error.span().unwrap_or_default().start;
        let hint = if error.message().contains("duplicate") { "" } else { hint_for(line_at(&file.text, at)) };
        Origin::File(file.clone(), at..at).error(format!("{}{hint}", error.message()))
    })?;
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

fn line_at(text: &str, byte: usize) -> &str {
    let start = text[..text.floor_char_boundary(byte)].rfind('\n').map_or(0, |newline| newline + 1);
    text[start..].lines().next().unwrap_or_default()
}

/// Advice for a line that is no TOML, if its value is a bare word or number.
fn hint_for(line: &str) -> &'static str {
    let code = line.split('#').next().unwrap_or_default();
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    if value.is_empty() || value.starts_with(['"', '\'', '[', '{']) {
        ""
    } else if value.contains(',') {
        "; write numbers with a decimal point"
    } else {
        "; a number reads 0.5 or 1e5, and a unit or an expression needs quotes, as in \"90 deg\""
    }
}

impl<'a> Item<'a> {
    pub fn root(file: &'a Arc<File>, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { file, key: "the case", value, key_span: (0, 0) }
    }

    pub fn origin(&self) -> Origin {
        Origin::File(self.file.clone(), self.value.span())
    }

    pub fn key_origin(&self) -> Origin {
        Origin::File(self.file.clone(), self.key_span.0..self.key_span.1)
    }

    fn expected(&self, what: &str) -> Error {
        self.origin().error(format!("`{}` must be {what}, not this {}", self.key, self.value.get_ref().type_str()))
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    /// The items of a table, in the order of the file.
    pub fn entries(&self) -> Result<Vec<Self>, Error> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.expected(&format!("a table, written [{}]", self.key)))?;
        let item = |(key, value): (&'a Spanned<_>, _)| Self {
            file: self.file,
            key: AsRef::<str>::as_ref(key.get_ref()),
            value,
            key_span: (key.span().start, key.span().end),
        };
        let mut items: Vec<Self> = table.iter().map(item).collect();
        items.sort_by_key(|item| item.key_span);
        Ok(items)
    }

    /// The items of a table that may have these keys and no others.
    pub fn fields<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<Self>; N], Error> {
        let entries = self.only(&keys)?;
        Ok(keys.map(|key| entries.iter().find(|item| item.key == key).copied()))
    }

    /// The items of a table that may have these keys and no others, in the order of the file.
    pub fn only(&self, keys: &[&str]) -> Result<Vec<Self>, Error> {
        let entries = self.entries()?;
        if let Some(stray) = entries.iter().find(|item| !keys.contains(&item.key)) {
            let known = keys.join(", ");
            let hint = nearest(stray.key, keys);
            let message = format!("unknown key `{}` in {}, which takes: {known}{hint}", stray.key, self.key);
            return Err(stray.key_origin().error(message));
        }
        Ok(entries)
    }

    pub fn require(&self, item: Option<Self>, key: &str) -> Result<Self, Error> {
        item.ok_or_else(|| self.origin().error(format!("{} needs `{key}`; add it", self.key)))
    }

    pub fn list(&self, what: &str) -> Result<Vec<Self>, Error> {
        let array = self.value.get_ref().as_array().ok_or_else(|| self.expected(what))?;
        Ok(array.iter().map(|value| Self { value, ..*self }).collect())
    }

    pub fn text(&self) -> Result<&'a str, Error> {
        self.value.get_ref().as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    /// One of several words.
    pub fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T, Error> {
        let word = self.text()?;
        let names: Vec<&str> = options.iter().map(|(name, _)| *name).collect();
        let unknown =
            || self.origin().error(format!("`{}` is one of: {}{}", self.key, names.join(", "), nearest(word, &names)));
        options.iter().find(|(name, _)| *name == word.trim()).map(|(_, chosen)| *chosen).ok_or_else(unknown)
    }

    pub fn flag(&self) -> Result<bool, Error> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    /// A number, or an expression in quotes.
    pub fn written(&self) -> Result<Written, Error> {
        let number = match self.value.get_ref() {
            DeValue::String(text) => return Written::parse(text, self.origin()),
            DeValue::Integer(whole) if whole.radix() != 10 => {
                i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|whole| whole as f64)
            }
            DeValue::Integer(whole) => whole.as_str().parse().ok(),
            DeValue::Float(real) => real.as_str().parse().ok(),
            _ => return Err(self.expected("a number, or an expression in quotes")),
        };
        let number = number.filter(|number: &f64| number.is_finite());
        let number = number
            .ok_or_else(|| self.origin().error(format!("`{}` is NaN or infinite; give a finite number", self.key)))?;
        Ok(Written::number(number, self.origin()))
    }
}
