//! What the handles of all primitives have in common.

/// Gives a handle, which is a tuple of an `Rc<Thing>`, what all of them have.
macro_rules! handle {
    ($name:ident $(<$generic:ident $(: $bound:path)?>)?) => {
        impl $(<$generic $(: $bound)?>)? $name $(<$generic>)? {
            /// The name that it was given.
            pub fn name(&self) -> &str {
                self.0.core.name()
            }
        }

        /// Gives another handle to the same one.
        impl $(<$generic $(: $bound)?>)? Clone for $name $(<$generic>)? {
            #[inline]
            fn clone(&self) -> Self {
                $name(self.0.clone())
            }
        }

        impl $(<$generic $(: $bound)?>)? std::fmt::Debug for $name $(<$generic>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

pub(crate) use handle;
