//! Vector types for the sweep, chosen for the processor at run time.
//!
//! These wrap `std::arch` directly. The sweep's speed rests on loads and stores that transpose
//! grains into lanes, which the portable vector crates do not offer.

#[cfg(any(target_arch = "aarch64", target_arch = "x86_64"))]
#[macro_use]
mod operators;
#[cfg(target_arch = "aarch64")]
mod arm;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::LazyLock;

use super::table::{BATCH, RawTable};
use crate::physics::{Memory, Real};

/// A [`Real`] that can be moved to and from memory.
///
/// # Safety
/// Each unsafe method needs its addresses valid for [`Lanes::WIDTH`] numbers, or for four numbers
/// in each lane, and not in use by another thread.
pub trait Lanes: Real {
    const WIDTH: usize;

    unsafe fn load(from: *const f64) -> Self;
    unsafe fn store(self, to: *mut f64);
    /// Reads four adjacent numbers for each lane.
    unsafe fn read_quads(at: impl Fn(usize) -> *mut f64) -> [Self; 4];
    unsafe fn write_quads(values: [Self; 4], at: impl Fn(usize) -> *mut f64);
    /// Puts each lane's two numbers side by side: those of the even lanes, then of the odd ones.
    fn couple(values: [Self; 2]) -> [Self; 2];
    /// Adds two couples to four adjacent numbers, or takes them off.
    unsafe fn add_couples<const NEGATED: bool>(couples: [*const f64; 2], sum: *mut f64);

    /// The quads at `to` less those at `from`.
    #[inline(always)]
    unsafe fn read_differences(
        from: impl Fn(usize) -> *mut f64,
        to: impl Fn(usize) -> *mut f64,
    ) -> [Self; 4] {
        // SAFETY: the caller's promise covers both.
        let (from, to) = unsafe { (Self::read_quads(from), Self::read_quads(to)) };
        [to[0] - from[0], to[1] - from[1], to[2] - from[2], to[3] - from[3]]
    }

    /// Of the six numbers at each side of a lane: the first four at side 1 less those at side 0, and
    /// the sums of the last two.
    #[inline(always)]
    unsafe fn read_ends(at: impl Fn(usize, usize) -> *mut f64) -> ([Self; 4], [Self; 2]) {
        // SAFETY: the caller's promise covers two quads at each side.
        unsafe {
            let one = Self::read_quads(|lane| at(0, lane).add(4));
            let other = Self::read_quads(|lane| at(1, lane).add(4));
            let differences = Self::read_differences(|lane| at(0, lane), |lane| at(1, lane));
            (differences, [one[0] + other[0], one[1] + other[1]])
        }
    }

    /// Adds each lane's four numbers, times their signs, to four adjacent ones. Lanes may share those.
    #[inline(always)]
    unsafe fn add_quads(values: [Self; 4], signs: [f64; 4], at: impl Fn(usize) -> *mut f64) {
        let [a, b, c, d] = values.map(Self::spill);
        for lane in 0..Self::WIDTH {
            for (k, term) in [a[lane], b[lane], c[lane], d[lane]].into_iter().enumerate() {
                // SAFETY: the caller answers for the sums.
                unsafe { *at(lane).add(k) += term * signs[k] };
            }
        }
    }

    /// The numbers of a slice from one of them on.
    #[inline(always)]
    fn read(values: &[f64], at: usize) -> Self {
        // SAFETY: the slice is as long as the lanes.
        unsafe { Self::load(values[at..at + Self::WIDTH].as_ptr()) }
    }

    #[inline(always)]
    fn write(self, values: &mut [f64], at: usize) {
        // SAFETY: as above.
        unsafe { self.store(values[at..at + Self::WIDTH].as_mut_ptr()) }
    }

    /// The lanes, followed by zeros.
    #[inline(always)]
    fn spill(self) -> [f64; BATCH] {
        let mut lanes = [0.0; BATCH];
        // SAFETY: no type is wider than a batch.
        unsafe { self.store(lanes.as_mut_ptr()) };
        lanes
    }
}

