//! All that physh asks of the operating system beyond the portable part of `std`.

pub(crate) mod files;
pub(crate) mod memory;
pub(crate) mod process;
pub(crate) mod signals;
pub(crate) mod terminal;
