//! Naming the jobs of a pool that seem never to end.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A job is named once it has run for this long.
const PATIENCE: Duration = Duration::from_secs(10);

pub(crate) struct Watchdog<'a> {
    /// Gives the command that repeats a job.
    command: &'a (dyn Fn(u64) -> String + Sync),
    /// When each began, until it has been named.
    running: Mutex<BTreeMap<u64, Option<Instant>>>,
    interrupt: Option<interrupt::Caught>,
}

impl<'a> Watchdog<'a> {
    /// To take Ctrl-C is for a program that does nothing but these jobs.
    pub fn new(command: &'a (dyn Fn(u64) -> String + Sync), takes_ctrl_c: bool) -> Self {
        Self {
            command,
            running: Mutex::default(),
            interrupt: takes_ctrl_c.then(interrupt::Caught::new),
        }
    }

    pub(super) fn during<R>(&self, job: u64, work: impl FnOnce() -> R) -> R {
        self.running().insert(job, Some(Instant::now()));
        let result = work();
        self.running().remove(&job);
        result
    }

    /// To be called often. After Ctrl-C it ends the program.
    pub(super) fn look(&self, name: &dyn Fn(u64) -> String) {
        let interrupt = self.interrupt.as_ref().filter(|it| it.has_come());
        let mut named = Vec::new();
        for (&job, began) in self.running().iter_mut() {
            if began.take_if(|began| began.elapsed() >= PATIENCE).is_some() || interrupt.is_some() {
                named.push(job);
            }
        }
        let state = match interrupt {
            Some(_) => "was still running".to_owned(),
            None => format!("is still running after {} s", PATIENCE.as_secs()),
        };
        for job in named {
            let (name, command) = (name(job), (self.command)(job));
            // Not `eprintln!`: a test harness would keep that until the test ends.
            let _ = writeln!(
                io::stderr(),
                "simstep: {name} {state}\n  see where, with Ctrl-C: {command}"
            );
        }
        interrupt.into_iter().for_each(interrupt::Caught::pass_on);
    }

    fn running(&self) -> MutexGuard<'_, BTreeMap<u64, Option<Instant>>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

mod interrupt {
    use std::sync::Arc;
    use std::sync::LazyLock;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

    /// A handler cannot be taken back, so it stays, and does what Ctrl-C would while nobody waits.
    static FLAGS: LazyLock<[Arc<AtomicBool>; 2]> = LazyLock::new(|| {
        let flags: [Arc<AtomicBool>; 2] = Default::default();
        #[cfg(any(unix, windows))]
        {
            use signal_hook::{consts::SIGINT, flag};
            let _ = flag::register_conditional_default(SIGINT, flags[IS_IMMEDIATE].clone());
            let _ = flag::register(SIGINT, flags[HAS_COME].clone());
        }
        flags
    });
    const IS_IMMEDIATE: usize = 0;
    const HAS_COME: usize = 1;
    /// Several tests may hunt at once.
    static WAITING: AtomicUsize = AtomicUsize::new(0);

    /// While it lives, Ctrl-C waits.
    pub struct Caught(());

    impl Caught {
        pub fn new() -> Self {
            WAITING.fetch_add(1, SeqCst);
            FLAGS[IS_IMMEDIATE].store(false, SeqCst);
            Self(())
        }

        pub fn has_come(&self) -> bool {
            FLAGS[HAS_COME].load(SeqCst)
        }

        pub fn pass_on(&self) {
            #[cfg(any(unix, windows))]
            let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
        }
    }

    impl Drop for Caught {
        fn drop(&mut self) {
            if WAITING.fetch_sub(1, SeqCst) == 1 {
                FLAGS[IS_IMMEDIATE].store(true, SeqCst);
                if self.has_come() {
                    self.pass_on();
                }
            }
        }
    }
}
