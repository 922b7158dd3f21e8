//! Plans every combination of profiles and property values.

mod causes;
mod check;
mod findings;
mod scenario;
mod table;

pub use self::check::Matrix;
