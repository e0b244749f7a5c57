//! 512 failure states side by side, and the instruction sets that work on them.

use std::ops::{BitAnd, BitOr, BitOrAssign, Not};

use fearless_simd::{Level, Simd, SimdBase, dispatch, u64x8};

/// One bit for each of 512 states, or *lanes*.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(64))]
pub(crate) struct Block(pub [u64; 8]);

impl Block {
    pub const LANES: usize = 512;
    pub const NONE: Self = Self([0; 8]);
    pub const ALL: Self = Self([u64::MAX; 8]);

    /// The first `count` lanes, or all of them.
    pub fn first(count: u64) -> Self {
        Self(std::array::from_fn(|word| match count.saturating_sub(64 * word as u64) {
            bits @ 0..64 => (1 << bits) - 1,
            _ => u64::MAX,
        }))
    }

    #[inline(always)]
    pub fn filled(bit: bool) -> Self {
        if bit { Self::ALL } else { Self::NONE }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> bool {
        self.0[lane / 64 % 8] >> (lane % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, bit: bool) {
        let word = &mut self.0[lane / 64 % 8];
        *word = *word & !(1 << (lane % 64)) | u64::from(bit) << (lane % 64);
    }

    #[inline(always)]
    pub fn count(self) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// The lanes that are set, in rising order.
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(word, bits)| Self::ones(bits).map(move |bit| 64 * word + bit))
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> u64x8<S> {
        u64x8::load_array(simd, self.0)
    }

    #[inline(always)]
    pub fn of<S: Simd>(vector: u64x8<S>) -> Self {
        Self(vector.into())
    }

    /// The positions of the set bits of a word, in rising order.
    #[inline(always)]
    pub fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            lowest
        })
    }
}

impl BitAnd for Block {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Block {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for Block {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl Not for Block {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(std::array::from_fn(|word| !self.0[word]))
    }
}

/// A set of vector instructions that this processor has. All give identical answers.
#[derive(Clone, Copy)]
pub struct InstructionSet {
    name: &'static str,
    pub(crate) level: Level,
}

impl InstructionSet {
    /// Those of this processor, the fastest first and plain words last.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let vectors = [("avx512", best.as_avx512().map(Level::Avx512)), ("avx2", best.as_avx2().map(Level::Avx2))];
        #[cfg(target_arch = "aarch64")]
        let vectors = [("neon", best.as_neon().map(Level::Neon))];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
        let vectors = [("", Some(best).filter(|_| false))];
        let found = vectors.into_iter().filter_map(|(name, level)| Some(Self { name, level: level? }));
        found.chain([Self { name: "words", level: Level::fallback() }]).collect()
    }

    /// Runs `work`, which must be inlined, with these instructions at the compiler's disposal.
    #[inline(always)]
    pub(crate) fn compiled_for<T>(self, work: impl FnOnce() -> T) -> T {
        dispatch!(self.level, _ => work())
    }

    /// `avx512`, `avx2`, `neon` or `words`.
    pub fn name(self) -> &'static str {
        self.name
    }
}

impl std::fmt::Debug for InstructionSet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

impl Default for InstructionSet {
    /// The fastest one.
    fn default() -> Self {
        static BEST: std::sync::LazyLock<InstructionSet> = std::sync::LazyLock::new(|| InstructionSet::available()[0]);
        *BEST
    }
}
