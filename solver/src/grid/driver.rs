//! Solves the lines of a grid: their anchors together, and then the rows between them, mesh by mesh.

use super::lattice::{Lattice, Link, Node};
use super::line::Grid;
use super::neighbours::Row;
use super::stencil::Stencil;
use crate::lanes::{Cancel, Crew, Lane, Setting};
use crate::mesh::Topology;
use crate::refinement::{Footprint, Known};
use std::cell::RefCell;
use std::rc::Rc;

/// Lines of about this many rows are filled in together, so that their states stay in the cache.
const CHUNK: usize = 400;

/// What is to be found for each row.
pub trait Task {
    /// Solves rows on their own. With `keep`, it hands that what each tells its neighbours, by its place in the list.
    fn solve_alone(&mut self, rows: &[usize], keep: Option<&mut dyn FnMut(usize, Known)>);

    /// The way of the rows between two, if theirs tell it.
    fn join(&self, ends: [Row; 2]) -> Option<Footprint>;

    /// Runs the rounds on one mesh.
    fn fill(&mut self, topology: &Topology, rounds: Rounds);
}

/// A row between two that are joined.
pub struct Between<'a> {
    pub index: usize,
    pub footprint: &'a Footprint,
    pub stencil: Stencil<'a>,
    /// The values of the two.
    pub ends: [&'a [f64]; 2],
    /// Whether further rows will be interpolated from it.
    pub is_needed: bool,
}

/// The rows to be filled in on one mesh.
pub struct Rounds<'r, 'a> {
    lattices: &'r mut [Lattice<'a>],
    topology: &'r Topology,
}

impl Rounds<'_, '_> {
    /// `solve` gives a row's values, which may be empty if they are not needed; or `None` if it must be solved on its own.
    pub fn run(self, setting: &Setting, cancel: Cancel, solve: impl AsyncFn(&mut Lane, Between) -> Option<Vec<f64>>) {
        let is_here = |footprint: &Footprint| footprint.layout.topology == *self.topology;
        let mut crew = Crew::new(setting);
        let mut left = self.lattices.iter_mut().filter(|lattice| lattice.joined().any(|(_, own)| is_here(own)));
        loop {
            let mut chunk: Vec<Filling> = Vec::new();
            while chunk.iter().map(|filling| filling.rows).sum::<usize>() < CHUNK
                && let Some(lattice) = left.next()
            {
                chunk.push(Filling::new(lattice, is_here));
            }
            if chunk.is_empty() {
                return;
            }
            while chunk.iter().any(|filling| !filling.gaps.is_empty()) && !cancel() {
                let jobs = chunk.iter().flat_map(|filling| filling.gaps.iter().map(move |gap| (filling, gap)));
                crew.run(jobs, cancel, async |lane, (filling, (gap, footprint))| {
                    let outcome = solve(lane, filling.between(*gap, footprint)).await;
                    filling.outcomes.borrow_mut().push((*gap, outcome));
                });
                chunk.iter_mut().for_each(Filling::end_round);
            }
            chunk.iter_mut().for_each(|filling| filling.lattice.prune());
        }
    }
}

/// One line in the rounds on one mesh. Each round halves its gaps.
struct Filling<'r, 'a> {
    lattice: &'r mut Lattice<'a>,
    /// How many rows it has to fill in all.
    rows: usize,
    footprints: Vec<Rc<Footprint>>,
    gaps: Vec<(usize, Rc<Footprint>)>,
    outcomes: RefCell<Vec<(usize, Option<Vec<f64>>)>>,
}

impl<'r, 'a> Filling<'r, 'a> {
    fn new(lattice: &'r mut Lattice<'a>, is_here: impl Fn(&Footprint) -> bool) -> Self {
        let gaps: Vec<_> =
            lattice.joined().filter(|(_, own)| is_here(own)).map(|(gap, own)| (gap, own.clone())).collect();
        let rows = gaps.iter().map(|(gap, _)| lattice.inside(*gap).len()).sum();
        let footprints = gaps.iter().map(|(_, own)| own.clone()).collect();
        Self { lattice, rows, footprints, gaps, outcomes: RefCell::default() }
    }

    fn between<'b>(&'b self, gap: usize, footprint: &'b Footprint) -> Between<'b> {
        let lattice = &*self.lattice;
        Between {
            index: lattice.line.row(lattice.middle(gap)),
            footprint,
            stencil: lattice.stencil(gap, footprint.level),
            ends: [gap, gap + 1].map(|node| lattice.values(node, footprint.level)),
            is_needed: lattice.inside(gap).len() > 1,
        }
    }

