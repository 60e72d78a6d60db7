//! Threads that live for one call. A pool would break `fork` and `dlclose` in the host.

use crate::base::error::{Error, Result, ensure, error};
use crate::base::isa::{isa, set_isa};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most threads that one call can use.
pub const MAX_THREADS: usize = 256;

thread_local! {
    static THREADS: Cell<usize> = const { Cell::new(1) };
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Whether gfb started this thread.
pub(crate) fn is_worker() -> bool {
    IS_WORKER.get()
}

/// How many threads a call from this thread may use, itself included.
pub fn threads() -> usize {
    THREADS.get()
}

/// Lets calls from this thread use up to `count` threads. Results do not depend on it.
pub fn set_threads(count: usize) -> Result<()> {
    ensure!(
        (1..=MAX_THREADS).contains(&count),
        Argument,
        "the thread count is {count}; it must be from 1 to {MAX_THREADS}"
    );
    THREADS.set(count);
    Ok(())
}

/// Locks a mutex whose data stays valid when a holder panics.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on every task, on up to `threads` threads that take tasks in order, and returns the
/// error of the earliest task that failed. Tasks must not wait for a later task: the caller does
/// the work of any thread that cannot be started. Inside `work`, [`threads`] is 1.
pub(crate) fn for_each<I>(
    threads: usize,
    tasks: I,
    work: impl Fn(I::Item) -> Result<()> + Sync,
) -> Result<()>
where
    I: Iterator + Send,
{
    let threads = threads.min(tasks.size_hint().1.unwrap_or(usize::MAX));
    if threads <= 1 {
        return tasks.into_iter().try_for_each(work);
    }
    let isa = isa();
    let queue = Mutex::new(tasks.enumerate());
    let failure: Mutex<Option<(usize, Error)>> = Mutex::new(None);
    run_on(threads.min(MAX_THREADS), &|on_caller| {
        let requested = THREADS.replace(1);
        if !on_caller {
            IS_WORKER.set(true);
            // The caller's instruction set is available, so this cannot fail.
            let _ = set_isa(Some(isa));
        }
        while lock(&failure).is_none() {
            let Some((index, task)) = lock(&queue).next() else {
                break;
            };
            let outcome = catch_unwind(AssertUnwindSafe(|| work(task))).unwrap_or_else(|_| {
                Err(error!(Internal, "a worker panicked; this is a bug in gfb"))
            });
            if let Err(error) = outcome {
                let mut failure = lock(&failure);
                if failure.as_ref().is_none_or(|(first, _)| index < *first) {
                    *failure = Some((index, error));
                }
            }
        }
        THREADS.set(requested);
    });
    let failure = lock(&failure).take();
    failure.map_or(Ok(()), |(_, error)| Err(error))
}

/// All that a thread does; it is told whether it runs on the calling thread.
type Routine<'a> = &'a (dyn Fn(bool) + Sync);

/// Uses pthreads directly, because `std::thread` aborts when its own allocations fail.
/// New threads inherit the caller's floating-point environment.
#[cfg(unix)]
#[allow(unsafe_code)]
fn run_on(threads: usize, routine: Routine) {
    use std::{ffi::c_void, mem::MaybeUninit, ptr};

    extern "C" fn start(routine: *mut c_void) -> *mut c_void {
        // SAFETY: `run_on` passes the address of its `routine`, and joins this thread before it ends.
        unsafe { (*routine.cast::<Routine>())(false) };
        ptr::null_mut()
    }

    /// On the stack, so that starting threads allocates nothing of ours.
    struct Joined([Option<libc::pthread_t>; MAX_THREADS]);
    impl Drop for Joined {
        fn drop(&mut self) {
            for thread in self.0.iter().map_while(|&thread| thread) {
                // SAFETY: each id came from a successful `pthread_create` and is joined once.
                unsafe { libc::pthread_join(thread, ptr::null_mut()) };
            }
        }
    }

    let mut started = Joined([None; MAX_THREADS]);
    for slot in &mut started.0[..threads - 1] {
        let mut thread = MaybeUninit::uninit();
        let argument = ptr::from_ref(&routine).cast_mut().cast();
        // SAFETY: `routine` is `Sync` and outlives the thread, which `started` joins even on a panic.
        if unsafe { libc::pthread_create(thread.as_mut_ptr(), ptr::null(), start, argument) } != 0 {
            break;
        }
        // SAFETY: a successful `pthread_create` stored the id.
        *slot = Some(unsafe { thread.assume_init() });
    }
    routine(true);
}

#[cfg(not(unix))]
fn run_on(threads: usize, routine: Routine) {
    std::thread::scope(|scope| {
        for _ in 1..threads {
            let _ = std::thread::Builder::new().spawn_scoped(scope, || routine(false));
        }
        routine(true);
    });
}
