//! The paper's nodal unknowns: u, u′, u″, w, w′, w″ at the left node, then at the right one. A further field follows w at each
//! node, and the unknown numbers come last.

use gradbeam_kernel::Model;
use gradbeam_language as language;

/// A field has so many unknowns at a node.
pub const AT_NODE: usize = 3;

/// One nodal unknown.
#[derive(Debug, Clone, Copy)]
pub struct Unknown {
    /// Among the model's `fields`.
    pub field: usize,
    /// `None` for a number.
    pub node: Option<usize>,
    pub order: usize,
}

/// The nodal unknowns of a model's element.
#[derive(Clone, Copy)]
pub struct Unknowns<'m>(pub &'m language::Model);

impl Unknowns<'_> {
    /// For each of the `fields` of a beam's model, how many of its highest derivatives at the left node are not used.
    pub fn lost_degrees(model: &Model) -> Vec<usize> {
        let joints = model.source().is_extended().then(|| model.extension().joints.as_ref()).flatten();
        [0, 0].into_iter().chain(joints.into_iter().flat_map(|joints| joints.lost.clone())).collect()
    }

    pub fn all(self) -> Vec<Unknown> {
        let is_field = |field: &usize| *field < 2 || self.0.further[field - 2].is_field;
        let (fields, numbers): (Vec<usize>, Vec<usize>) = (0..self.0.fields.len()).partition(is_field);
        let of_field =
            |node: usize, field: usize| (0..AT_NODE).map(move |order| Unknown { field, node: Some(node), order });
        let at_nodes = (0..2).flat_map(|node| fields.iter().flat_map(move |field| of_field(node, *field)));
        at_nodes.chain(numbers.into_iter().map(|field| Unknown { field, node: None, order: 0 })).collect()
    }

    pub fn names(self) -> Vec<String> {
        let name = |Unknown { field, node, order }| {
            format!("{}{}{}", self.0.fields[field], node.map_or("", |node| ["1", "2"][node]), "'".repeat(order))
        };
        self.all().into_iter().map(name).collect()
    }

    /// The size of each that changes the slopes, or a further unknown, by about one. Entries times these are comparable.
    pub fn sizes(self, length: f64) -> Vec<f64> {
        self.all().into_iter().map(|own| length.powi(i32::from(own.field < 2) - own.order as i32)).collect()
    }

    /// A state from the twelve values of u and w, and from a value for each other unknown.
    pub fn state(self, plain: &[f64; 12], mut of_further: impl FnMut(Unknown) -> f64) -> Vec<f64> {
        let mut plain = plain.iter();
        self.all()
            .into_iter()
            .map(|own| if own.field < 2 { *plain.next().unwrap_or(&0.0) } else { of_further(own) })
            .collect()
    }
}

/// Of an entry of the residual, or with a column of the tangent, where the unknowns have these names.
pub fn entry_name(names: &[String], row: usize, column: Option<usize>) -> String {
    match column {
        Some(column) => format!("K[{}, {}]", names[row], names[column]),
        None => format!("r[{}]", names[row]),
    }
}

/// n·(n − 1)·…, with `count` factors: what so many derivatives of ξⁿ bring down.
pub fn falling_factorial(n: usize, count: usize) -> f64 {
    (0..count).map(|i| n as f64 - i as f64).product()
}
