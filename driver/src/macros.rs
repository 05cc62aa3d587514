//! The crate's macros.

/// Unwraps one of this crate's `const` constructors at compile time.
///
/// A bad value stops the build with the error's text, so nothing is left to fail at run time.
///
/// ```
/// use is31fl319x::{Breath, Times, checked};
/// const CALM: Breath = checked!(Breath::exact(Times::ms(1040, 260, 1040, 1040)));
/// ```
///
/// The chip has no rise of 1000 ms:
///
/// ```compile_fail
/// use is31fl319x::{Breath, Times, checked};
/// const CALM: Breath = checked!(Breath::exact(Times::ms(1000, 260, 1040, 1040)));
/// ```
#[macro_export]
macro_rules! checked {
    ($result:expr $(,)?) => {
        const {
            match $result {
                ::core::result::Result::Ok(value) => value,
                ::core::result::Result::Err(error) => ::core::panic!("{}", error.reason()),
            }
        }
    };
}

/// Logs through defmt in firmware. A host has no defmt logger to link against.
macro_rules! log {
    ($level:ident, $($argument:tt)*) => {
        #[cfg(all(feature = "defmt", target_os = "none"))]
        defmt::$level!($($argument)*);
    };
}

/// Implements `Display` and `Error` from a type's `const fn reason`.
macro_rules! error_from_reason {
    ($error:ty) => {
        impl core::fmt::Display for $error {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.write_str(self.reason())
            }
        }

        impl core::error::Error for $error {}
    };
}
