//! The special functions that run in lanes.

use super::disc::{of_disc, of_loop};
use super::dual::chain_rule;
use super::field_map::FieldMap;
use super::partials::{HIGHEST, Partials, Request};
use super::table::Spline;
use crate::Lanewise;
use gradbeam_language::{Aspect, Callable, Dimension, Dual, Partial, Special, SpecialFunction};
use std::any::Any;
use std::sync::Arc;

#[derive(Debug)]
enum Kind {
    Disc,
    Loop,
    Table(Spline),
    Map(FieldMap),
}

#[derive(Debug)]
pub struct Known {
    identity: String,
    kind: Kind,
}

impl Known {
    fn special(identity: String, kind: Kind) -> Special {
        Special(Arc::new(Self { identity, kind }))
    }

    /// `identity` is a digest of all that it was made from.
    pub fn table(identity: String, spline: Spline) -> Special {
        Self::special(identity, Kind::Table(spline))
    }

    /// `identity` is a digest of all that it was made from.
    pub fn map(identity: String, map: FieldMap) -> Special {
        Self::special(identity, Kind::Map(map))
    }

    #[inline(always)]
    fn of(function: &Special) -> Option<&Self> {
        (&*function.0 as &dyn Any).downcast_ref()
    }

    pub fn spline_of(function: &Special) -> Option<&Spline> {
        if let Kind::Table(spline) = &Self::of(function)?.kind { Some(spline) } else { None }
    }

    pub fn map_of(function: &Special) -> Option<&FieldMap> {
        if let Kind::Map(map) = &Self::of(function)?.kind { Some(map) } else { None }
    }

    /// Each order has code of its own, in which the loops are unrolled.
    #[inline(never)]
    fn to_order<V: Lanewise, const ORDER: usize>(&self, arguments: [V; 2], out: &mut Partials<V>) {
        arguments[0].vectorized(
            #[inline(always)]
            || match &self.kind {
                Kind::Disc => of_disc::<V, ORDER>(arguments, out),
                Kind::Loop => of_loop::<V, ORDER>(arguments, out),
                Kind::Map(map) => map.evaluate::<V, ORDER>(arguments, out),
                Kind::Table(_) => unreachable!("a table has one code for all orders"),
            },
        );
    }

    #[inline(always)]
    fn evaluate<V: Lanewise>(&self, request: Request, arguments: [V; 2], out: &mut Partials<V>) {
        match (&self.kind, request.order) {
            (Kind::Table(spline), _) => spline.evaluate(request, arguments[0], out),
            (Kind::Map(map), _) if request.of == Aspect::Margin => out[0][0][0] = map.margin(arguments),
            (_, 0 | 1) => self.to_order::<V, 1>(arguments, out),
            (_, 2) => self.to_order::<V, 2>(arguments, out),
            _ => self.to_order::<V, HIGHEST>(arguments, out),
        }
    }
}

impl SpecialFunction for Known {
    fn identity(&self) -> &str {
        &self.identity
    }

    fn arguments(&self) -> usize {
        if let Kind::Table(_) = self.kind { 1 } else { 2 }
    }

    fn has_range(&self) -> bool {
        matches!(self.kind, Kind::Table(_) | Kind::Map(_))
    }

    fn at(&self, partial: Partial, arguments: [Dual; 2]) -> Dual {
        let mut found = Partials::default();
        chain_rule(
            Request::for_partial(partial),
            arguments.map(|argument| [argument.value, argument.slope]),
            Dual::new,
            |request, at, out| self.evaluate(request, at, out),
            &mut found,
        );
        let [component, i, j] = Request::place(partial);
        found[component][i][j]
    }
}

/// Writes the derivatives that are asked for.
#[inline(always)]
pub fn evaluate<V: Lanewise>(function: &Special, request: Request, arguments: [V; 2], out: &mut Partials<V>) {
    match Known::of(function) {
        Some(known) => known.evaluate(request, arguments, out),
        None => lane_by_lane(function, request, arguments, out),
    }
}

/// For the language's trial field, which only checks run on.
#[inline(never)]
fn lane_by_lane<V: Lanewise>(function: &Special, request: Request, arguments: [V; 2], out: &mut Partials<V>) {
    let order = request.order as u8;
    for (component, orders) in
        (0..2).flat_map(|k| (0..=order).flat_map(move |i| (0..=order - i).map(move |j| (k, [i, j]))))
    {
        let partial = Partial { of: Aspect::Component(component), orders };
        let [k, i, j] = Request::place(partial);
        for (lane, value) in out[k][i][j].lanes_mut().iter_mut().enumerate() {
            *value = function.at(partial, arguments.map(|argument| argument.lanes()[lane].into())).value;
        }
    }
}

/// Those that any model source may call. Each takes the distances across and along an axis, in radii.
pub fn shipped_functions() -> Vec<Callable> {
    let mut all = Vec::new();
    for (name, kind) in [("disc", Kind::Disc), ("loop", Kind::Loop)] {
        let function = Known::special(name.into(), kind);
        all.extend((0..).zip(["across", "along"]).map(|(component, direction)| Callable {
            name: format!("{name}_{direction}"),
            function: function.clone(),
            component,
            dimensions: [Some(Dimension::NONE); 2],
        }));
    }
    all
}
