//! Solves the lines of a grid: their anchors together, and then the rows between them, mesh by mesh.

use super::lattice::{Lattice, Link, Node};
use super::line::Grid;
use super::neighbours::Row;
use super::rounds::Rounds;
use crate::lanes::Cancel;
use crate::mesh::Topology;
use crate::refinement::{Footprint, Known};

/// So few rows between two anchors are not worth a further anchor, nor a coarser mesh than they would have on their own.
const FEW_ROWS: usize = 2;

/// What is to be found for each row.
pub trait Task {
    /// Solves rows on their own. `keep` receives what each tells its neighbours, with its place in the list.
    fn solve_alone(&mut self, rows: &[usize], keep: Option<&mut dyn FnMut(usize, Known)>);

    /// The way of the rows between two, if theirs tell it.
    fn join(&self, ends: [Row; 2]) -> Option<Footprint>;

    /// Runs the rounds on one mesh.
    fn fill(&mut self, topology: &Topology, rounds: Rounds);
}

/// Has the task solve each row once.
pub fn solve_grid(grid: &Grid, task: &mut impl Task, cancel: Cancel) {
    let mut lattices: Vec<_> =
        grid.lines.iter().map(|line| Lattice { line: *line, nodes: Vec::new(), lonely: Vec::new() }).collect();
    let mut anchors: Vec<Vec<usize>> = grid.lines.iter().map(|line| line.first_anchors().collect()).collect();
    while !cancel() {
        if anchors.iter().any(|places| !places.is_empty()) {
            solve_anchors(&mut lattices, &anchors, task);
        } else if !fill(&mut lattices, task, cancel) {
            break;
        }
        anchors = lattices.iter_mut().map(|lattice| next_anchors(lattice, task)).collect();
    }
    let mut lonely: Vec<usize> = lattices.into_iter().flat_map(|lattice| lattice.lonely).collect();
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
        let node = |(&place, known)| Node { place, known, link: Link::Untried, is_open: true };
        lattice.insert(places.iter().zip(found.by_ref()).map(node));
    }
}

/// Tries to join new nodes, and gives the middle of each open gap that is not joined.
fn next_anchors(lattice: &mut Lattice, task: &impl Task) -> Vec<usize> {
    let mut anchors = Vec::new();
    for gap in 0..lattice.nodes.len() - 1 {
        let ends = [gap, gap + 1].map(|node| {
            let Node { place, known, .. } = &lattice.nodes[node];
            known.as_ref().map(|known| Row { index: lattice.line.row(*place), known })
        });
        let is_lonely = ends.iter().all(Option::is_none) || lattice.inside(gap).len() <= FEW_ROWS;
        if let Link::Untried = lattice.nodes[gap].link {
            let joined = ends[0].zip(ends[1]).and_then(|both| join(task, both.into(), lattice.inside(gap).len()));
            lattice.nodes[gap].link = joined.map_or(Link::Broken, |footprint| Link::Joined(footprint.into()));
        }
        match lattice.nodes[gap] {
            Node { is_open: true, link: Link::Broken, .. } if is_lonely => {
                lattice.lonely.extend(lattice.inside(gap).map(|place| lattice.line.row(place)));
                lattice.nodes[gap].is_open = false;
            }
            Node { is_open: true, link: Link::Broken, .. } => anchors.push(lattice.middle(gap)),
            _ => {}
        }
    }
    anchors
}

/// On the coarsest mesh that will do for both rows. With few rows between them, on the finest that both have.
fn join(task: &impl Task, ends: [Row; 2], between: usize) -> Option<Footprint> {
    let [first, last] = ends.map(|end| end.known.levels());
    let level = if between <= FEW_ROWS { *first.end().min(last.end()) } else { *first.start().max(last.start()) };
    let [first, last] = ends.map(|end| Some(Row { known: end.known.on_level(level)?, ..end }));
    task.join([first?, last?])
}

/// Fills in the gaps that are joined, and tells whether there were any.
fn fill(lattices: &mut [Lattice], task: &mut impl Task, cancel: Cancel) -> bool {
    let next = |lattices: &[Lattice]| Some(lattices.iter().flat_map(Lattice::joined).next()?.1.layout.clone());
    let has_any = next(lattices).is_some();
    while let Some(layout) = next(lattices).filter(|_| !cancel()) {
        task.fill(&layout.topology, Rounds::new(lattices, &layout.topology));
    }
    has_any
}