// SAFETY, for every block: the trait's contract covers the addresses.
impl Lanes for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        unsafe { *from }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        unsafe { *to = self }
    }

    #[inline(always)]
    unsafe fn read_quads(at: impl Fn(usize) -> *mut f64) -> [Self; 4] {
        unsafe { *at(0).cast() }
    }

    #[inline(always)]
    unsafe fn write_quads(values: [Self; 4], at: impl Fn(usize) -> *mut f64) {
        unsafe { *at(0).cast() = values }
    }

    #[inline(always)]
    fn couple(values: [Self; 2]) -> [Self; 2] {
        values
    }

    #[inline(always)]
    unsafe fn add_couples<const NEGATED: bool>(couples: [*const f64; 2], sum: *mut f64) {
        for i in 0..4 {
            let term = unsafe { *couples[i / 2].add(i % 2) };
            unsafe { *sum.add(i) += if NEGATED { -term } else { term } }
        }
    }
}

/// The rows of some adjacent items of a table.
pub struct Rows {
    first: *mut f64,
    count: usize,
}

impl Rows {
    /// # Safety
    /// The table must have the item, at a multiple of the lane width, and no other thread may use the
    /// items of those lanes.
    #[inline(always)]
    pub unsafe fn at(table: RawTable, item: usize) -> Self {
        Self { first: table.item(item), count: table.rows }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> *mut f64 {
        assert!(row < self.count, "the table has no such row");
        self.first.wrapping_add(row * BATCH)
    }
}

impl<V: Lanes> Memory<V> for Rows {
    #[inline(always)]
    fn get(&self, row: usize) -> V {
        // SAFETY: the row is checked, and the rest was promised to `Rows::at`.
        unsafe { V::load(self.row(row)) }
    }

    #[inline(always)]
    fn set(&mut self, row: usize, value: V) {
        // SAFETY: as for `get`.
        unsafe { value.store(self.row(row)) }
    }
}

/// Work that can be done at any lane width.
pub trait Vectorised {
    /// Must be `#[inline(always)]`, to be compiled with the instructions of its caller.
    fn run<V: Lanes>(self);
}

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instructions(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Scalar,
    #[cfg(target_arch = "aarch64")]
    Neon,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Instructions {
    /// Every set that this processor has, the widest last. All give the same bits.
    pub fn available() -> Vec<Self> {
        let levels = [
            (Level::Scalar, true),
            #[cfg(target_arch = "aarch64")]
            (Level::Neon, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")),
            #[cfg(target_arch = "x86_64")]
            (
                Level::Avx512,
                is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512vl"),
            ),
        ];
        levels.into_iter().filter(|&(_, found)| found).map(|(level, _)| Self(level)).collect()
    }

    #[inline]
    pub fn widest() -> Self {
        static WIDEST: LazyLock<Option<Instructions>> =
            LazyLock::new(|| Instructions::available().pop());
        WIDEST.unwrap_or(Self(Level::Scalar))
    }

    /// The widest, or without `vectors` the scalar form.
    pub fn chosen(vectors: bool) -> Self {
        if vectors { Self::widest() } else { Self(Level::Scalar) }
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Scalar => "scalar",
            #[cfg(target_arch = "aarch64")]
            Level::Neon => "NEON",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "AVX-512",
        }
    }

    #[inline]
    pub fn run(self, work: impl Vectorised) {
        match self.0 {
            Level::Scalar => work.run::<f64>(),
            #[cfg(target_arch = "aarch64")]
            Level::Neon => arm::with_neon(work),
            // SAFETY: a level exists only where `available` has found its instructions.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::with_avx2(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::with_avx512(work) },
        }
    }
}

/// Runs plain code with the widest vector instructions. It must be `#[inline(always)]`.
pub fn widely(job: impl FnOnce()) {
    struct Plain<F>(F);
    impl<F: FnOnce()> Vectorised for Plain<F> {
        #[inline(always)]
        fn run<V: Lanes>(self) {
            self.0();
        }
    }
    Instructions::widest().run(Plain(job));
}

/// Asks for some cache lines that will soon be used. Any address will do.
///
/// Those that are not `URGENT` come only as far as the second cache, which can wait for more of them
/// at once.
#[inline(always)]
pub fn prefetch<const URGENT: bool>(first: *const impl Sized, lines: usize) {
    for _line in (0..lines).map(|line| first.cast::<i8>().wrapping_add(64 * line)) {
        // SAFETY: every x86-64 has this instruction, and it cannot fault.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
            match URGENT {
                true => _mm_prefetch::<_MM_HINT_T0>(_line),
                false => _mm_prefetch::<_MM_HINT_T1>(_line),
            }
        };
    }
}
