//! The lines on which a map has one value, by marching squares.

use super::chart::{Map, Point};
use std::collections::BTreeMap;

/// A side of a cell, as the indices of its two ends among the map's values.
type Side = [usize; 2];

/// For each side that the level crosses, the sides that the contour goes on to.
fn crossings(map: &Map, level: f64) -> BTreeMap<Side, Vec<Side>> {
    let width = map.x.len();
    let is_above = |corner: usize| map.values[corner] > level;
    let mut links: BTreeMap<Side, Vec<Side>> = BTreeMap::new();
    for first in (0..map.values.len().saturating_sub(width)).filter(|first| (first + 1) % width != 0) {
        let [a, b, c, d] = [first, first + 1, first + width + 1, first + width];
        let is_smooth = |corner: &usize| map.values[*corner].is_finite() && map.snapped[*corner] == map.snapped[a];
        if ![a, b, c, d].iter().all(is_smooth) {
            continue;
        }
        let sides = [[a, b], [b, c], [d, c], [a, d]];
        let crossed: Vec<Side> = sides.into_iter().filter(|[from, to]| is_above(*from) != is_above(*to)).collect();
        for [one, other] in crossed.as_chunks().0 {
            links.entry(*one).or_default().push(*other);
            links.entry(*other).or_default().push(*one);
        }
    }
    links
}

/// In fractions of the indices along x and y. No contour passes a missing value, or the edge of a snap.
pub fn contours(map: &Map, level: f64) -> Vec<Vec<Point>> {
    let width = map.x.len();
    let point = |[from, to]: Side| {
        let share = (level - map.values[from]) / (map.values[to] - map.values[from]);
        let (x, y) = ((from % width) as f64, (from / width) as f64);
        if to == from + 1 { (x + share, y) } else { (x, y + share) }
    };
    let mut links = crossings(map, level);
    // Open lines are followed from one of their ends, and what is left then are loops.
    let mut starts: Vec<Side> = links.keys().copied().collect();
    starts.sort_by_key(|side| links[side].len());
    let mut lines = Vec::new();
    for mut side in starts {
        let mut line = vec![point(side)];
        while let Some(next) = links.get_mut(&side).and_then(Vec::pop) {
            links.entry(next).or_default().retain(|back| *back != side);
            line.push(point(next));
            side = next;
        }
        lines.extend((line.len() > 1).then_some(line));
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cone() -> Map {
        let places: Vec<f64> = (0..21).map(f64::from).collect();
        let values = places.iter().flat_map(|y| places.iter().map(move |x| (x - 10.0).hypot(y - 10.0))).collect();
        Map { x: places.clone(), y: places, values, snapped: vec![false; 21 * 21] }
    }

    #[test]
    fn a_cone_has_one_closed_circle() {
        let [circle] = &contours(&cone(), 6.5)[..] else { panic!("not one line") };
        assert_eq!(circle.first(), circle.last());
        assert!(circle.len() > 40 && circle.iter().all(|(x, y)| ((x - 10.0).hypot(y - 10.0) - 6.5).abs() < 0.03));
    }

    #[test]
    fn a_gap_and_a_snap_each_cut_it() {
        let mut map = cone();
        map.values[10 * 21 + 3] = f64::NAN;
        map.snapped[10 * 21 + 17] = true;
        assert_eq!(contours(&map, 6.5).len(), 2);
    }
}
