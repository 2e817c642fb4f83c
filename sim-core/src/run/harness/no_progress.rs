//! What stands for `progress` where there is no terminal to draw on.

#[derive(Clone, Copy, Debug)]
#[expect(dead_code, reason = "nothing shows them")]
pub(crate) struct Progress<'a> {
    pub title: &'a str,
    pub units: &'static str,
}

impl Progress<'_> {
    pub(super) fn bar(self, _total: u128) -> Option<ProgressBar> {
        None
    }
}

pub(super) fn spinner() -> ProgressBar {
    ProgressBar
}

pub(super) struct ProgressBar;

impl ProgressBar {
    pub fn inc(&self, _count: u64) {}

    pub fn tick(&self) {}

    pub fn finish_and_clear(&self) {}

    pub fn suspend<R>(&self, action: impl FnOnce() -> R) -> R {
        action()
    }
}
