//! SIMD lanes through pulp, and the choice of an instruction set at run time.

use crate::model::compiled;
use crate::real::{Rows, small_power};
use crate::special::{self, Partials, Request};
use crate::transposition::Transposing;
use crate::trigonometry::{LARGEST_ANGLE, SMALL_ANGLE, of_small_angle, shifted_sine};
use crate::wide_dual::WideDual;
use crate::{Code, Compiled, Lanes, Lanewise, Model, Real};
use gradbeam_language::{Function, Special};
use pulp::Simd;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// pulp's vectors are aligned like one `f64`, so that each load and store would straddle two cache lines.
pub trait Registers: Transposing {
    /// A type with the alignment of a whole register.
    type Register: Copy + Send + Sync + std::fmt::Debug;

    /// `Compiled::code` for dual numbers, which is compiled here for each instruction set.
    fn dual_code(model: &Model) -> Code<'_, WideDual<Wide<Self>>>;

    /// The same for `Lanes::residual_code`.
    fn residual_code(model: &Model) -> Code<'_, Wide<Self>>;
}

impl<S: Registers> Compiled for WideDual<Wide<S>> {
    fn code(model: &Model) -> Code<'_, Self> {
        S::dual_code(model)
    }
}

/// One register of `f64`. `simd` takes no space; it is pulp's proof that the instruction set is there.
#[derive(Debug, Clone, Copy)]
pub struct Wide<S: Registers> {
    simd: S,
    value: S::f64s,
    _aligned: [S::Register; 0],
}

impl<S: Registers> Wide<S> {
    #[inline(always)]
    fn with(self, value: S::f64s) -> Self {
        Self { value, ..self }
    }

    #[inline(always)]
    fn is_uniform(self) -> bool {
        self.lanes().iter().fold(true, |same, lane| same & (lane.to_bits() == self.lanes()[0].to_bits()))
    }

    #[inline(always)]
    fn lane_by_lane(mut self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        // Parameters are often the same in all lanes, and library functions are slow.
        if self.is_uniform() && other.is_uniform() {
            return self.splat(function(self.lanes()[0], other.lanes()[0]));
        }
        for (a, b) in self.lanes_mut().iter_mut().zip(other.lanes()) {
            *a = function(*a, *b);
        }
        self
    }

    /// The sine or the cosine, which is the sine this many quarter turns on.
    #[inline(always)]
    fn circular(self, function: Function, quarter_turns: f64) -> Self {
        if self.exceeds(SMALL_ANGLE).is_any() {
            return self.reduced_circular(function, quarter_turns);
        }
        of_small_angle(self)[quarter_turns as usize]
    }

    /// One in the lanes whose size is above a limit, and else zero.
    #[inline(always)]
    fn exceeds(self, limit: f64) -> Self {
        (self.magnitude() - self.splat(limit)).if_positive(self.splat(1.0), self.splat(0.0))
    }

    #[inline(always)]
    fn reduced_circular(self, function: Function, quarter_turns: f64) -> Self {
        let reduced = shifted_sine(self, quarter_turns);
        let is_large = self.exceeds(LARGEST_ANGLE);
        if is_large.is_any() { is_large.if_positive(self.by_library(function), reduced) } else { reduced }
    }

    #[inline(never)]
    fn by_library(mut self, function: Function) -> Self {
        for value in self.lanes_mut() {
            *value = function.of(*value);
        }
        self
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $lanewise:ident),*) => {$(
        impl<S: Registers> $name for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(self.simd.$lanewise(self.value, other.value))
            }
        }
    )*};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Registers> Neg for Wide<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.with(self.simd.neg_f64s(self.value))
    }
}

