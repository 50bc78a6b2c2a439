//! Fills in the gaps that are joined on one mesh. Each round halves them all, or closes them.

use super::lattice::{Lattice, Link, Node};
use super::line::Line;
use crate::lanes::{Cancel, Crew, Lane, Setting};
use crate::mesh::Topology;
use crate::newton::Stencil;
use crate::refinement::{Footprint, Known};
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

/// Lines with about this many rows to fill in take their rounds together, so that their states stay in the cache.
const CHUNK: usize = 800;

/// The rows between two that are joined.
pub struct Gap<'a> {
    pub line: Line<'a>,
    /// Their places on the line, and that of the one to solve first.
    pub inside: Range<usize>,
    pub middle: usize,
    pub ends: [&'a Known; 2],
    pub footprint: &'a Rc<Footprint>,
    pub stencil: Stencil<'a>,
}

/// What has become of a gap.
pub enum Outcome {
    /// Its middle was not foretold.
    Broken,
    /// Its middle is solved.
    Halved(Known),
    /// All its rows are solved, but for those at these places. Other gaps may have a use for its middle.
    Closed(Option<Known>, Vec<usize>),
}

pub struct Rounds<'r, 'a> {
    lattices: &'r mut [Lattice<'a>],
    topology: &'r Topology,
}

impl<'r, 'a> Rounds<'r, 'a> {
    pub(super) fn new(lattices: &'r mut [Lattice<'a>], topology: &'r Topology) -> Self {
        Self { lattices, topology }
    }

    pub fn run(self, setting: &Setting, cancel: Cancel, solve: impl AsyncFn(&mut Lane, &Gap) -> Outcome) {
        let mut crew = Crew::new(setting);
        let mut left = self.lattices.iter_mut().map(|lattice| Filling::new(lattice, self.topology)).peekable();
        while left.peek().is_some() {
            let mut rows = 0;
            let mut chunk = Vec::new();
            while let Some(filling) = left.next_if(|_| rows < CHUNK) {
                rows += filling.gaps.iter().map(|(gap, _)| filling.lattice.inside(*gap).len()).sum::<usize>();
                chunk.extend(Some(filling).filter(|filling| !filling.gaps.is_empty()));
            }
            while chunk.iter().any(|filling| !filling.gaps.is_empty()) && !cancel() {
                let jobs = chunk.iter().flat_map(|filling| filling.gaps.iter().map(move |gap| (filling, gap)));
                crew.run(jobs, cancel, async |lane, (filling, (gap, footprint))| {
                    let outcome = solve(lane, &filling.gap(*gap, footprint)).await;
                    filling.outcomes.borrow_mut()[*gap] = Some(outcome);
                });
                chunk.iter_mut().for_each(Filling::end_round);
            }
            chunk.iter_mut().for_each(|filling| filling.lattice.prune());
        }
    }
}

/// One line in those rounds.
struct Filling<'r, 'a> {
    lattice: &'r mut Lattice<'a>,
    /// Those of the gaps that it started with. Their halves keep them.
    footprints: Vec<Rc<Footprint>>,
    /// The gaps of this round, and what has become of any gap.
    gaps: Vec<(usize, Rc<Footprint>)>,
    outcomes: RefCell<Vec<Option<Outcome>>>,
}

impl<'r, 'a> Filling<'r, 'a> {
    fn new(lattice: &'r mut Lattice<'a>, topology: &Topology) -> Self {
        let here = lattice.joined().map(|(_, own)| own).filter(|own| own.layout.topology == *topology);
        let footprints = here.cloned().collect();
        let mut filling = Self { lattice, footprints, gaps: Vec::new(), outcomes: RefCell::default() };
        filling.start_round();
        filling
    }

    fn start_round(&mut self) {
        let here = self.lattice.joined().filter(|(_, own)| self.footprints.iter().any(|first| Rc::ptr_eq(first, own)));
        self.gaps = here.map(|(gap, own)| (gap, own.clone())).collect();
        self.outcomes.get_mut().resize_with(self.gaps.last().map_or(0, |(gap, _)| gap + 1), || None);
    }

    fn gap<'g>(&'g self, gap: usize, footprint: &'g Rc<Footprint>) -> Gap<'g> {
        let lattice = &*self.lattice;
        Gap {
            line: lattice.line,
            inside: lattice.inside(gap),
            middle: lattice.middle(gap),
            ends: [gap, gap + 1].map(|node| lattice.known(node, footprint.level)),
            footprint,
            stencil: lattice.stencil(gap, footprint.level),
        }
    }

    fn end_round(&mut self) {
        let lattice = &mut *self.lattice;
        let mut new = Vec::with_capacity(self.gaps.len());
        for (gap, outcome) in self.outcomes.get_mut().drain(..).enumerate() {
            let (middle, is_open) = match outcome {
                None => continue,
                Some(Outcome::Broken) => {
                    lattice.nodes[gap].link = Link::Broken;
                    continue;
                }
                Some(Outcome::Halved(middle)) => (Some(middle), true),
                Some(Outcome::Closed(middle, left)) => {
                    lattice.lonely.extend(left.into_iter().map(|place| lattice.line.row(place)));
                    (middle, false)
                }
            };
            lattice.nodes[gap].is_open = is_open;
            if middle.is_some() {
                new.push(Node {
                    place: lattice.middle(gap),
                    known: middle,
                    link: lattice.nodes[gap].link.clone(),
                    is_open,
                });
            }
        }
        lattice.insert(new.into_iter());
        self.start_round();
    }
}
