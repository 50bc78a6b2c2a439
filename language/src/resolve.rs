//! Statements to a model: its names, and the rules that a virtual work must keep.

use crate::flux::trial_component;
use crate::inherit::{BUILT_IN, Entry, Space, space};
use crate::statement::{Body, Statement};
use crate::{
    END_WEIGHT, Error, Expression, FLUX, Graph, HIGHEST_DERIVATIVE, HIGHEST_RATE, Id, Kind, Limit, Model, Node,
    Operator, Parameter, Placement, SECTION_ANGLE, Source, Span, Term, Total,
};
use crate::{callable_named, dimensions, direct, nearest};
use std::collections::HashMap;

/// The most operations in an expression once its definitions are written out.
const SIZE_LIMIT: usize = 5000;
const DEPTH_LIMIT: usize = 250;
/// A field map has two continuous derivatives, and the tangent takes one of them.
const HIGHEST_OF_FIELD: usize = 1;

/// Why a variation or a rate makes no sense.
fn misuse(graph: &Graph, node: &Node) -> Option<&'static str> {
    match *node {
        Node::Delta(a) if !graph.deforms(a) => {
            Some("this variation is zero: what stands in delta(…) does not depend on the fields")
        }
        Node::Delta(a) if graph.facts(a).rates > 0 => {
            Some("a rate has no variation; write inertia as a force, as in -mass*dot(dot(w))*delta(w)")
        }
        Node::Rate(a) if !graph.deforms(a) => {
            Some("this rate is zero: what stands in dot(…) does not depend on the fields")
        }
        Node::Rate(a) if graph.facts(a).rates == HIGHEST_RATE => {
            Some("this is a third derivative in time; a term may have velocities and accelerations")
        }
        _ => None,
    }
}

struct Resolver<'a> {
    entries: &'a [Entry<'a>],
    /// The model's own source.
    root: &'a Source,
    model: Model,
    /// `None` while a definition is being resolved.
    resolved: HashMap<&'a str, Option<Id>>,
    /// Where each node was first written.
    places: HashMap<Id, (&'a Source, Span)>,
    depth: usize,
}

impl<'a> Resolver<'a> {
    fn name(&mut self, name: &'a str, source: &'a Source, span: &Span) -> Result<Id, Error> {
        // A model may have a `Bx` of its own. The shipped parts mean the applied field even then.
        let is_own = || self.entries.iter().any(|(entry, _)| entry.name == name && space(&entry.body) == Space::Value);
        if let Some(component) = trial_component(FLUX, name).filter(|_| source.shipped_part().is_some() || !is_own()) {
            let node = self.model.graph.at_position(component);
            return Ok(self.model.graph.add(node));
        }
        match self.resolved.get(name) {
            Some(Some(id)) => return Ok(*id),
            Some(None) => return Err(source.error(span, format!("`{name}` is defined in terms of itself"))),
            None => {}
        }
        let values = || self.entries.iter().filter(|(entry, _)| space(&entry.body) == Space::Value);
        let node = match values().find(|(entry, _)| entry.name == name).map(|(entry, from)| (&entry.body, *from)) {
            Some((Body::Definition(expression), from)) => {
                self.resolved.insert(name, None);
                let id = self.expression(expression, from)?;
                self.resolved.insert(name, Some(id));
                self.model.definitions.push((name.into(), id));
                return Ok(id);
            }
            Some((Body::Field | Body::Further(_), _)) => {
                self.model.node_of(self.model.fields.iter().take_while(|field| *field != name).count())
            }
            None if name == SECTION_ANGLE => return self.name("theta", source, span),
            None if name == "pi" => Node::Pi,
            None if !BUILT_IN.contains(&name) => {
                let hint = nearest(name, values().map(|(entry, _)| &entry.name));
                return Err(
                    source.error(span, format!("unknown name `{name}`: define it, or declare it as a parameter{hint}"))
                );
            }
            _ => Node::Parameter(name.into()),
        };
        Ok(self.model.graph.add(node))
    }

