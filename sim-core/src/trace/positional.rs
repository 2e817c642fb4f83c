//! Reading an enum that postcard has written.

/// Declares an enum with a function `take`, which reads the number of a variant and then its fields.
///
/// Deriving `Deserialize` would do the same, but for the records it expands to as much source as
/// the rest of this crate, nearly all to read fields by name, and every model would compile that.
macro_rules! read_by_position {
    (
        $(#[$meta:meta])*
        pub enum $name:ident {
            $($(#[$doc:meta])* $variant:ident $({ $($field:ident: $type:ty),* $(,)? })?,)*
        }
    ) => {
        $(#[$meta])*
        pub enum $name {
            $($(#[$doc])* $variant $({ $($field: $type),* })?,)*
        }

        impl $name {
            /// The variants, in the order of their numbers.
            pub const NAMES: &[&str] = &[$(stringify!($variant),)*];

            /// Takes one from the front of `bytes`, or none if they are malformed.
            pub(super) fn take(bytes: &mut &[u8]) -> Option<Self> {
                use super::codec::take;

                enum Number {
                    $($variant,)*
                }
                const NUMBERS: &[Number] = &[$(Number::$variant,)*];
                Some(match NUMBERS.get(take::<u32>(bytes)? as usize)? {
                    $(Number::$variant => Self::$variant $({ $($field: take(bytes)?),* })?,)*
                })
            }
        }
    };
}

pub(super) use read_by_position;
