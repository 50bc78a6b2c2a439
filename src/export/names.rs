//! Names that are safe in every language.

use foldhash::HashSet;

/// Of a variable. With its number it fits a line of fixed-form Fortran.
const NAME_LIMIT: usize = 28;

/// Gives out the variables of one routine.
#[derive(Default)]
pub struct Variables {
    /// In lower case, since Fortran knows no other.
    taken: HashSet<String>,
    temporaries: usize,
}

/// A name that came from a model. It ends in an underscore, as no keyword, no library's name and none of our own does.
pub fn of_model(name: &str) -> String {
    let plain = name.chars().filter_map(|c| match c {
        '.' | ' ' => Some('_'),
        _ => (c.is_ascii_alphanumeric() || c == '_').then_some(c),
    });
    let plain: String = plain.skip_while(|c| !c.is_ascii_alphabetic()).take(NAME_LIMIT).collect();
    format!("{}_", if plain.is_empty() { "value" } else { &plain })
}

impl Variables {
    /// The name itself if it is free, and else that name with a number.
    pub fn named(&mut self, name: &str) -> String {
        let numbered = (2..).map(|number| format!("{name}{number}_"));
        let mut choices = [name.to_string()].into_iter().chain(numbered);
        choices.find(|choice| self.taken.insert(choice.to_ascii_lowercase())).unwrap_or_default()
    }

    pub fn temporary(&mut self) -> String {
        self.temporaries += 1;
        format!("t{}", self.temporaries)
    }
}
