//! Records a function's variables as they change, in a build that `simstep` starts.
//!
//! A macro sees no types, so it cannot know where a variable is moved, borrowed or not yet set. It
//! looks at each variable after every statement that names it, and gives each such *capture* a
//! number. `simstep` reads the compiler's errors, lists the captures that they point at, and
//! compiles again. Any other build has no captures at all.

mod bindings;
mod captures;
mod rejections;
mod shapes;
mod walk;

use proc_macro2::Span;
use syn::Block;

pub use self::bindings::{Binding, parameters};
use self::captures::Captures;
use self::rejections::Rejections;
use self::walk::Walk;
use crate::facade::Facade;

/// Adds captures to the `body` of a function that begins at `start`, and says whether it did.
pub fn capture(body: &mut Block, start: Span, parameters: Vec<Binding>, facade: &Facade) -> bool {
    let rejections = Rejections::read();
    let Some(rejections) = rejections.filter(|it| !it.covers(start, body.brace_token.span.close()))
    else {
        return false;
    };
    Walk::new(Captures::new(body, rejections, facade)).block(body, parameters, &[]);
    true
}
