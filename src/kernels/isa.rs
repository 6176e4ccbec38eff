//! The choice of an instruction set at run time.

use std::sync::OnceLock;

use crate::error::{Error, Result};
use crate::named::{Named, named_enum};

const FORCING_VARIABLE: &str = "PHYSH_ISA";

named_enum! {
    /// A set of instructions that kernels are compiled for.
    pub(crate) enum Level {
        Portable = "portable",
        Avx2 = "avx2",
        Avx512 = "avx512",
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
            Self::Avx512 => {
                Self::Avx2.is_supported() && has!("avx512f", "avx512bw", "avx512dq", "avx512vl", "avx512vpopcntdq")
            }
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
        let (word, available) = (word.to_string_lossy(), Self::available());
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
        static CHOSEN: OnceLock<Isa> = OnceLock::new();
        *CHOSEN
            .get_or_init(|| Self::forced().ok().flatten().or(Self::available().pop()).unwrap_or(Self(Level::Portable)))
    }

    #[inline]
    pub(crate) fn level(self) -> Level {
        self.0
    }
}

/// Compiles a function once for each [`Level`], and gives it an [`Isa`] as its first parameter.
///
/// What the body calls must be `#[inline(always)]` to be compiled for the level too. In the body,
/// the constant `LEVEL` says which copy this is.
macro_rules! dispatched {
    ($(#[$meta:meta])* $visibility:vis fn $name:ident $(<$(const $constant:ident: $constant_type:ty),+>)?
        ($($parameter:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        #[inline]
        #[allow(clippy::too_many_arguments)]
        $visibility fn $name $(<$(const $constant: $constant_type),+>)?
            (isa: $crate::kernels::Isa, $($parameter: $type),*) $(-> $result)? {
            use $crate::kernels::Level;

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq")]
            fn avx512 $(<$(const $constant: $constant_type),+>)? ($($parameter: $type),*) $(-> $result)? {
                #[allow(dead_code)]
                const LEVEL: Level = Level::Avx512;
                $body
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
            fn avx2 $(<$(const $constant: $constant_type),+>)? ($($parameter: $type),*) $(-> $result)? {
                #[allow(dead_code)]
                const LEVEL: Level = Level::Avx2;
                $body
            }

            fn portable $(<$(const $constant: $constant_type),+>)? ($($parameter: $type),*) $(-> $result)? {
                #[allow(dead_code)]
                const LEVEL: Level = Level::Portable;
                $body
            }

            match isa.level() {
                #[cfg(target_arch = "x86_64")]
                // SAFETY: an `Isa` exists only for a level whose features were detected.
                Level::Avx512 => unsafe { avx512 $(::<$($constant),+>)? ($($parameter),*) },
                #[cfg(target_arch = "x86_64")]
                // SAFETY: as above.
                Level::Avx2 => unsafe { avx2 $(::<$($constant),+>)? ($($parameter),*) },
                _ => portable $(::<$($constant),+>)? ($($parameter),*),
            }
        }
    };
}
pub(crate) use dispatched;
