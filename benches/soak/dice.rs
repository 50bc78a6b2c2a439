//! Seeded random values.

use fastrand::Rng;

pub struct Dice(pub Rng);

impl Dice {
    pub fn chance(&mut self, chance: f64) -> bool {
        self.0.f64() < chance
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    pub fn sometimes(&mut self, chance: f64, low: f64, high: f64) -> f64 {
        if self.chance(chance) { self.between(low, high) } else { 0.0 }
    }

    pub fn either_way(&mut self, chance: f64, most: f64) -> f64 {
        self.sometimes(chance, -most, most)
    }
}
