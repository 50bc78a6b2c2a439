//! From one row of numbers for each lane to one register for each column.
//!
//! Left to itself the compiler scatters single numbers, which takes several times as long.

use crate::real::Rows;
use pulp::Simd;

pub trait Transposing: Simd {
    #[inline(always)]
    fn transposed(self, rows: Rows) -> [Self::f64s; 8] {
        let mut columns = [self.splat_f64s(0.0); 8];
        for (index, column) in columns.iter_mut().enumerate() {
            let lanes: &mut [f64] = bytemuck::cast_slice_mut(std::slice::from_mut(column));
            lanes.iter_mut().zip(rows).for_each(|(lane, row)| *lane = row[index]);
        }
        columns
    }
}

#[cfg(target_arch = "aarch64")]
impl Transposing for pulp::aarch64::Neon {}

#[cfg(target_arch = "x86_64")]
impl Transposing for pulp::x86::V3 {
    #[inline(always)]
    fn transposed(self, rows: Rows) -> [Self::f64s; 8] {
        /// These choose the lower, or the upper, halves of two registers.
        const LOWER: i32 = 0x20;
        const UPPER: i32 = 0x31;
        let (avx, mut columns) = (self.avx, [self.avx._mm256_setzero_pd(); 8]);
        for (half, columns) in columns.chunks_exact_mut(4).enumerate() {
            let mut own = [columns[0]; 4];
            for (own, row) in own.iter_mut().zip(rows) {
                *own = bytemuck::cast(row.as_chunks::<4>().0[half]);
            }
            let [a, b, c, d] = own;
            let even = [avx._mm256_unpacklo_pd(a, b), avx._mm256_unpacklo_pd(c, d)];
            let odd = [avx._mm256_unpackhi_pd(a, b), avx._mm256_unpackhi_pd(c, d)];
            for (first, [top, bottom]) in [(0, even), (1, odd)] {
                columns[first] = avx._mm256_permute2f128_pd::<LOWER>(top, bottom);
                columns[first + 2] = avx._mm256_permute2f128_pd::<UPPER>(top, bottom);
            }
        }
        bytemuck::cast(columns)
    }
}

#[cfg(target_arch = "x86_64")]
impl Transposing for pulp::x86::V4 {
    #[inline(always)]
    fn transposed(self, rows: Rows) -> [Self::f64s; 8] {
        /// These choose the even, or the odd, quarters of two registers.
        const EVEN: i32 = 0x88;
        const ODD: i32 = 0xDD;
        let (avx, mut columns) = (self.avx512f, [self.avx512f._mm512_setzero_pd(); 8]);
        let mut pairs = [[columns[0]; 4]; 2];
        for pair in 0..4 {
            let [a, b] = [bytemuck::cast(*rows[2 * pair]), bytemuck::cast(*rows[2 * pair + 1])];
            (pairs[0][pair], pairs[1][pair]) = (avx._mm512_unpacklo_pd(a, b), avx._mm512_unpackhi_pd(a, b));
        }
        for (parity, [a, b, c, d]) in pairs.into_iter().enumerate() {
            let even = [avx._mm512_shuffle_f64x2::<EVEN>(a, b), avx._mm512_shuffle_f64x2::<EVEN>(c, d)];
            let odd = [avx._mm512_shuffle_f64x2::<ODD>(a, b), avx._mm512_shuffle_f64x2::<ODD>(c, d)];
            for (first, [top, bottom]) in [(parity, even), (parity + 2, odd)] {
                columns[first] = avx._mm512_shuffle_f64x2::<EVEN>(top, bottom);
                columns[first + 4] = avx._mm512_shuffle_f64x2::<ODD>(top, bottom);
            }
        }
        bytemuck::cast(columns)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Compiled, InstructionSet, Lanes, WithLanes};

    struct Check;

    impl WithLanes for Check {
        type Output = ();

        fn run<V: Lanes + Compiled>(self, zero: V) {
            let rows: [[f64; 8]; 8] =
                std::array::from_fn(|row| std::array::from_fn(|column| (10 * row + column) as f64));
            for (index, column) in zero.transposed(rows.each_ref()).iter().enumerate() {
                column.lanes().iter().zip(rows).for_each(|(lane, row)| assert_eq!(*lane, row[index]));
            }
        }
    }

    #[test]
    fn each_lane_gets_its_row() {
        InstructionSet::available().into_iter().for_each(|set| set.run(Check));
    }
}