    fn end_round(&mut self) {
        let mut new = Vec::new();
        for (gap, outcome) in self.outcomes.get_mut().drain(..) {
            let (place, is_last) = (self.lattice.middle(gap), self.lattice.inside(gap).len() == 1);
            let node = &mut self.lattice.nodes[gap];
            match (outcome, &node.link) {
                (Some(_), _) if is_last => node.is_open = false,
                (Some(values), link @ Link::Joined(footprint)) => {
                    let known = Some(Known::new(values, footprint.clone()));
                    new.push(Node { place, known, link: link.clone(), is_open: true });
                }
                _ => node.link = Link::Broken,
            }
        }
        self.lattice.insert(new.into_iter());
        let is_here = |own: &Rc<Footprint>| self.footprints.iter().any(|known| Rc::ptr_eq(known, own));
        self.gaps =
            self.lattice.joined().filter(|(_, own)| is_here(own)).map(|(gap, own)| (gap, own.clone())).collect();
    }
}

/// Has the task solve each row once.
pub fn solve_grid(grid: &Grid, task: &mut impl Task, cancel: Cancel) {
    let mut lattices: Vec<_> = grid.lines.iter().map(|line| Lattice { line: *line, nodes: Vec::new() }).collect();
    let mut anchors: Vec<Vec<usize>> = grid.lines.iter().map(|line| line.first_anchors().collect()).collect();
    // The rows between two that are of no use to their neighbours.
    let mut lonely = Vec::new();
    while !cancel() {
        if anchors.iter().any(|places| !places.is_empty()) {
            solve_anchors(&mut lattices, &anchors, task);
        } else if !fill(&mut lattices, task, cancel) {
            break;
        }
        anchors = lattices.iter_mut().map(|lattice| next_anchors(lattice, task, &mut lonely)).collect();
    }
    lonely.sort_unstable();
    task.solve_alone(&lonely, None);
}

/// Those at these places of each line.
fn solve_anchors(lattices: &mut [Lattice], anchors: &[Vec<usize>], task: &mut impl Task) {
    let of_lines = lattices.iter().zip(anchors);
    let rows: Vec<_> = of_lines.flat_map(|(lattice, own)| own.iter().map(|place| lattice.line.row(*place))).collect();
    let mut found = vec![None; rows.len()];
    task.solve_alone(&rows, Some(&mut |anchor, known| found[anchor] = Some(known)));
    let mut found = found.into_iter();
    for (lattice, places) in lattices.iter_mut().zip(anchors).filter(|(_, places)| !places.is_empty()) {
        let node = |(&place, known)| Node { place, known, link: Link::Untried, is_open: false };
        lattice.insert(places.iter().zip(found.by_ref()).map(node));
    }
}

/// Tries to join new nodes, and gives the middle of each open gap that is not joined.
fn next_anchors(lattice: &mut Lattice, task: &impl Task, lonely: &mut Vec<usize>) -> Vec<usize> {
    let mut anchors = Vec::new();
    for gap in 0..lattice.nodes.len() - 1 {
        let ends = [gap, gap + 1].map(|node| {
            let Node { place, known, .. } = &lattice.nodes[node];
            known.as_ref().map(|known| Row { index: lattice.line.row(*place), known })
        });
        let is_lonely = ends.iter().all(Option::is_none);
        if let Link::Untried = lattice.nodes[gap].link {
            let joined = ends[0].zip(ends[1]).and_then(|both| join(task, both.into()));
            lattice.nodes[gap].link = joined.map_or(Link::Broken, |footprint| Link::Joined(footprint.into()));
        }
        match lattice.nodes[gap] {
            Node { is_open: true, link: Link::Broken, .. } if is_lonely => {
                lonely.extend(lattice.inside(gap).map(|place| lattice.line.row(place)));
                lattice.nodes[gap].is_open = false;
            }
            Node { is_open: true, link: Link::Broken, .. } => anchors.push(lattice.middle(gap)),
            _ => {}
        }
    }
    anchors
}

/// On the finest mesh that both rows have.
fn join(task: &impl Task, ends: [Row; 2]) -> Option<Footprint> {
    let level = ends[0].known.footprint.level.min(ends[1].known.footprint.level);
    let [first, last] = ends.map(|end| Some(Row { known: end.known.on_level(level)?, ..end }));
    task.join([first?, last?])
}

/// Fills in the gaps that are joined, and tells whether there were any.
fn fill(lattices: &mut [Lattice], task: &mut impl Task, cancel: Cancel) -> bool {
    let next = |lattices: &[Lattice]| Some(lattices.iter().flat_map(Lattice::joined).next()?.1.layout.clone());
    let has_any = next(lattices).is_some();
    while let Some(layout) = next(lattices).filter(|_| !cancel()) {
        task.fill(&layout.topology, Rounds { lattices, topology: &layout.topology });
    }
    has_any
}
