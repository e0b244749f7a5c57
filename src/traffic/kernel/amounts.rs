//! Loads in single and double precision, and adding them in chosen lanes.

use std::ops::{AddAssign, DivAssign, Mul};

use fearless_simd::{Select, Simd, SimdBase, SimdFloat, SimdFloatElement, SimdMask};

use crate::traffic::lanes::{LANES, Lanes, Mask};

/// The floats in a vector of AVX-512.
const AVX_512_FLOATS: usize = 16;

/// A float that holds a load.
pub trait Amount:
    'static + SimdFloatElement + Copy + Default + From<f32> + AddAssign + DivAssign + Mul<Output = Self>
{
    type Vector<S: Simd>: SimdFloat<S, Element = Self>;
    type Eight<S: Simd>: SimdFloat<S, Element = Self>;

    /// For each byte, its bits as ones and zeros.
    fn switches() -> &'static [[Self; 8]; 256];

    fn rounded(value: f64) -> Self;
}

/// A table on cache lines of its own.
#[repr(align(64))]
struct Aligned<T>(T);

const fn switches<A: Copy>(zero: A, one: A) -> Aligned<[[A; 8]; 256]> {
    let mut table = [[zero; 8]; 256];
    let mut at = 0;
    while at < 256 * 8 {
        let byte = at / 8;
        let bit = at % 8;
        if byte >> bit & 1 == 1 {
            table[byte][bit] = one;
        }
        at += 1;
    }
    Aligned(table)
}

impl Amount for f32 {
    type Vector<S: Simd> = fearless_simd::f32x16<S>;
    type Eight<S: Simd> = fearless_simd::f32x8<S>;

    #[inline(always)]
    fn switches() -> &'static [[Self; 8]; 256] {
        static TABLE: Aligned<[[f32; 8]; 256]> = switches(0.0, 1.0);
        &TABLE.0
    }

    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value as f32
    }
}

impl Amount for f64 {
    type Vector<S: Simd> = fearless_simd::f64x8<S>;
    type Eight<S: Simd> = fearless_simd::f64x8<S>;

    #[inline(always)]
    fn switches() -> &'static [[Self; 8]; 256] {
        static TABLE: Aligned<[[f64; 8]; 256]> = switches(0.0, 1.0);
        &TABLE.0
    }

    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value
    }
}

#[inline(always)]
pub fn has_avx_512<S: Simd>() -> bool {
    S::f32s::LEN >= AVX_512_FLOATS
}

/// Adds `amounts` to `sums` in the lanes of `mask`.
#[inline(always)]
pub fn add_where<S: Simd, A: Amount>(simd: S, mask: Mask, amounts: &Lanes<A>, sums: &mut Lanes<A>) {
    if mask != 0 {
        add_in_lanes(simd, mask, amounts, sums);
    }
}

/// The same for a mask that is about as often empty as not. With AVX-512, adding nothing costs less than a wrong guess.
#[inline(always)]
pub fn add_where_often<S: Simd, A: Amount>(simd: S, mask: Mask, amounts: &Lanes<A>, sums: &mut Lanes<A>) {
    if has_avx_512::<S>() || mask != 0 {
        add_in_lanes(simd, mask, amounts, sums);
    }
}

#[inline(always)]
fn add_in_lanes<S: Simd, A: Amount>(simd: S, mask: Mask, amounts: &Lanes<A>, sums: &mut Lanes<A>) {
    if !has_avx_512::<S>() {
        // Only AVX-512 has masks of bits. Elsewhere, looking up ones and zeros is faster than spreading the bits out.
        for (part, byte) in mask.to_le_bytes().into_iter().enumerate() {
            let lanes = 8 * part..8 * part + 8;
            let switches = A::Eight::<S>::from_slice(simd, &A::switches()[usize::from(byte)]);
            let amount = A::Eight::<S>::from_slice(simd, &amounts[lanes.clone()]);
            let sum = A::Eight::<S>::from_slice(simd, &sums[lanes.clone()]);
            // The product is exact, so the result is the same whether or not the two steps are fused.
            amount.mul_add(switches, sum).store_slice(&mut sums[lanes]);
        }
        return;
    }
    let width = A::Vector::<S>::LEN;
    let zero = A::Vector::<S>::splat(simd, A::default());
    for part in 0..LANES / width {
        let lanes = part * width..(part + 1) * width;
        let chosen = <A::Vector<S> as SimdBase<S>>::Mask::from_bitmask(simd, mask >> lanes.start);
        let amount = chosen.select(A::Vector::<S>::from_slice(simd, &amounts[lanes.clone()]), zero);
        (A::Vector::<S>::from_slice(simd, &sums[lanes.clone()]) + amount).store_slice(&mut sums[lanes]);
    }
}
