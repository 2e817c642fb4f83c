//! Putting off the signals that would end this program, until it has tidied up.

use std::sync::Arc;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

#[cfg(unix)]
const ENDING: [i32; 3] = [SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
#[cfg(not(unix))]
const ENDING: [i32; 2] = [SIGINT, SIGTERM];

/// A handler cannot be taken back, so these stay, and do what the signal would while it is not put off.
struct Handlers {
    is_immediate: Arc<AtomicBool>,
    /// The last signal, or 0.
    received: Arc<AtomicUsize>,
}

static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
    let handlers = Handlers { is_immediate: Arc::default(), received: Arc::default() };
    for signal in ENDING {
        // Without a handler the signal ends the program at once, which is only untidy.
        let _ = flag::register_conditional_default(signal, handlers.is_immediate.clone());
        let _ = flag::register_usize(signal, handlers.received.clone(), signal as usize);
    }
    handlers
});

/// While it lives, signals wait. The last one takes effect when it is dropped.
#[derive(Debug)]
pub struct Deferred(());

impl Deferred {
    pub fn new() -> Self {
        HANDLERS.received.store(0, SeqCst);
        HANDLERS.is_immediate.store(false, SeqCst);
        Self(())
    }

    /// The signal that is waiting, if any.
    pub fn pending(&self) -> Option<i32> {
        Some(HANDLERS.received.load(SeqCst) as i32).filter(|&signal| signal != 0)
    }

    /// Takes a waiting signal other than Ctrl-C. The caller must tidy up, and then call [`obey`].
    pub fn take_termination(&self) -> Option<i32> {
        self.pending()
            .filter(|&signal| signal != SIGINT)
            .inspect(|_| HANDLERS.received.store(0, SeqCst))
    }

    /// Forgets a Ctrl-C, which was meant for another program.
    pub fn forget_interrupt(&self) {
        let _ = HANDLERS.received.compare_exchange(SIGINT as usize, 0, SeqCst, SeqCst);
    }
}

impl Drop for Deferred {
    fn drop(&mut self) {
        HANDLERS.is_immediate.store(!HAS_OTHER_HANDLER.load(SeqCst), SeqCst);
        if let Some(signal) = self.pending() {
            obey(signal);
        }
    }
}

/// Ends this program as the signal would have.
pub fn obey(signal: i32) {
    let _ = low_level::emulate_default_handler(signal);
}

static HAS_OTHER_HANDLER: AtomicBool = AtomicBool::new(false);

/// To be called by whoever handles these signals from now on.
#[cfg(unix)]
pub fn hand_over() {
    HAS_OTHER_HANDLER.store(true, SeqCst);
    HANDLERS.is_immediate.store(false, SeqCst);
}
