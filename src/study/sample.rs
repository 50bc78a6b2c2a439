//! Seeded space-filling samples. A point depends on its number alone, so shards and resumed runs agree.

use crate::case::Sampling;
use sobol::Sobol;
use sobol::params::JoeKuoD6;

pub struct Sampler {
    sampling: Sampling,
    /// For Sobol's sequence, each dimension's direction numbers (Joe and Kuo's).
    directions: Vec<Vec<u32>>,
}

/// SplitMix64's finaliser.
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// A keyed permutation of `0..count`: a Feistel network, repeated until it lands inside.
fn shuffled(mut index: u64, count: u64, key: u64) -> u64 {
    let half = (count.next_power_of_two().ilog2().div_ceil(2)).max(2);
    let mask = (1 << half) - 1;
    loop {
        let round = |(left, right): (u64, u64), round: u64| (right, left ^ mix(key ^ right << 3 ^ round) & mask);
        let (left, right) = (0..6).fold((index >> half, index & mask), round);
        index = left << half | right;
        if index < count {
            return index;
        }
    }
}

impl Sampler {
    pub fn new(sampling: Sampling, dimensions: usize) -> Self {
        let directions = if sampling.sobol {
            Sobol::<u32>::init_direction_vals::<u32>(dimensions, 32, &JoeKuoD6::minimal())
        } else {
            Vec::new()
        };
        Self { sampling, directions }
    }

    /// A coordinate between 0 and 1.
    pub fn coordinate(&self, index: u64, dimension: usize) -> f64 {
        let key = mix(mix(self.sampling.seed ^ 0x9e37_79b9_7f4a_7c15).wrapping_add(dimension as u64));
        let Some(directions) = self.directions.get(dimension) else {
            let jitter = ((mix(!key ^ index) >> 44) as f64 + 0.5) / (1 << 20) as f64;
            return (shuffled(index, self.sampling.count, key) as f64 + jitter) / self.sampling.count as f64;
        };
        let point =
            (0..32).filter(|bit| index >> bit & 1 == 1).fold(0, |point, bit| point ^ u64::from(directions[bit]));
        // Owen's scrambling: each digit flips or not, by the digits before it.
        let flips = (0..32).fold(0, |flips, digit| flips | (mix(key ^ (point | 1 << 32) >> (digit + 1)) & 1) << digit);
        ((point ^ flips) as f64 + 0.5) / (1_u64 << 32) as f64
    }
}
