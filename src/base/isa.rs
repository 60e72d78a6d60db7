//! The instruction set that kernels run on, chosen at run time.

use crate::base::error::{Result, ensure};
use std::cell::Cell;

/// An instruction set with its own compiled kernels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Isa {
    /// What every CPU of the target has, such as SSE2 or NEON.
    Portable,
    /// x86-64 with AVX2, BMI1, BMI2, LZCNT and POPCNT.
    Avx2,
    /// `Avx2` with AVX-512 F, BW, DQ and VL.
    Avx512,
}

thread_local! {
    /// Empty until the first call that asks.
    static CURRENT: Cell<Option<Isa>> = const { Cell::new(None) };
}

impl Isa {
    /// Those that this CPU runs, narrowest first.
    pub fn available() -> impl Iterator<Item = Isa> {
        [Isa::Portable, Isa::Avx2, Isa::Avx512].into_iter().filter(|isa| isa.is_available())
    }

    #[cfg(target_arch = "x86_64")]
    fn is_available(self) -> bool {
        use std::arch::is_x86_feature_detected as has;
        match self {
            Isa::Portable => true,
            Isa::Avx2 => {
                has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
            }
            Isa::Avx512 => {
                Isa::Avx2.is_available()
                    && has!("avx512f")
                    && has!("avx512bw")
                    && has!("avx512dq")
                    && has!("avx512vl")
            }
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn is_available(self) -> bool {
        self == Isa::Portable
    }
}

/// The instruction set that calls from this thread use. The CPU always supports it.
pub fn isa() -> Isa {
    CURRENT.get().unwrap_or_else(|| {
        let widest = Isa::available().last().unwrap_or(Isa::Portable);
        CURRENT.set(Some(widest));
        widest
    })
}

/// Forces an instruction set for calls from this thread; `None` picks the widest available.
pub fn set_isa(isa: Option<Isa>) -> Result<()> {
    if let Some(isa) = isa {
        ensure!(isa.is_available(), Argument, "this CPU does not have {isa:?}");
    }
    CURRENT.set(isa);
    Ok(())
}
