//! A model's module, and the list of models. Terms that several models share are emitted once.

use crate::emission::{Formula, count, energy_formula, formula, number};
use crate::error::Error;
use crate::integration::integrate;
use crate::symbolic::{self, Refusal, Varied};
use gradbeam_language::{Model, Properties, Recipe, Survey, Term};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use std::collections::HashMap;
use symbolica::prelude::Atom;

/// What decides a term's code.
#[derive(PartialEq, Eq, Hash)]
struct Content {
    internal: bool,
    parameters: Vec<String>,
    /// Which of the further unknowns are fields, if it holds any.
    further: Vec<bool>,
    /// The stress and the variation of each product, and whether that stress is iterated.
    factors: Vec<(Atom, Vec<Atom>, bool)>,
}

/// A term whose code exists.
#[derive(Clone)]
struct Emitted {
    /// Of its module.
    path: TokenStream,
    /// The kernel's `Integration` of it.
    integration: TokenStream,
}

#[derive(Default)]
pub struct Registry {
    models: Vec<String>,
    terms: HashMap<Content, Emitted>,
}

impl Registry {
    /// The code of a model's module.
    pub fn add(&mut self, recipe: &Recipe, model: &Model) -> Result<TokenStream, Error> {
        let vary = |term: &Term| Varied::new(model, term).map_err(|cause| term.error(cause.to_string()));
        let varied = model.all_terms().map(vary).collect::<Result<Vec<_>, _>>()?;
        let Survey { properties, curvature_power, .. } = Survey::of(model)?;

        let mut modules = Vec::new();
        let mut terms = Vec::new();
        let mut paths = Vec::new();
        for (index, term) in model.all_terms().enumerate() {
            let emitted = self.term(recipe, model, term, &varied[index], properties[index].symmetric, &mut modules);
            let Emitted { path, integration } = emitted.map_err(|cause| term.error(cause.to_string()))?;
            let name = &term.name;
            let joins = model.joins(index).into_iter().map(count);
            let parameters = model.graph.parameters([term.work]);
            let properties = properties_item(&properties[index]);
            terms.push(quote! {
                Term {
                    name: String::from(#name), joins: Vec::from([#(#joins),*]), parameters: names(&[#(#parameters),*]),
                    properties: #properties, integration: #integration
                }
            });
            paths.push(path);
        }

        let of_model = |cause| Error::Model { model: model.name.clone(), cause };
        let (signatures, formulas) = formula_items(model, &varied, &properties).map_err(of_model)?;
        let kernel = kernel_item(model, &terms, &signatures, curvature_power);
        let code = quote! {
            pub fn term<V: Real, const TANGENT: bool>(index: usize) -> GeneratedTerm<V> {
                let terms: &[fn() -> GeneratedTerm<V>] = &[#(#paths::code::<V, TANGENT>),*];
                terms[index]()
            }
            #formulas
        };
        self.models.push(recipe.module());
        Ok(quote!(#kernel #code #(#modules)*))
    }

    /// Unless the term's code exists, its module is added to `modules`.
    fn term(
        &mut self,
        recipe: &Recipe,
        model: &Model,
        term: &Term,
        varied: &Varied,
        symmetric: bool,
        modules: &mut Vec<TokenStream>,
    ) -> Result<Emitted, Refusal> {
        let parameters = model.graph.parameters([term.work]);
        let further = varied.further.iter().map(|further| further.is_field).collect();
        let factors =
            varied.factors.iter().map(|factor| (factor.stress.clone(), factor.variation.clone(), factor.iterated));
        let content =
            Content { internal: term.internal, parameters: parameters.clone(), further, factors: factors.collect() };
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

        let [points, factors] = [integrated.points, integrated.factors].map(count);
        let operations = [integrated.operations.residual, integrated.operations.with_tangent].map(count);
        let expanded = integrated.expanded;
        let polynomial = varied.degree().is_some();
        let couples_displacements = varied.couples_displacements();
        let integration = quote! {
            Integration {
                factors: #factors, points: #points, polynomial: #polynomial, expanded: #expanded,
                couples_displacements: #couples_displacements, operations: [#(#operations),*]
            }
        };
        let owner = format_ident!("{}", recipe.module());
        Ok(self.terms.entry(content).or_insert(Emitted { path: quote!(super::#owner::#module), integration }).clone())
    }

    /// The code that includes these modules, and lists the models.
    pub fn root<'a>(&self, modules: impl Iterator<Item = &'a str>) -> TokenStream {
        let modules = modules.map(|name| {
            let module = format_ident!("{name}");
            let file = format!("{name}.rs");
            quote!(pub mod #module { use crate::prelude::*; include!(#file); })
        });
        let names = &self.models;
        let models: Vec<_> = self.models.iter().map(|name| format_ident!("{name}")).collect();
        quote! {
            use crate::prelude::*;
            #(#modules)*
            /// Each with the name of its module.
            pub fn kernels() -> Vec<(&'static str, Kernel)> {
                Vec::from([#((#names, #models::kernel())),*])
            }
            /// The code of a term of the model with this index among those.
            pub fn term<V: Real, const TANGENT: bool>(model: usize, term: usize) -> GeneratedTerm<V> {
                [#(#models::term::<V, TANGENT>),*][model](term)
            }
            pub fn formulas<V: Real>(model: usize) -> Formulas<Evaluate<V>> {
                [#(#models::formulas::<V>),*][model]()
            }
        }
    }
}

fn properties_item(properties: &Properties) -> TokenStream {
    let Properties { switches, symmetric, conservative, conservative_if_held, objective, ties } = properties;
    let switches = switches.iter().map(|set| quote!(names(&[#(#set),*])));
    quote! {
        Properties {
            switches: Vec::from([#(#switches),*]), symmetric: #symmetric, conservative: #conservative,
            conservative_if_held: #conservative_if_held, objective: #objective, ties: [#(#ties),*]
        }
    }
}

/// The facts about a model.
fn kernel_item(model: &Model, terms: &[TokenStream], formulas: &TokenStream, curvature_power: f64) -> TokenStream {
    let name = &model.name;
    let curvature_power = number(curvature_power);
    quote! {
        pub fn kernel() -> Kernel {
            Kernel {
                name: String::from(#name), terms: Vec::from([#(#terms),*]), formulas: #formulas,
                curvature_power: #curvature_power,
            }
        }
    }
}

/// The signatures of a model's formulas, and their code.
fn formula_items(
    model: &Model,
    varied: &[Varied],
    properties: &[Properties],
) -> Result<(TokenStream, TokenStream), Refusal> {
    let select = |is_wanted: &dyn Fn(usize) -> bool| -> Vec<&Varied> {
        (0..model.terms.len()).filter(|term| is_wanted(*term)).map(|term| &varied[term]).collect()
    };
    let internal = select(&|term| model.terms[term].internal);
    let not_objective = select(&|term| !properties[term].objective);
    let stiffness_doc = "The straight beam's stiffness against u′, u″, u‴, w, w″ and w‴, and its axial force.";
    // With further unknowns, the kernel makes these two on tapes.
    let [applied, stiffness] = match model.is_extended() {
        true => [Vec::new(), Vec::new()],
        false => [symbolic::applied_load(&not_objective).into(), symbolic::stiffness(model, &internal)],
    };
    let formulas = [
        formula("outputs", "The outputs, in the order of the source.", model, &symbolic::outputs(model)?)?,
        formula("limits", "The measures that the source limits.", model, &symbolic::limits(model)?)?,
        formula("applied", "The applied force and couple per length.", model, &applied)?,
        formula("stiffness", stiffness_doc, model, &stiffness)?,
    ];
    let energy = symbolic::stored_energy(model)?.map(|energy| energy_formula(model, &energy)).transpose()?;

    let items = formulas.iter().chain(&energy).map(|formula| &formula.item);
    let [outputs, limits, applied, stiffness] = formulas.each_ref().map(|formula| &formula.signature);
    let (signature, code) = match &energy {
        Some(Formula { signature, .. }) => (quote!(Some(#signature)), quote!(Some(energy))),
        None => (quote!(None), quote!(None)),
    };
    let signatures = quote!(Formulas { outputs: #outputs, limits: #limits, applied: #applied, stiffness: #stiffness, energy: #signature });
    let code = quote! {
        pub fn formulas<V: Real>() -> Formulas<Evaluate<V>> {
            Formulas { outputs, limits, applied, stiffness, energy: #code }
        }
        #(#items)*
    };
    Ok((signatures, code))
}
