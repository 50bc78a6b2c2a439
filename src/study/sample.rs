//! Seeded space-filling samples. A point depends on its number alone, so shards and resumed runs agree.

use crate::input::{Sampling, SamplingMethod};
use sobol::Sobol;
use sobol::params::JoeKuoD6;
use std::f64::consts::{SQRT_2, TAU};

/// The digits of a Sobol point, and of the jitter inside a stratum of a Latin hypercube.
const SOBOL_BITS: usize = 32;
const JITTER_BITS: u32 = 20;
/// Four rounds make a Feistel network a pseudorandom permutation; two more serve its small halves.
const FEISTEL_ROUNDS: u64 = 6;
/// SplitMix64's increment, which keeps the seed 0 from giving the key 0.
const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;
/// Newton's iterations for a quantile. From its start they rise to it, and six reach round-off.
const QUANTILE_ITERATIONS: usize = 8;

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
        let (left, right) = (0..FEISTEL_ROUNDS).fold((index >> half, index & mask), round);
        index = left << half | right;
        if index < count {
            return index;
        }
    }
}

/// The middle of one of 2^`bits` equal parts of 0..1.
fn centre(part: u64, bits: u32) -> f64 {
    (part as f64 + 0.5) / (1_u64 << bits) as f64
}

impl Sampler {
    pub fn new(sampling: Sampling, dimensions: usize) -> Self {
        let directions = match sampling.method {
            SamplingMethod::Sobol => {
                Sobol::<u32>::init_direction_vals::<u32>(dimensions, SOBOL_BITS, &JoeKuoD6::minimal())
            }
            SamplingMethod::LatinHypercube => Vec::new(),
        };
        Self { sampling, directions }
    }

    /// A coordinate between 0 and 1.
    pub fn coordinate(&self, index: u64, dimension: usize) -> f64 {
        let Sampling { method, count, seed } = self.sampling;
        let key = mix(mix(seed ^ GOLDEN_GAMMA).wrapping_add(dimension as u64));
        match method {
            SamplingMethod::Sobol => sobol(&self.directions[dimension], index, key),
            SamplingMethod::LatinHypercube => {
                let jitter = centre(mix(!key ^ index) >> (u64::BITS - JITTER_BITS), JITTER_BITS);
                (shuffled(index, count, key) as f64 + jitter) / count as f64
            }
        }
    }
}

fn sobol(directions: &[u32], index: u64, key: u64) -> f64 {
    let mut point = 0;
    let mut bits = index;
    while bits != 0 {
        point ^= u64::from(directions[bits.trailing_zeros() as usize]);
        bits &= bits - 1;
    }
    // Owen's scrambling: each digit flips or not, by the digits before it.
    let marked = point | 1 << SOBOL_BITS;
    let mut flips = 0;
    for digit in (0..SOBOL_BITS).rev() {
        let before = marked >> (digit + 1);
        flips = flips << 1 | mix(key ^ before) & 1;
    }
    centre(point ^ flips, SOBOL_BITS as u32)
}

/// The z at which the standard normal distribution Φ reaches a share between 0 and 1.
pub fn normal_quantile(share: f64) -> f64 {
    let tail = share.min(1.0 - share);
    // Newton's method on ln Φ(z) = ln tail, which is concave.
    let mut z = -(-2.0 * tail.ln()).sqrt();
    for _ in 0..QUANTILE_ITERATIONS {
        let below = libm::erfc(-z / SQRT_2) / 2.0;
        let density = (-z * z / 2.0).exp() / TAU.sqrt();
        z -= (below / tail).ln() * below / density;
    }
    z.copysign(share - 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_quantiles_are_those_of_the_tables() {
        for (share, z) in [(0.5, 0.0), (0.975, 1.959_963_984_540_054), (1e-10, -6.361_340_902_404_056)] {
            assert!((normal_quantile(share) - z).abs() < 1e-14, "{}", normal_quantile(share));
        }
    }
}