impl<S: Registers> Real for Wide<S> {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        self.with(self.simd.splat_f64s(value))
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        match function {
            Function::Sqrt => self.with(self.simd.sqrt_f64s(self.value)),
            Function::Abs => self.magnitude(),
            Function::Sin => self.circular(function, 0.0),
            Function::Cos => self.circular(function, 1.0),
            _ => self.lane_by_lane(self, |a, _| function.of(a)),
        }
    }

    #[inline(always)]
    fn pow(self, exponent: Self) -> Self {
        match exponent.lanes()[0] {
            whole
                if exponent.is_uniform()
                    && let Some(power) = small_power(self, whole) =>
            {
                power
            }
            _ => self.lane_by_lane(exponent, Real::pow),
        }
    }

    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        self.lane_by_lane(x, f64::atan2)
    }

    #[inline(always)]
    fn special(function: &Special, request: Request, arguments: [Self; 2], out: &mut Partials<Self>) {
        special::evaluate(function, request, arguments, out);
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        let positive = self.simd.greater_than_f64s(self.value, self.simd.splat_f64s(0.0));
        self.with(self.simd.select_f64s(positive, then.value, otherwise.value))
    }

    #[inline(always)]
    fn is_same(self, other: Self) -> bool {
        self.lanes().iter().zip(other.lanes()).fold(true, |same, (own, other)| same & own.is_same(*other))
    }

    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        self.with(self.simd.mul_add_e_f64s(a.value, b.value, self.value))
    }

    #[inline(always)]
    fn minus(self, a: Self, b: Self) -> Self {
        self.with(self.simd.negate_mul_add_e_f64s(a.value, b.value, self.value))
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.with(self.simd.abs_f64s(self.value))
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        self.with(self.simd.max_f64s(self.value, other.value))
    }

    #[inline(always)]
    fn vectorized<R>(self, work: impl FnOnce() -> R) -> R {
        Simd::vectorize(self.simd, work)
    }
}

impl<S: Registers> Lanewise for Wide<S> {
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.value))
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.value))
    }

    #[inline(always)]
    fn transposed(self, rows: Rows) -> [Self; 8] {
        let mut columns = [self; 8];
        for (column, value) in columns.iter_mut().zip(self.simd.transposed(rows)) {
            column.value = value;
        }
        columns
    }
}

impl<S: Registers> Lanes for Wide<S> {
    type Dual = WideDual<Self>;

    fn residual_code(model: &Model) -> Code<'_, Self> {
        S::residual_code(model)
    }

    #[inline(always)]
    fn moving_at(self, slope: Self) -> WideDual<Self> {
        WideDual { value: self, slope }
    }

    #[inline(always)]
    fn value(dual: WideDual<Self>) -> Self {
        dual.value
    }

    #[inline(always)]
    fn slope(dual: WideDual<Self>) -> Self {
        dual.slope
    }
}

/// Work that can run on lanes of any width.
pub trait WithLanes {
    type Output;
    fn run<V: Lanes + Compiled>(self, zero: V) -> Self::Output;
}

/// An instruction set that this processor has.
#[derive(Debug, Clone, Copy)]
pub struct InstructionSet(pulp::Arch);

impl InstructionSet {
    /// All that this processor has, the widest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let wide = [pulp::x86::V4::try_new().map(pulp::Arch::V4), pulp::x86::V3::try_new().map(pulp::Arch::V3)];
        #[cfg(target_arch = "aarch64")]
        let wide = [pulp::aarch64::Neon::try_new().map(pulp::Arch::Neon)];
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let wide = [None];
        wide.into_iter().flatten().chain([pulp::Arch::Scalar]).map(Self).collect()
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(_) => "neon",
            _ => "scalar",
        }
    }

    pub fn run<W: WithLanes>(self, work: W) -> W::Output {
        fn zero<S: Registers>(simd: S) -> Wide<S> {
            Wide { simd, value: simd.splat_f64s(0.0), _aligned: [] }
        }
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(simd) => work.run(zero(simd)),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(simd) => work.run(zero(simd)),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(simd) => work.run(zero(simd)),
            _ => work.run(0.0),
        }
    }
}

macro_rules! instruction_sets {
    ($($arch:literal $simd:ty: $register:ty),*) => {$(
        #[cfg(target_arch = $arch)]
        impl Registers for $simd {
            type Register = $register;

            #[inline(never)]
            fn dual_code(model: &Model) -> Code<'_, WideDual<Wide<Self>>> {
                model.code::<_, false>()
            }

            #[inline(never)]
            fn residual_code(model: &Model) -> Code<'_, Wide<Self>> {
                model.code::<_, false>()
            }
        }
        #[cfg(target_arch = $arch)]
        compiled!(Wide<$simd>: true);
    )*};
}

instruction_sets!(
    "x86_64" pulp::x86::V4: std::arch::x86_64::__m512d,
    "x86_64" pulp::x86::V3: std::arch::x86_64::__m256d,
    "aarch64" pulp::aarch64::Neon: std::arch::aarch64::float64x2_t
);
