//! Eight numbers at a time, in whichever instructions the caller is compiled for.
//!
//! Each operation is a plain loop that is always inlined, so inside [`vectorised`] it becomes one AVX instruction where the
//! processor has those. Nothing is fused or approximated, so every instruction set gives the same bits.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// Runs `work` as compiled for AVX-512, for AVX2 or for the baseline, whichever is the best that the processor has. Only
/// what is inlined shares in that, so mark the closure `#[inline(always)]`.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
pub fn vectorised<T, F: FnOnce() -> T>(work: F) -> T {
    work()
}

/// A comparison gives a mask, whose lanes have all bits set or none.
#[allow(non_camel_case_types, reason = "the usual name of such a type")]
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub struct f32x8([f32; 8]);

/// `$lane` for each of the eight values of `$i`, written out, which vectorises more surely than a loop or a closure.
macro_rules! lanes {
    ($i:ident => $lane:expr) => {
        lanes!($i => $lane; 0 1 2 3 4 5 6 7)
    };
    ($i:ident => $lane:expr; $($n:literal)*) => {
        f32x8([$({
            let $i = $n;
            $lane
        }),*])
    };
}

macro_rules! comparisons {
    ($($name:ident $operator:tt),*) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            lanes!(i => f32::from_bits(if self.0[i] $operator other.0[i] { u32::MAX } else { 0 }))
        }
    )*};
}

impl f32x8 {
    pub const ZERO: Self = Self::splat(0.0);
    pub const ONE: Self = Self::splat(1.0);

    #[inline(always)]
    pub const fn splat(value: f32) -> Self {
        Self([value; 8])
    }

    #[inline(always)]
    pub fn from_array(values: [f32; 8]) -> Self {
        Self(values)
    }

    #[inline(always)]
    pub fn to_array(self) -> [f32; 8] {
        self.0
    }

    #[inline(always)]
    pub fn as_array(&self) -> &[f32; 8] {
        &self.0
    }

    #[inline(always)]
    pub(crate) fn as_mut_array(&mut self) -> &mut [f32; 8] {
        &mut self.0
    }

    comparisons!(simd_lt <, simd_le <=, simd_gt >, simd_ge >=, simd_eq ==);

    /// Where either is NaN, `other`.
    #[inline(always)]
    pub fn fast_min(self, other: Self) -> Self {
        lanes!(i => if self.0[i] < other.0[i] { self.0[i] } else { other.0[i] })
    }

    /// Where either is NaN, `other`.
    #[inline(always)]
    pub fn fast_max(self, other: Self) -> Self {
        lanes!(i => if self.0[i] > other.0[i] { self.0[i] } else { other.0[i] })
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        lanes!(i => self.0[i].sqrt())
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        lanes!(i => self.0[i].abs())
    }

    /// For values from 0 to 2²², of which a whole one may also give the one below. Adding 2²³ rounds away the fraction.
    #[inline(always)]
    pub(crate) fn whole_part(self) -> Self {
        ((self - 0.5).fast_max(Self::ZERO) + 8_388_608.0) - 8_388_608.0
    }

    /// Exact, for values within 2²² of zero.
    #[inline(always)]
    pub fn floor(self) -> Self {
        let nearest = (self + 12_582_912.0) - 12_582_912.0;
        nearest - (nearest.simd_gt(self) & Self::ONE)
    }

    /// The nearest whole numbers, for values within 2²² of zero.
    #[inline(always)]
    pub fn round_int(self) -> [i32; 8] {
        let (shifted, mut whole) = (self + 12_582_912.0, [0; 8]);
        for (whole, shifted) in whole.iter_mut().zip(shifted.0) {
            *whole = shifted.to_bits().wrapping_sub(12_582_912.0_f32.to_bits()) as i32;
        }
        whole
    }

    /// Negated where `sign` is negative.
    #[inline(always)]
    pub fn flipsign(self, sign: Self) -> Self {
        lanes!(i => f32::from_bits(self.0[i].to_bits() ^ sign.0[i].to_bits() & 1 << 31))
    }

    /// For a mask.
    #[inline(always)]
    pub fn select(self, if_true: Self, if_false: Self) -> Self {
        lanes!(i => if (self.0[i].to_bits() as i32) < 0 { if_true.0[i] } else { if_false.0[i] })
    }

    /// For a mask: bit `i` is lane `i`.
    #[inline(always)]
    pub fn to_bitmask(self) -> u32 {
        // Written as a loop, this makes the compiler split the arithmetic before it into twos and fours.
        wide::f32x8::from(self.0).to_bitmask()
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.to_bitmask() != 0
    }

    #[inline(always)]
    pub fn all(self) -> bool {
        self.to_bitmask() == 0xFF
    }

    /// No lane may be NaN.
    #[inline(always)]
    pub fn fast_reduce_min(self) -> f32 {
        let halves = self.fast_min(lanes!(i => self.0[i ^ 4]));
        let quarters = halves.fast_min(lanes!(i => halves.0[i ^ 2]));
        quarters.fast_min(lanes!(i => quarters.0[i ^ 1])).0[0]
    }

    #[inline(always)]
    pub(crate) fn reduce_add(self) -> f32 {
        self.0.iter().sum()
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl $name for f32x8 {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                lanes!(i => self.0[i] $operator other.0[i])
            }
        }

        impl $name<f32> for f32x8 {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                lanes!(i => self.0[i] $operator other)
            }
        }

        impl $name<f32x8> for f32 {
            type Output = f32x8;

            #[inline(always)]
            fn $method(self, other: f32x8) -> f32x8 {
                lanes!(i => self $operator other.0[i])
            }
        }
    )*};
}

arithmetic!(Add add +, Sub sub -, Mul mul *, Div div /);

macro_rules! logic {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl $name for f32x8 {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                lanes!(i => f32::from_bits(self.0[i].to_bits() $operator other.0[i].to_bits()))
            }
        }
    )*};
}

logic!(BitAnd bitand &, BitOr bitor |);

impl From<[f32; 8]> for f32x8 {
    #[inline(always)]
    fn from(values: [f32; 8]) -> Self {
        Self(values)
    }
}

impl AddAssign for f32x8 {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for f32x8 {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        lanes!(i => -self.0[i])
    }
}

impl Not for f32x8 {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        lanes!(i => f32::from_bits(!self.0[i].to_bits()))
    }
}