    fn expression(&mut self, expression: &'a Expression, source: &'a Source) -> Result<Id, Error> {
        let refuse = |message: &str| Err(source.error(&expression.span, message));
        self.depth += 1;
        if self.depth > DEPTH_LIMIT {
            return refuse(&format!("too large: definitions nest more than {DEPTH_LIMIT} deep"));
        }
        let node = match &expression.kind {
            Kind::Name(name) => {
                let id = self.name(name, source, &expression.span)?;
                self.model.graph[id].clone()
            }
            Kind::Number(value, _) => Node::number(*value),
            Kind::Negate(a) => Node::Negate(self.expression(a, source)?),
            Kind::Call(function, a) => Node::Call(*function, self.expression(a, source)?),
            Kind::Special(name, a, b) => {
                let callable = match callable_named(name, 1 + usize::from(b.is_some()), &self.model.functions) {
                    Ok(callable) => callable.clone(),
                    Err(cause) => return refuse(&cause),
                };
                let zero = self.model.graph.add(Node::number(0.0));
                let second = b.as_ref().map_or(Ok(zero), |b| self.expression(b, source))?;
                Node::Special(callable.into(), self.expression(a, source)?, second)
            }
            Kind::Prime(a) => Node::Prime(self.expression(a, source)?),
            Kind::Delta(a) => Node::Delta(self.expression(a, source)?),
            Kind::Rate(a) => Node::Rate(self.expression(a, source)?),
            Kind::Binary(operator, a, b) => {
                Node::Binary(*operator, self.expression(a, source)?, self.expression(b, source)?)
            }
        };
        self.depth -= 1;
        let graph = &mut self.model.graph;
        // With no section angle of its own, a model has a + (section angle − theta) as plain a.
        if let Node::Binary(Operator::Add | Operator::Subtract, a, b) = node
            && matches!(graph[b], Node::Binary(Operator::Subtract, same, other) if same == other)
            && !graph.facts(a).varied
            && !graph.facts(b).varied
        {
            return Ok(a);
        }
        let varied = |id| graph.facts(id).varied;
        let linear = match node {
            Node::Binary(Operator::Add | Operator::Subtract, a, b) => varied(a) == varied(b),
            Node::Binary(Operator::Multiply, a, b) => !(varied(a) && varied(b)),
            Node::Binary(Operator::Divide, _, b) => !varied(b),
            Node::Negate(_) | Node::Prime(_) => true,
            _ => !node.children().any(varied),
        };
        if !linear {
            return refuse("this is not linear in its variations: each summand needs exactly one factor delta(…)");
        }
        if let Some(cause) = misuse(graph, &node) {
            return refuse(cause);
        }
        let id = graph.add(node);
        let facts = graph.facts(id);
        if let Some(order) = facts.order.filter(|order| *order > HIGHEST_DERIVATIVE) {
            return refuse(&format!(
                "this holds derivative {order} of a field; the quintic element carries {HIGHEST_DERIVATIVE} at most"
            ));
        }
        if facts.field_order > Some(HIGHEST_OF_FIELD) {
            return refuse(
                "the magnetic field may stand under one prime, delta(…) or dot(…), and here it stands under two",
            );
        }
        if facts.size > SIZE_LIMIT || facts.depth > DEPTH_LIMIT {
            return refuse(&format!(
                "too large: written out, this is over {SIZE_LIMIT} operations or {DEPTH_LIMIT} deep"
            ));
        }
        self.places.entry(id).or_insert((source, expression.span.clone()));
        Ok(id)
    }

    fn plain(&self, id: Id, (entry, source): &Entry) -> Result<Id, Error> {
        let message = format!("`{}` holds a variation, which only a term may", entry.name);
        if self.model.graph.facts(id).varied { Err(source.error(&entry.span, message)) } else { Ok(id) }
    }

    fn statement(&mut self, entry: &'a Entry<'a>) -> Result<(), Error> {
        let (Statement { name, span, body }, source) = entry;
        match body {
            Body::Parameter(parameter) => {
                parameter
                    .defaults
                    .iter()
                    .flat_map(Expression::parts)
                    .try_for_each(|part| self.default(part, source))?;
                self.model.parameters.push(parameter.clone());
            }
            Body::Obstacle(obstacle) => {
                obstacle
                    .arguments
                    .iter()
                    .flat_map(Expression::parts)
                    .try_for_each(|part| self.default(part, source))?;
            }
            Body::Further(further) if !further.is_field => self.model.parameters.push(further.as_parameter()),
            Body::Definition(_) if name == SECTION_ANGLE && self.model.placement.is_none() => {
                self.section_angle(entry)?
            }
            Body::Total { unit, density } => {
                let density = self.expression(density, source).and_then(|id| self.plain(id, entry))?;
                self.model.totals.push(Total { name: name.clone(), unit: *unit, density });
            }
            // An inherited definition may have lost a name to `remove`; it matters only if it is used.
            Body::Definition(_) if source.file == self.root.file => _ = self.name(name, source, span)?,
            Body::Term { internal, work: written } => {
                let mut work = self.expression(written, source)?;
                if !self.model.graph.facts(work).varied {
                    return Err(
                        source.error(span, "this term is not linear in its variations: it needs a factor delta(…)")
                    );
                }
                if self.model.placement == Some(Placement::Ends) {
                    let weight = self.model.graph.add(Node::Parameter(END_WEIGHT.into()));
                    work = self.model.graph.add(Node::Binary(Operator::Multiply, weight, work));
                }
                let line = source.text[span.end..].split_once(':').map_or("", |(_, rest)| rest);
                let length = written.span.end - (source.text.len() - line.len());
                let text = line[..length].split_whitespace().collect::<Vec<_>>().join(" ");
                let products = self.model.graph.products(work);
                let place = source.error(span, "");
                self.model.terms.push(Term { name: name.clone(), internal: *internal, work, products, text, place });
            }
            Body::Output | Body::Iterate => {
                let id = self.name(name, source, span).and_then(|id| self.plain(id, entry))?;
                match body {
                    Body::Output => self.model.outputs.push((name.clone(), id)),
                    _ => self.model.iterated.push(id),
                }
            }
            Body::Source(flux) => {
                let root = self.expression(flux, source).and_then(|id| self.plain(id, entry))?;
                if !self.model.graph.is_of_position(root) {
                    return Err(
                        source.error(span, "the field of a source depends on parameters, on x + u and on w alone")
                    );
                }
                self.model.flux.extend(FLUX.iter().position(|own| own == name).map(|component| (component, root)));
            }
            Body::Limit { measure, bound } => {
                let measure = self.expression(measure, source).and_then(|id| self.plain(id, entry))?;
                self.model.limits.push(Limit { name: name.clone(), measure, bound: *bound });
            }
            _ => {}
        }
        Ok(())
    }

