//! The choice of an instruction set at run time.

use std::sync::OnceLock;

use crate::error::{Error, Result};
use crate::named::{Named, named_enum};

const FORCING_VARIABLE: &str = "PHYSH_ISA";

static CHOSEN: OnceLock<Isa> = OnceLock::new();

named_enum! {
    /// A set of instructions that kernels are compiled for. Each includes those before it.
    #[derive(PartialOrd, Ord)]
    pub(crate) enum Level {
        Portable = "portable",
        Avx2 = "avx2",
        /// AVX-512 as Skylake and Cascade Lake have it.
        Avx512 = "avx512bw",
        /// AVX-512 that also counts bits, from Ice Lake and Zen 4 on.
        Avx512Popcount = "avx512",
    }
}

impl Level {
    #[cfg(target_arch = "x86_64")]
    fn is_supported(self) -> bool {
        macro_rules! has {
            ($($feature:tt),+) => { $(std::arch::is_x86_feature_detected!($feature))&&+ };
        }
        match self {
            Self::Portable => true,
            Self::Avx2 => has!("avx2", "fma", "bmi1", "bmi2", "popcnt"),
            Self::Avx512 => Self::Avx2.is_supported() && has!("avx512f", "avx512bw", "avx512dq", "avx512vl"),
            Self::Avx512Popcount => Self::Avx512.is_supported() && has!("avx512vpopcntdq"),
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn is_supported(self) -> bool {
        self == Self::Portable
    }
}

/// Proof that this processor has a [`Level`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Isa(Level);

impl Isa {
    /// Each level that this processor has, the best last.
    pub(crate) fn available() -> Vec<Self> {
        Level::ALL.iter().copied().filter(|level| level.is_supported()).map(Self).collect()
    }

    /// The level that `PHYSH_ISA` asks for, if it is set.
    pub(crate) fn forced() -> Result<Option<Self>> {
        let Some(word) = std::env::var_os(FORCING_VARIABLE).filter(|word| !word.is_empty()) else {
            return Ok(None);
        };
        let word = word.to_string_lossy();
        let available = Self::available();
        match available.iter().find(|isa| Level::from_name(&word) == Some(isa.0)) {
            Some(&isa) => Ok(Some(isa)),
            None => {
                let names = crate::words::listed(available.iter().map(|isa| isa.0));
                Err(Error::invalid(format!("{FORCING_VARIABLE} is `{word}`, but this processor has {names}")))
            }
        }
    }

    /// The forced level, or else the best one.
    pub(crate) fn chosen() -> Self {
        *CHOSEN
            .get_or_init(|| Self::forced().ok().flatten().or(Self::available().pop()).unwrap_or(Self(Level::Portable)))
    }

    /// Chooses the level of another machine, if this one has it and has not chosen yet.
    pub(crate) fn prefer(level: Level) {
        if level.is_supported() && matches!(Self::forced(), Ok(None)) {
            _ = CHOSEN.set(Self(level));
        }
    }

    /// # Safety
    /// The processor must have the level.
    #[inline(always)]
    pub(super) const unsafe fn assumed(level: Level) -> Self {
        Self(level)
    }

    #[inline(always)]
    pub(crate) const fn level(self) -> Level {
        self.0
    }

    #[inline(always)]
    pub(super) const fn avx2(self) -> Option<HasAvx2> {
        self.includes()
    }

    #[inline(always)]
    pub(super) const fn avx512(self) -> Option<HasAvx512> {
        self.includes()
    }

    #[inline(always)]
    pub(super) const fn avx512_popcount(self) -> Option<HasAvx512Popcount> {
        self.includes()
    }

    #[inline(always)]
    const fn includes<const LEVEL: u8>(self) -> Option<Has<LEVEL>> {
        if self.0 as u8 >= LEVEL { Some(Has(())) } else { None }
    }
}

/// Proof that this processor has one level. It takes no room.
#[derive(Clone, Copy, Debug)]
pub(super) struct Has<const LEVEL: u8>(());

impl<const LEVEL: u8> Has<LEVEL> {
    /// # Safety
    /// The processor must have the level.
    #[inline(always)]
    pub(super) unsafe fn assumed() -> Self {
        Self(())
    }
}

pub(super) type HasAvx2 = Has<{ Level::Avx2 as u8 }>;
pub(super) type HasAvx512 = Has<{ Level::Avx512 as u8 }>;
pub(super) type HasAvx512Popcount = Has<{ Level::Avx512Popcount as u8 }>;

/// Compiles a function for portable code, AVX2 and AVX-512, and gives it an [`Isa`] as its first parameter.
///
/// What the body calls must be `#[inline(always)]` to be compiled for the level too. In the body, the
/// constant `ISA` is the proof of this copy's level. Start with `counting bits;` if the AVX-512 copy
/// should count bits in vectors; a processor that cannot then runs the AVX2 copy.
macro_rules! dispatched {
    (counting bits; $($function:tt)+) => {
        dispatched! {
            @widest Avx512Popcount "avx2,fma,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq"
            $($function)+
        }
    };
    (@widest $widest:ident $features:literal
        $(#[$meta:meta])* $visibility:vis fn $name:ident $(<$(const $constant:ident: $constant_type:ty),+>)?
        ($($parameter:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        #[inline]
        #[allow(clippy::too_many_arguments)]
        $visibility fn $name $(<$(const $constant: $constant_type),+>)?
            (isa: $crate::kernels::Isa, $($parameter: $type),*) $(-> $result)? {
            use $crate::kernels::{Isa, Level};

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = $features)]
            fn avx512 $(<$(const $constant: $constant_type),+>)? ($($parameter: $type),*) $(-> $result)? {
                #[allow(dead_code)]
                // SAFETY: this function runs only where its features were detected.
                const ISA: Isa = unsafe { Isa::assumed(Level::$widest) };
                $body
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
            fn avx2 $(<$(const $constant: $constant_type),+>)? ($($parameter: $type),*) $(-> $result)? {
                #[allow(dead_code)]
                // SAFETY: as above.
                const ISA: Isa = unsafe { Isa::assumed(Level::Avx2) };
                $body
            }

            fn portable $(<$(const $constant: $constant_type),+>)? ($($parameter: $type),*) $(-> $result)? {
                #[allow(dead_code)]
                // SAFETY: every processor has this level.
                const ISA: Isa = unsafe { Isa::assumed(Level::Portable) };
                $body
            }

            match isa.level() {
                #[cfg(target_arch = "x86_64")]
                // SAFETY: an `Isa` exists only for a level whose features were detected.
                level if level >= Level::$widest => unsafe { avx512 $(::<$($constant),+>)? ($($parameter),*) },
                #[cfg(target_arch = "x86_64")]
                // SAFETY: as above.
                level if level >= Level::Avx2 => unsafe { avx2 $(::<$($constant),+>)? ($($parameter),*) },
                _ => portable $(::<$($constant),+>)? ($($parameter),*),
            }
        }
    };
    ($($function:tt)+) => {
        dispatched! { @widest Avx512 "avx2,fma,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl" $($function)+ }
    };
}
pub(crate) use dispatched;
