//! One axis of a study's grid. A table or a sample sets several names at once.

use super::sample::{Sampler, normal_quantile};
use std::ops::Range;

/// Of a list this short every value is checked before the study runs, and of a longer one the least and the greatest.
const SHORT_LIST: u64 = 64;

#[derive(Debug, Clone, Copy)]
pub struct Interval {
    pub from: f64,
    pub to: f64,
    pub logarithmic: bool,
}

impl Interval {
    /// The ends are exact.
    fn at(self, step: f64, steps: f64) -> f64 {
        if step == 0.0 {
            self.from
        } else if step == steps {
            self.to
        } else if self.logarithmic {
            self.from * (self.to / self.from).powf(step / steps)
        } else {
            (self.from * (steps - step) + self.to * step) / steps
        }
    }
}

/// How the values of a sampled name are spread.
#[derive(Debug, Clone, Copy)]
pub enum Distribution {
    Even(Interval),
    Normal {
        mean: f64,
        sd: f64,
    },
    /// `width` is the standard deviation of the logarithm.
    LogNormal {
        median: f64,
        width: f64,
    },
}

impl Distribution {
    /// The one whose values have this mean and this standard deviation.
    pub fn log_normal(mean: f64, sd: f64) -> Self {
        let variance = (sd / mean).powi(2).ln_1p();
        Self::LogNormal { median: mean * (-variance / 2.0).exp(), width: variance.sqrt() }
    }

    /// The value that this share of all lie below.
    fn quantile(self, share: f64) -> f64 {
        match self {
            Self::Even(interval) => interval.at(share, 1.0),
            Self::Normal { mean, sd } => mean + sd * normal_quantile(share),
            Self::LogNormal { median, width } => median * (width * normal_quantile(share)).exp(),
        }
    }

    /// The ends of a range, or the quartiles. A value far in a tail spoils only its own row.
    pub fn bulk(self) -> [f64; 2] {
        if let Self::Even(_) = self { [0.0, 1.0] } else { [0.25, 0.75] }.map(|share| self.quantile(share))
    }
}

pub enum Values {
    /// Row after row.
    Listed(Vec<f64>),
    Even(Interval),
    Sampled(Vec<Distribution>, Sampler),
}

pub struct Factor {
    /// Its names among the swept ones.
    pub names: Range<usize>,
    pub count: u64,
    pub values: Values,
}

impl Factor {
    /// The value of one of its own names, counted from 0.
    pub fn value(&self, index: u64, name: usize) -> f64 {
        match &self.values {
            Values::Listed(values) => values[index as usize * self.names.len() + name],
            Values::Even(interval) => interval.at(index as f64, (self.count - 1) as f64),
            Values::Sampled(distributions, sampler) => distributions[name].quantile(sampler.coordinate(index, name)),
        }
    }

    /// Writes its names among all the swept ones.
    pub fn fill(&self, index: u64, swept: &mut [f64]) {
        for (name, value) in swept[self.names.clone()].iter_mut().enumerate() {
            *value = self.value(index, name);
        }
    }

    /// The indices that are worth checking before the study runs, in order.
    pub fn extreme_indices(&self) -> Vec<u64> {
        let mut indices = vec![0];
        match self.values {
            Values::Listed(_) if self.count <= SHORT_LIST => indices.extend(1..self.count),
            Values::Listed(_) => {
                for name in 0..self.names.len() {
                    let by_value = |a: &u64, b: &u64| self.value(*a, name).total_cmp(&self.value(*b, name));
                    indices.extend((0..self.count).min_by(by_value));
                    indices.extend((0..self.count).max_by(by_value));
                }
            }
            Values::Even(_) | Values::Sampled(..) => indices.push(self.count - 1),
        }
        indices.sort_unstable();
        indices.dedup();
        indices
    }
}
