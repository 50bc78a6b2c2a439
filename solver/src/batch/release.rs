//! Solves a row again without a term that is zero there, if the other lanes' mesh holds something for it.

use crate::lanes::{Lane, Setting, alone};
use crate::mesh::Mesh;
use crate::path::converge;
use crate::problem::{Failure, Value};
use crate::refinement::Candidate;
use crate::results::switched_off;

/// The mesh without the terms that are zero in the lane's row, if it needs one. `switches` are its `tying_switches`.
pub fn own_mesh(lane: &Lane, switches: &[Value]) -> Option<Mesh> {
    let may_switch_off = !switches.is_empty() && {
        let value = lane.problem().program.evaluate(&lane.inputs(), 0.0);
        switches.iter().any(|switch| value(*switch) == 0.0)
    };
    may_switch_off.then(|| switched_off(&lane.loaded())).flatten()
}

/// The equilibrium near the lane's state on a mesh with the same unknowns and fewer terms.
pub fn release(lane: &Lane, mesh: Mesh) -> Result<Candidate, Failure> {
    let from = lane.checkpoint();
    let setting = Setting { mesh: mesh.into(), ..lane.setting.clone() };
    alone(&setting, setting.engine.method(), async |own| {
        own.start(&from.inputs, &lane.fractions());
        own.restore(&from);
        // The iterated stresses are other ones there.
        own.adopt(&lane.coarse_state().state);
        own.iterations = lane.iterations;
        own.way = lane.way;
        own.way.left_lanes = true;
        if !converge(own).await {
            return Err(Failure::Diverged);
        }
        let mut candidate = Candidate::default();
        own.measure(&mut candidate).await?;
        Ok(candidate)
    })
}
