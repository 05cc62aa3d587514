//! What must not compile, and the code in the manual, which must.

#![cfg(doctest)]

mod refusals;
