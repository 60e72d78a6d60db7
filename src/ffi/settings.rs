//! The version, and each thread's choice of instruction set and thread count.

use super::pointers::size;
use super::status::{call, gfb_status};
use crate::Isa;
use crate::base::error::fail;
use libc::c_char;

/// The major version of this header. It is the number in the soname.
pub const GFB_VERSION_MAJOR: i32 = 1;
/// The minor version of this header. It rises when calls are added.
pub const GFB_VERSION_MINOR: i32 = 1;
/// The patch version of this header.
pub const GFB_VERSION_PATCH: i32 = 0;

/// For `gfb_set_isa`: the widest instruction set that the CPU has. This is the default.
pub const GFB_ISA_AUTO: i32 = 0;
/// What every CPU of the target has, such as SSE2 or NEON.
pub const GFB_ISA_PORTABLE: i32 = 1;
/// x86-64 with AVX2.
pub const GFB_ISA_AVX2: i32 = 2;
/// x86-64 with AVX-512 F, BW, DQ and VL.
pub const GFB_ISA_AVX512: i32 = 3;

/// The version of the loaded library, as "major.minor.patch". The text is static. Any thread.
#[unsafe(no_mangle)]
pub extern "C" fn gfb_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The instruction set that calls from this thread use: a `GFB_ISA_*` other than `GFB_ISA_AUTO`.
#[unsafe(no_mangle)]
pub extern "C" fn gfb_isa() -> i32 {
    match crate::isa() {
        Isa::Portable => GFB_ISA_PORTABLE,
        Isa::Avx2 => GFB_ISA_AVX2,
        Isa::Avx512 => GFB_ISA_AVX512,
    }
}

/// Forces a `GFB_ISA_*` for later calls from this thread, on any handle. Other threads keep theirs.
/// Fails with `GFB_ERROR_ARGUMENT` if the CPU lacks it.
#[unsafe(no_mangle)]
pub extern "C" fn gfb_set_isa(isa: i32) -> gfb_status {
    call(|| {
        crate::set_isa(match isa {
            GFB_ISA_AUTO => None,
            GFB_ISA_PORTABLE => Some(Isa::Portable),
            GFB_ISA_AVX2 => Some(Isa::Avx2),
            GFB_ISA_AVX512 => Some(Isa::Avx512),
            _ => fail!(Argument, "isa is {isa}; it must be one of GFB_ISA_*"),
        })
    })
}

/// How many threads a call from this thread may use, itself included. The default is 1.
#[unsafe(no_mangle)]
pub extern "C" fn gfb_threads() -> i32 {
    crate::threads() as i32
}

/// Lets later calls from this thread use up to `count` threads, from 1 to 256. Other threads keep
/// their own count. Workers start and end inside a call, and results do not depend on their number.
#[unsafe(no_mangle)]
pub extern "C" fn gfb_set_threads(count: i32) -> gfb_status {
    call(|| crate::set_threads(size("the thread count", count)?))
}
