//! A model's module, and the list of models. Terms that several models share are emitted once.

use crate::algebra::Refusal;
use crate::discretise::discretise;
use crate::emit::{count, number};
use crate::vary::Varied;
use crate::{Error, pointwise, strong_form, survey};
use gradbeam_language::{Model, Term};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::collections::HashMap;
use symbolica::prelude::Atom;

pub fn module_name(model: &str) -> String {
    if model == "joint" { model.into() } else { format!("model_{model}") }
}

/// What decides a term's code: whether it is internal, and its stresses, variations and marks.
type Content = (bool, Vec<String>, Vec<(Atom, Vec<Atom>, bool)>);

#[derive(Default)]
pub struct Registry {
    models: Vec<String>,
    /// The path of each term's module, and the fields of its `Term` that come with the code.
    terms: HashMap<Content, (TokenStream, TokenStream)>,
}

impl Registry {
    /// The path of the term's module and the facts about its code. A new module is added to `modules`.
    fn term(
        &mut self,
        model: &Model,
        term: &Term,
        varied: &Varied,
        symmetric: bool,
        modules: &mut Vec<TokenStream>,
    ) -> Result<(TokenStream, TokenStream), Refusal> {
        let parameters = model.graph.parameters([term.work]);
        let factors =
            varied.factors.iter().map(|factor| (factor.stress.clone(), factor.variation.clone(), factor.iterated));
        let content = (term.internal, parameters.clone(), factors.collect());
        if let Some(known) = self.terms.get(&content) {
            return Ok(known.clone());
        }
        let discretised = discretise(varied, &parameters, term.internal, symmetric)?;
        let plain = term.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let module = if plain { format_ident!("term_{}", term.name) } else { format_ident!("term{}", modules.len()) };
        let (doc, code) = (format!(" `{}: {}`", term.name, term.text), &discretised.code);
        modules.push(quote!(#[doc = #doc] pub mod #module { use crate::prelude::*; #code }));
        let switches = survey::switches(varied, &parameters).into_iter().map(|set| quote!(&[#(#set),*]));
        let (points, factors, [alone, both]) =
            (count(discretised.points), count(discretised.factors), discretised.operations.map(count));
        let (expanded, polynomial, displacements) =
            (discretised.expanded, varied.degree().is_some(), varied.couples_displacements());
        let objective = survey::objective(model, term);
        let facts = quote! {
            parameters: &[#(#parameters),*], switches: &[#(#switches),*], factors: #factors, points: #points,
            polynomial: #polynomial, expanded: #expanded, couples_displacements: #displacements,
            symmetric: #symmetric, objective: #objective, operations: [#alone, #both]
        };
        let owner = format_ident!("{}", module_name(&model.name));
        Ok(self.terms.entry(content).or_insert((quote!(super::#owner::#module), facts)).clone())
    }

    pub fn add(&mut self, model: &Model) -> Result<TokenStream, Error> {
        let vary = |term: &Term| Varied::new(model, term).map_err(|cause| term.error(cause.to_string()));
        let varied = model.all_terms().map(vary).collect::<Result<Vec<_>, _>>()?;
        let symmetric: Vec<bool> = varied.iter().map(|term| survey::symmetric(model, &[term])).collect();
        let (conservative, power) = (survey::conservative(model, &varied, &symmetric), survey::curvature_power(model));
        let (mut modules, mut terms, mut paths) = (Vec::new(), Vec::new(), Vec::new());
        for (i, term) in model.all_terms().enumerate() {
            let made = self.term(model, term, &varied[i], symmetric[i], &mut modules);
            let (path, facts) = made.map_err(|cause| term.error(cause.to_string()))?;
            let (name, conservative, [stretch, rate, curvature]) =
                (&term.name, conservative[i], survey::ties(model, term, power));
            let joins =
                i.checked_sub(model.terms.len()).into_iter().flat_map(|joined| model.joined[joined].0.map(count));
            let ties = quote!([#stretch, #rate, #curvature]);
            terms.push(
                quote!(Term { name: #name, joins: &[#(#joins),*], #facts, conservative: #conservative, ties: #ties }),
            );
            paths.push(path);
        }
        let whole = whole_model(model, &varied, &terms, &paths, power)
            .map_err(|cause| Error::Model { model: model.name.clone(), cause })?;
        self.models.push(module_name(&model.name));
        Ok(quote!(#whole #(#modules)*))
    }

    pub fn root<'a>(&self, modules: impl Iterator<Item = &'a str>) -> TokenStream {
        let modules = modules.map(|name| (format_ident!("{name}"), format!("{name}.rs")));
        let modules = modules.map(|(name, file)| quote!(pub mod #name { use crate::prelude::*; include!(#file); }));
        let models: Vec<_> = self.models.iter().map(|name| format_ident!("{name}")).collect();
        quote! {
            use crate::prelude::*;
            #(#modules)*
            pub static KERNELS: &[&Kernel] = &[#(&#models::KERNEL),*];
            /// The code of `KERNELS[index]`.
            pub fn code<V: Real, const TANGENT: bool>(index: usize) -> Code<V> {
                [#(#models::code::<V, TANGENT>),*][index]()
            }
        }
    }
}

fn whole_model(
    model: &Model,
    varied: &[Varied],
    terms: &[TokenStream],
    paths: &[TokenStream],
    power: f64,
) -> Result<TokenStream, Refusal> {
    let select = |wanted: &dyn Fn(&Term) -> bool| {
        varied.iter().zip(&model.terms).filter(|pair| wanted(pair.1)).map(|pair| pair.0).collect::<Vec<_>>()
    };
    let (internal, applied) = (select(&|term| term.internal), select(&|term| !survey::objective(model, term)));
    let formulas = [
        pointwise::outputs(model)?,
        pointwise::limits(model)?,
        pointwise::applied(model, &applied)?,
        pointwise::stiffness(model, &internal)?,
    ];
    let (items, [outputs, limits, applied, stiffness]) =
        (formulas.each_ref().map(|f| &f.item), formulas.each_ref().map(|f| &f.pointer));
    let (energy_item, energy) = match pointwise::energy(model, &internal)? {
        Some(pointwise::Formula { item, pointer }) => (item, quote!(Some(#pointer))),
        None => (quote!(), quote!(None)),
    };
    let written = |internal| {
        Ok(strong_form::coefficients(model, internal)?.into_iter().map(|[text, latex]| quote!([#text, #latex])))
    };
    let (inside, outside): (_, _) = (written(true)?, written(false)?);
    let (name, power) = (&model.name, number(power));
    Ok(quote! {
        pub static KERNEL: Kernel = Kernel {
            name: #name, terms: &[#(#terms),*], curvature_power: #power,
            internal_work: [#(#inside),*], external_work: [#(#outside),*],
        };
        pub fn code<V: Real, const TANGENT: bool>() -> Code<V> {
            Code {
                terms: vec![#(#paths::code::<V, TANGENT>()),*],
                outputs: #outputs, limits: #limits, applied: #applied, stiffness: #stiffness, energy: #energy,
            }
        }
        #(#items)* #energy_item
    })
}
