//! The standard library, built in.

/// Each module's name and text.
pub const MODULES: &[(&str, &str)] = &[
    ("Std", include_str!("../../std/Std.munu")),
    ("Std.Logic", include_str!("../../std/Std/Logic.munu")),
    ("Std.Bool", include_str!("../../std/Std/Bool.munu")),
    ("Std.Nat", include_str!("../../std/Std/Nat.munu")),
    ("Std.Option", include_str!("../../std/Std/Option.munu")),
    ("Std.List", include_str!("../../std/Std/List.munu")),
    ("Std.Fin", include_str!("../../std/Std/Fin.munu")),
    ("Std.Vec", include_str!("../../std/Std/Vec.munu")),
    ("Std.Stream", include_str!("../../std/Std/Stream.munu")),
    ("Std.Conat", include_str!("../../std/Std/Conat.munu")),
    ("Std.Colist", include_str!("../../std/Std/Colist.munu")),
    ("Std.Delay", include_str!("../../std/Std/Delay.munu")),
    ("Std.PStr", include_str!("../../std/Std/PStr.munu")),
];
