//! A model's module, and the list of models. Terms that several models share are emitted once.

use crate::emission::{Formula, count, energy_formula, formula, number};
use crate::error::Error;
use crate::integration::integrate;
use crate::symbolic::{self, Refusal, Varied};
use gradbeam_language::{Model, Term};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::collections::HashMap;
use symbolica::prelude::Atom;

/// The part that describes a joint. It is generated too, but is no model of a beam.
pub const JOINT: &str = "joint";

pub fn module_name(model: &str) -> String {
    if model == JOINT { model.into() } else { format!("model_{model}") }
}

/// What decides a term's code.
#[derive(PartialEq, Eq, Hash)]
struct Content {
    internal: bool,
    parameters: Vec<String>,
    /// The stress and the variation of each product, and whether that stress is iterated.
    factors: Vec<(Atom, Vec<Atom>, bool)>,
}

/// A term whose code exists.
#[derive(Clone)]
struct Emitted {
    /// Of its module.
    path: TokenStream,
    /// The fields of its `Term` that come with the code.
    facts: TokenStream,
}

#[derive(Default)]
pub struct Registry {
    models: Vec<String>,
    terms: HashMap<Content, Emitted>,
}

impl Registry {
    /// The code of a model's module.
    pub fn add(&mut self, model: &Model) -> Result<TokenStream, Error> {
        let vary = |term: &Term| Varied::new(model, term).map_err(|cause| term.error(cause.to_string()));
        let varied = model.all_terms().map(vary).collect::<Result<Vec<_>, _>>()?;
        let symmetric: Vec<bool> = varied.iter().map(|term| symbolic::is_symmetric(model, &[term])).collect();
        let conservative = symbolic::conservative(model, &varied, &symmetric);
        let curvature_power = symbolic::curvature_power(model);

        let mut modules = Vec::new();
        let mut terms = Vec::new();
        let mut paths = Vec::new();
        for (index, term) in model.all_terms().enumerate() {
            let emitted = self.term(model, term, &varied[index], symmetric[index], &mut modules);
            let Emitted { path, facts } = emitted.map_err(|cause| term.error(cause.to_string()))?;
            let name = &term.name;
            let joined = index.checked_sub(model.terms.len()).map(|joined| &model.joined[joined]);
            let joins = joined.into_iter().flat_map(|(parts, _)| parts.map(count));
            let conservative = conservative[index];
            let conservative_if_held = conservative || symbolic::is_skew_at_ends_only(model, &varied[index]);
            let ties = symbolic::ties(model, term, curvature_power);
            terms.push(quote! {
                Term {
                    name: #name, joins: &[#(#joins),*], #facts, ties: [#(#ties),*],
                    conservative: #conservative, conservative_if_held: #conservative_if_held
                }
            });
            paths.push(path);
        }

        let of_model = |cause| Error::Model { model: model.name.clone(), cause };
        let code = code_item(model, &varied, &paths).map_err(of_model)?;
        let kernel = kernel_item(model, &terms, curvature_power).map_err(of_model)?;
        self.models.push(module_name(&model.name));
        Ok(quote!(#kernel #code #(#modules)*))
    }

    /// Unless the term's code exists, its module is added to `modules`.
    fn term(
        &mut self,
        model: &Model,
        term: &Term,
        varied: &Varied,
        symmetric: bool,
        modules: &mut Vec<TokenStream>,
    ) -> Result<Emitted, Refusal> {
        let parameters = model.graph.parameters([term.work]);
        let factors =
            varied.factors.iter().map(|factor| (factor.stress.clone(), factor.variation.clone(), factor.iterated));
        let content = Content { internal: term.internal, parameters: parameters.clone(), factors: factors.collect() };
        if let Some(known) = self.terms.get(&content) {
            return Ok(known.clone());
        }

        let integrated = integrate(varied, &parameters, term.internal, symmetric)?;
        let is_identifier = term.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let module =
            if is_identifier { format_ident!("term_{}", term.name) } else { format_ident!("term{}", modules.len()) };
        let doc = format!(" `{}: {}`", term.name, term.text);
        let code = &integrated.code;
        modules.push(quote!(#[doc = #doc] pub mod #module { use crate::prelude::*; #code }));

        let switches = symbolic::switches(varied, &parameters).into_iter().map(|set| quote!(&[#(#set),*]));
        let [points, factors] = [integrated.points, integrated.factors].map(count);
        let operations = [integrated.operations.residual, integrated.operations.with_tangent].map(count);
        let expanded = integrated.expanded;
        let polynomial = varied.degree().is_some();
        let couples_displacements = varied.couples_displacements();
        let objective = symbolic::is_objective(model, term);
        let facts = quote! {
            parameters: &[#(#parameters),*], switches: &[#(#switches),*], factors: #factors, points: #points,
            polynomial: #polynomial, expanded: #expanded, couples_displacements: #couples_displacements,
            symmetric: #symmetric, objective: #objective, operations: [#(#operations),*]
        };
        let owner = format_ident!("{}", module_name(&model.name));
        Ok(self.terms.entry(content).or_insert(Emitted { path: quote!(super::#owner::#module), facts }).clone())
    }

    /// The code that includes these modules, and lists the models.
    pub fn root<'a>(&self, modules: impl Iterator<Item = &'a str>) -> TokenStream {
        let modules = modules.map(|name| {
            let module = format_ident!("{name}");
            let file = format!("{name}.rs");
            quote!(pub mod #module { use crate::prelude::*; include!(#file); })
        });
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

/// The facts about a model.
fn kernel_item(model: &Model, terms: &[TokenStream], curvature_power: f64) -> Result<TokenStream, Refusal> {
    let work = |internal: bool| {
        let coefficients = symbolic::written_coefficients(model, internal)?;
        Ok(coefficients.into_iter().map(|[text, latex]| quote!([#text, #latex])))
    };
    let internal_work = work(true)?;
    let external_work = work(false)?;
    let name = &model.name;
    let curvature_power = number(curvature_power);
    Ok(quote! {
        pub static KERNEL: Kernel = Kernel {
            name: #name, terms: &[#(#terms),*], curvature_power: #curvature_power,
            internal_work: [#(#internal_work),*], external_work: [#(#external_work),*],
        };
    })
}

/// The function that gives a model's code for a number type, and its formulas. `paths` are the modules of its terms.
fn code_item(model: &Model, varied: &[Varied], paths: &[TokenStream]) -> Result<TokenStream, Refusal> {
    let select = |is_wanted: &dyn Fn(&Term) -> bool| -> Vec<&Varied> {
        varied.iter().zip(&model.terms).filter(|(_, term)| is_wanted(term)).map(|(varied, _)| varied).collect()
    };
    let internal = select(&|term| term.internal);
    let not_objective = select(&|term| !symbolic::is_objective(model, term));
    let stiffness_doc = "The straight beam's stiffness against u′, u″, u‴, w, w″ and w‴.";
    let formulas = [
        formula("outputs", "The outputs, in the order of the source.", model, &symbolic::outputs(model)?)?,
        formula("limits", "The measures that the source limits.", model, &symbolic::limits(model)?)?,
        formula("applied", "The applied force and couple per length.", model, &symbolic::applied_load(&not_objective))?,
        formula("stiffness", stiffness_doc, model, &symbolic::stiffness(&internal))?,
    ];
    let energy = symbolic::stored_energy(model, &internal)?.map(|energy| energy_formula(model, &energy)).transpose()?;

    let items = formulas.iter().chain(&energy).map(|formula| &formula.item);
    let [outputs, limits, applied, stiffness] = formulas.each_ref().map(|formula| &formula.pointer);
    let energy = energy.as_ref().map_or(quote!(None), |Formula { pointer, .. }| quote!(Some(#pointer)));
    Ok(quote! {
        pub fn code<V: Real, const TANGENT: bool>() -> Code<V> {
            Code {
                terms: vec![#(#paths::code::<V, TANGENT>()),*],
                outputs: #outputs, limits: #limits, applied: #applied, stiffness: #stiffness, energy: #energy,
            }
        }
        #(#items)*
    })
}