    fn section_angle(&mut self, entry: &'a Entry<'a>) -> Result<(), Error> {
        let (Statement { span, .. }, source) = entry;
        let angle = self.name(SECTION_ANGLE, source, span).and_then(|id| self.plain(id, entry))?;
        if let Some(cause) = direct::unfit_section_angle(&self.model, angle) {
            return Err(source.error(span, cause));
        }
        self.model.section_angle = Some(angle).filter(|angle| !direct::is_angle_of_axis(&self.model, *angle));
        Ok(())
    }

    /// Refuses what may not be part of an expression in parameters alone.
    fn default(&self, part: &Expression, source: &Source) -> Result<(), Error> {
        let parameters = self.entries.iter().filter(|(entry, _)| matches!(entry.body, Body::Parameter(_)));
        let known: Vec<&str> = parameters.map(|(entry, _)| entry.name.as_str()).chain(BUILT_IN).collect();
        let message = match &part.kind {
            Kind::Name(name) if !known.contains(&name.as_str()) => {
                format!("unknown name `{name}`: a default may use parameters, L, x and pi{}", nearest(name, known))
            }
            Kind::Special(name, _, b)
                if let Err(cause) = callable_named(name, 1 + usize::from(b.is_some()), &self.model.functions) =>
            {
                cause
            }
            Kind::Prime(_) | Kind::Delta(_) | Kind::Rate(_) => "a default holds no derivative and no variation".into(),
            _ => return Ok(()),
        };
        Err(source.error(&part.span, message))
    }
}

/// Adds the statements of `entries` to a model that has its name and its fields. `root` is its own source.
pub(crate) fn complete(model: Model, entries: &[Entry], root: &Source) -> Result<Model, Error> {
    let mut resolver = Resolver { entries, root, model, resolved: HashMap::new(), places: HashMap::new(), depth: 0 };
    entries.iter().try_for_each(|entry| resolver.statement(entry))?;
    let Resolver { mut model, places, .. } = resolver;
    // Those of a shipped fragment are looked at with the models that extend it.
    let is_examined = !root.fragment || model.placement.is_some();
    if is_examined {
        dimensions::examine(&mut model, entries);
    }
    if let Some((source, span)) = model.roots().find_map(|root| model.graph.map_in(root)).and_then(|id| places.get(&id))
    {
        return Err(source.error(span, "only a `source` reads its map; a term reads the whole field, as `Bx` and `Bz`"));
    }
    model.set_rates_apart();
    if model.placement == Some(Placement::Ends) {
        model.parameters.push(Parameter::undeclared(END_WEIGHT));
    } else {
        model.join_terms();
    }
    if model.placement.is_none() {
        model.show_further_fields();
    }
    if !is_examined {
        return Ok(model);
    }
    if let Some((source, span)) = direct::singular_when_straight(&model).and_then(|id| places.get(&id)) {
        let message =
            "this expression or its derivative is NaN or infinite on the straight beam, where every solution starts";
        return Err(source.error(span, message));
    }
    Ok(model)
}

impl Model {
    /// Makes an output of each further field that is none yet.
    fn show_further_fields(&mut self) {
        for (field, further) in (2..).zip(&self.further).filter(|(_, further)| further.is_field) {
            if self.outputs.iter().all(|(name, _)| *name != further.name) {
                self.outputs.push((further.name.clone(), self.graph.add(Node::Field(field))));
                self.output_dimensions.push(further.unit.map(|unit| unit.dimension));
            }
        }
    }
}
