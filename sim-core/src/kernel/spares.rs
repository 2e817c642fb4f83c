//! The memory of processes that have returned, kept for the next of the same type. That is quicker
//! than to free it and allocate it again.

use std::any::Any;
use std::cell::RefCell;
use std::pin::Pin;

const SHELVES: usize = 32;
/// More of one type are freed, so that a crowd which has left takes no memory.
const MOST_KEPT: usize = 128;

type Shelf<T> = Vec<Pin<Box<T>>>;

/// A type's size picks its shelf, which belongs to the first type that uses it.
#[derive(Default)]
pub(crate) struct Spares(RefCell<[Option<Box<dyn Any>>; SHELVES]>);

const fn shelf_of<T>() -> usize {
    size_of::<T>() / size_of::<usize>() % SHELVES
}

impl Spares {
    #[inline(always)]
    pub fn take<T: 'static>(&self) -> Option<Pin<Box<T>>> {
        let mut shelves = self.0.try_borrow_mut().ok()?;
        shelves[shelf_of::<T>()].as_mut()?.downcast_mut::<Shelf<T>>()?.pop()
    }

    /// Dropping `spare` must run none of the model's code.
    #[inline(always)]
    pub fn keep<T: 'static>(&self, spare: Pin<Box<T>>) {
        let shelf = &mut self.0.borrow_mut()[shelf_of::<T>()];
        let shelf = shelf.get_or_insert_with(|| Box::new(Shelf::<T>::new()));
        if let Some(shelf) = shelf.downcast_mut::<Shelf<T>>()
            && shelf.len() < MOST_KEPT
        {
            shelf.push(spare);
        }
    }
}
