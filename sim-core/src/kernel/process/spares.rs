//! The memory of processes that have returned, kept for the next of the same type. That is quicker
//! than to free it and allocate it again.

use std::any::Any;
use std::cell::RefCell;
use std::pin::Pin;

const LISTS: usize = 32;
/// More of one type are freed, so that a crowd which has left takes no memory.
const MOST_KEPT: usize = 128;

type FreeList<T> = Vec<Pin<Box<T>>>;

/// A type's size picks its list, which belongs to the first type that uses it.
#[derive(Default)]
pub(crate) struct Spares(RefCell<[Option<Box<dyn Any>>; LISTS]>);

const fn list_of<T>() -> usize {
    size_of::<T>() / size_of::<usize>() % LISTS
}

impl Spares {
    #[inline]
    pub fn take<T: 'static>(&self) -> Option<Pin<Box<T>>> {
        let mut lists = self.0.try_borrow_mut().ok()?;
        lists[list_of::<T>()].as_mut()?.downcast_mut::<FreeList<T>>()?.pop()
    }

    /// Dropping `spare` must run none of the model's code.
    #[inline]
    pub fn keep<T: 'static>(&self, spare: Pin<Box<T>>) {
        let list = &mut self.0.borrow_mut()[list_of::<T>()];
        let list = list.get_or_insert_with(|| Box::new(FreeList::<T>::new()));
        if let Some(list) = list.downcast_mut::<FreeList<T>>()
            && list.len() < MOST_KEPT
        {
            list.push(spare);
        }
    }
}
