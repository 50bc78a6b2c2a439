//! The stored energy.

use crate::assembly::System;
use gradbeam_kernel::Real;

/// As of the last `refresh`. `None` if the model implies no energy.
pub fn stored_energy<V: Real>(system: &mut System<V>) -> Option<V> {
    let formula = system.code.energy?;
    let mesh = system.mesh.clone();
    vectorized!(system.zero, {
        let mut total = system.zero;
        let mut density = [system.zero];
        for span in &mesh.spans {
            let varies = span.varies || formula.parameters.iter().any(|name| name == "x");
            system.loading.gather(&span.energy);
            for index in span.elements.clone() {
                for &(xi, weight) in &mesh.energy_rule {
                    let jets = system.visit(index, xi, varies);
                    formula.evaluate(&jets, system.loading.gather_if(varies, &span.energy), &mut density);
                    total = total.plus(density[0], system.loading.extents[index].half * total.splat(weight));
                }
            }
        }
        Some(total)
    })
}
