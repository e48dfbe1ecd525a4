//! The standard library, built in.

/// Each module's name and text.
pub const MODULES: &[(&str, &str)] =
    &[("Std", include_str!("../../std/Std.munu")), ("Std.Logic", include_str!("../../std/Std/Logic.munu"))];
