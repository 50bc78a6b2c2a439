//! The rows and columns that further unknowns add to an element's work.

use crate::mesh::{Further, Unknown};
use gradbeam_kernel::{BorderRow, Real, Work, element};
use gradbeam_language::FIELD_MODES;

#[inline(always)]
pub fn clear_tangent<V: Real>(border: &mut [BorderRow<V>]) {
    for own in border {
        let zero = own.residual.splat(0.0);
        (own.row, own.column) = ([zero; 12], [zero; 12]);
        own.corner.fill(zero);
    }
}

/// Gives a border as terms leave it its columns and its upper triangle.
#[inline(always)]
pub fn complete<V: Real>(border: &mut [BorderRow<V>], symmetric: bool) {
    if symmetric {
        border.iter_mut().for_each(|own| own.column = own.row);
        return mirror_corner(border);
    }
    for i in 0..border.len() {
        let BorderRow { row, column, .. } = &mut border[i];
        for k in 0..12 {
            column[k] = row[k] + column[k];
        }
        for j in 0..i {
            border[j].corner[i] = border[i].corner[j] + border[j].corner[i];
        }
    }
}

#[inline(always)]
fn mirror_corner<V: Real>(border: &mut [BorderRow<V>]) {
    for i in 0..border.len() {
        let (above, rest) = border.split_at_mut(i);
        for (other, entry) in above.iter_mut().zip(&rest[0].corner) {
            other.corner[i] = *entry;
        }
    }
}

/// Changes one entry of each of a field's six rows from modal to local unknowns.
macro_rules! rows_to_local {
    ($basis:expr, $half:expr, $rows:expr, $($entry:tt)+) => {{
        let mut modal = [$half; FIELD_MODES];
        for k in 0..FIELD_MODES {
            modal[k] = $rows[k].$($entry)+;
        }
        let local = Unknown::to_local($basis, $half, modal);
        for k in 0..FIELD_MODES {
            $rows[k].$($entry)+ = local[k];
        }
    }};
}

/// Changes the residual of a border from modal to local unknowns, in place.
#[inline(always)]
fn forces_to_local<V: Real>(further: &Further, half: V, border: &mut [BorderRow<V>]) {
    for unknown in &further.unknowns {
        if let Some(basis) = &unknown.basis {
            let rows = &mut border[unknown.own.clone()];
            rows_to_local!(basis, half, rows, residual);
        }
    }
}

#[inline(always)]
pub fn clear_residual<V: Real>(work: &mut Work<V>) {
    let zero = work.residual[0].splat(0.0);
    work.residual = [zero; 12];
    for own in &mut work.border {
        own.residual = zero;
    }
}

/// Changes an element's residual alone to its local unknowns.
#[inline(always)]
pub fn residual_to_local<V: Real>(further: &Further, half: V, modal: &Work<V>, local: &mut Work<V>) {
    element::to_local(&modal.residual, half, &mut local.residual);
    for (local, modal) in local.border.iter_mut().zip(&modal.border) {
        local.residual = modal.residual;
    }
    forces_to_local(further, half, &mut local.border);
}

/// Changes the border of an element's modal work to its local unknowns, and leaves that of `modal` zero.
#[inline(never)]
pub fn border_to_local<V: Real>(further: &Further, half: V, symmetric: bool, modal: &mut Work<V>, local: &mut Work<V>) {
    vectorized!(half, {
        std::mem::swap(&mut modal.border, &mut local.border);
        clear_tangent(&mut modal.border);
        for own in &mut modal.border {
            [own.residual, own.defect] = [half.splat(0.0); 2];
        }
        let border = &mut local.border[..];
        if symmetric {
            mirror_corner(border)
        } else {
            complete(border, false)
        }
        forces_to_local(further, half, border);
        for unknown in &further.unknowns {
            let Some(basis) = &unknown.basis else { continue };
            for own in border.iter_mut() {
                let entries = &mut own.corner[unknown.own.clone()];
                let local = Unknown::to_local(basis, half, *gradbeam_kernel::fixed(entries));
                entries.copy_from_slice(&local);
            }
            let rows = &mut border[unknown.own.clone()];
            rows_to_local!(basis, half, rows, defect);
            for j in 0..further.size {
                rows_to_local!(basis, half, rows, corner[j]);
            }
            for j in 0..12 {
                rows_to_local!(basis, half, rows, row[j]);
                if !symmetric {
                    rows_to_local!(basis, half, rows, column[j]);
                }
            }
        }
        for BorderRow { row, column, .. } in border {
            element::to_local(&{ *row }, half, row);
            if symmetric {
                *column = *row;
            } else {
                element::to_local(&{ *column }, half, column);
            }
        }
    })
}

/// Adds the forces that a border makes of a motion. Each has the twelve unknowns of u and w, and then the further ones.
#[inline(always)]
pub fn add_border_forces<V: Real>(
    border: &[BorderRow<V>],
    is_transposed: bool,
    (plain, further): (&[V; 12], &[V]),
    (on_plain, on_further): (&mut [V; 12], &mut [V]),
) {
    for (i, own) in border.iter().enumerate() {
        let (row, column) = if is_transposed { (&own.column, &own.row) } else { (&own.row, &own.column) };
        for k in 0..12 {
            on_further[i] = on_further[i].plus(row[k], plain[k]);
            on_plain[k] = on_plain[k].plus(column[k], further[i]);
        }
        for j in 0..border.len() {
            let entry = if is_transposed { border[j].corner[i] } else { own.corner[j] };
            on_further[i] = on_further[i].plus(entry, further[j]);
        }
    }
}

/// A border in another number type.
pub fn map_border<V: Copy, R>(border: &[BorderRow<V>], change: impl Fn(V) -> R + Copy) -> Vec<BorderRow<R>> {
    let of_row = |own: &BorderRow<V>| BorderRow {
        residual: change(own.residual),
        defect: change(own.defect),
        row: own.row.map(change),
        column: own.column.map(change),
        corner: own.corner.iter().copied().map(change).collect(),
    };
    border.iter().map(of_row).collect()
}
