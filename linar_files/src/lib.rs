//! Readers of the files that users bring: layouts, fleets and Nav2 maps.

mod error;
pub mod layout;
pub mod map;
mod paths;
mod text;
mod tree;

pub use error::FileError;
