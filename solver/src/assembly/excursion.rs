//! Whether a state reads a table or a field map outside its range.

use super::fault::Faults;
use super::point_load::jets_of_load;
use super::system::System;
use crate::mesh::{Reader, ReaderAlong, ReaderAtPoint};
use gradbeam_kernel::{EDGE, Real};

#[inline(always)]
fn read<V: Real>(system: &System<V>, reader: &Reader, jets: &[V], faults: &mut Faults<V>) {
    reader.lookups.evaluate(
        jets,
        #[inline(always)]
        |index| system.loading.value(reader.parameters[index]),
        #[inline(always)]
        |index, margin, arguments| faults.require_inside(margin + margin.splat(EDGE), reader.data[index], arguments),
    );
}

/// The first such place in each lane, as of the last `refresh`.
pub fn excursions<V: Real>(system: &mut System<V>) -> Faults<V> {
    let mesh = system.mesh.clone();
    vectorized!(system.zero, {
        let mut faults = Faults::none(system.zero);
        let mut jets = Vec::new();
        for ReaderAlong { reader, varies, points } in &mesh.ranges.along {
            for &(element, xi) in points {
                system.visit(element, xi, *varies, &mut jets);
                read(system, reader, &jets, &mut faults);
            }
        }
        for (joint, side) in mesh.joints.iter().enumerate().take_while(|_| !mesh.ranges.at_points.is_empty()) {
            let Some(place) = side.loaded_place.map(|place| &mesh.places[place]) else { continue };
            for ReaderAtPoint { reader, load, internal } in &mesh.ranges.at_points {
                if place.loads.contains(load) || place.loads_beside.contains(load) {
                    let jets = jets_of_load(system, joint, &system.problem.loads[*load]);
                    read(system, reader, &jets[usize::from(*internal)], &mut faults);
                }
            }
        }
        faults
    })
}
