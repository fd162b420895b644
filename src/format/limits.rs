//! How large an input may be. Each limit is far above real use and is checked before the work.

/// Bytes of a model's text, after unpacking.
pub const TEXT_BYTES: usize = 512 << 20;
/// Open brackets in RON. A branch of a distribution opens two.
pub const NESTING: usize = 1024;
/// Open elements in XML, and open parentheses in an equation.
pub const FOREIGN_NESTING: usize = 64;
/// Numbers in all the tables that a file implies without listing them, and in a table that is written out.
pub const TABLE_ENTRIES: usize = 1 << 25;
/// Parents that one table branches on.
pub const TABLE_PARENTS: usize = 1000;
/// Slices, and how far back a parent may lie.
pub const SLICES: usize = 1_000_000_000;

/// The number of configurations, unless a table of `width` numbers for each is more than `room`.
pub fn configurations(sizes: &[usize], width: usize, room: usize) -> Option<usize> {
    let count = sizes.iter().try_fold(1usize, |count, &size| count.checked_mul(size))?;
    (count.checked_mul(width)? <= room).then_some(count)
}
