//! Whether a state reads a table or a field map outside its range.

use super::fault::Faults;
use super::point_load::jets_of_load;
use super::system::System;
use crate::mesh::{Reader, ReaderAlong, ReaderAtPoint};
use gradbeam_kernel::{EDGE, Real, Room};

/// With the parameters as they are where the loading stands.
#[inline(always)]
fn prepare<V: Real>(system: &System<V>, reader: &Reader, room: &mut Room<V>) {
    reader.lookups.prepare(
        room,
        system.zero,
        #[inline(always)]
        |index| system.loading.value(reader.parameters[index]),
    );
}

#[inline(always)]
fn read<V: Real>(reader: &Reader, room: &mut Room<V>, x: &[V], jets: &[V], faults: &mut Faults<V>) {
    reader.lookups.evaluate(
        room,
        x,
        jets,
        #[inline(always)]
        |index, margin, arguments| faults.require_inside(margin + margin.splat(EDGE), reader.data[index], arguments),
    );
}

/// The first such place in each lane, as of the last `refresh`.
pub fn excursions<V: Real>(system: &mut System<V>) -> Faults<V> {
    let mesh = system.mesh.clone();
    vectorized!(system.zero, {
        let mut faults = Faults::none(system.zero);
        let (mut jets, mut room) = std::mem::take(&mut system.lookup_room);
        for ReaderAlong { reader, varies, points } in &mesh.ranges.along {
            if *varies {
                for (element, xi) in points.iter().flat_map(|(element, at)| at.iter().map(|xi| (*element, *xi))) {
                    system.visit(element, xi, true, &mut jets);
                    prepare(system, reader, &mut room);
                    read(reader, &mut room, &[system.loading.extents[element].x(xi)], &jets, &mut faults);
                }
                continue;
            }
            prepare(system, reader, &mut room);
            for (element, at) in points {
                jets.resize(at.len() * (1 + system.jet_count()), system.zero);
                let (x, jets) = jets.split_at_mut(at.len());
                for (x, xi) in x.iter_mut().zip(at) {
                    *x = system.loading.extents[*element].x(*xi);
                }
                system.write_jets(*element, at, jets);
                read(reader, &mut room, x, jets, &mut faults);
            }
        }
        for (joint, side) in mesh.joints.iter().enumerate().take_while(|_| !mesh.ranges.at_points.is_empty()) {
            let Some(place) = side.loaded_place.map(|place| &mesh.places[place]) else { continue };
            for ReaderAtPoint { reader, load, internal } in &mesh.ranges.at_points {
                if place.loads.contains(load) || place.loads_beside.contains(load) {
                    let jets = jets_of_load(system, joint, &system.problem.loads[*load]);
                    prepare(system, reader, &mut room);
                    let x = system.loading.value(system.problem.loads[*load].x);
                    read(reader, &mut room, &[x], &jets[usize::from(*internal)], &mut faults);
                }
            }
        }
        system.lookup_room = (jets, room);
        faults
    })
}
