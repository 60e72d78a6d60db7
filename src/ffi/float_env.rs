//! The floating-point environment during a call.
//!
//! Hosts set flush-to-zero (`-ffast-math`), rounding modes and traps (`-ffpe-trap`). The first two
//! would change results that are file formats, and a trap would kill the host on a NaN.

/// Holds the default environment, and restores the host's, status flags included, when dropped.
pub struct DefaultFloatEnv(register::Word);

impl DefaultFloatEnv {
    pub fn enter() -> Self {
        let host = register::read();
        if host & !register::STATUS_FLAGS != register::DEFAULT {
            register::write(register::DEFAULT);
        }
        Self(host)
    }
}

impl Drop for DefaultFloatEnv {
    fn drop(&mut self) {
        if register::read() != self.0 {
            register::write(self.0);
        }
    }
}

/// cbindgen:ignore
#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub type Word = u32;
    pub const DEFAULT: Word = 0x1f80;
    pub const STATUS_FLAGS: Word = 0x3f;

    pub fn read() -> Word {
        let mut word = 0;
        // SAFETY: stores MXCSR in a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack)) };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is the default that Rust assumes, or the host's own on the way out.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

/// cbindgen:ignore
#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    /// FPCR above FPSR. Neither uses the upper half of its 64 bits.
    pub type Word = u64;
    pub const DEFAULT: Word = 0;
    pub const STATUS_FLAGS: Word = u32::MAX as Word;

    pub fn read() -> Word {
        let (control, status): (Word, Word);
        // SAFETY: copies FPCR and FPSR to registers.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack))
        };
        control << 32 | status & STATUS_FLAGS
    }

    pub fn write(word: Word) {
        let (control, status) = (word >> 32, word & STATUS_FLAGS);
        // SAFETY: the word is the default that Rust assumes, or the host's own on the way out.
        unsafe {
            asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) control, in(reg) status, options(nostack))
        };
    }
}

/// cbindgen:ignore
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub type Word = u32;
    pub const DEFAULT: Word = 0;
    pub const STATUS_FLAGS: Word = 0;

    pub fn read() -> Word {
        DEFAULT
    }

    pub fn write(_: Word) {}
}
