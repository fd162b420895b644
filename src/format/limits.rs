//! How large an input may be. Each limit is far above real use and is checked before the work.

/// Bytes of a model's text, after unpacking.
pub const TEXT_BYTES: usize = 512 << 20;
/// Open brackets in RON. A branch of a distribution opens two.
pub const NESTING: usize = 1024;
/// Nested branches of a network built in code. Few enough that its RON, at up to three brackets
/// for each, can be read back.
pub const BRANCHES: usize = NESTING / 3 - 3;
/// Open elements in XML, and open parentheses in an equation.
pub const FOREIGN_NESTING: usize = 64;
/// Numbers in all the full tables of a network: those of other formats, and those that `Unknown` stands for.
pub const TABLE_ENTRIES: usize = 1 << 25;
/// Parents that one table branches on.
pub const TABLE_PARENTS: usize = 1000;
/// Slices, and how far back a parent may lie.
pub const SLICES: usize = 1_000_000_000;

/// A row costs as much memory as this many numbers, however few it has.
const NARROWEST_ROW: usize = 8;

/// Runs work that recurses once for each open bracket, on a larger stack if they are many.
pub fn with_stack_for<T: Send>(brackets: usize, work: impl FnOnce() -> T + Send) -> Result<T, String> {
    const SHALLOW: usize = 32;
    const STACK_PER_BRACKET: usize = 64 << 10;
    if brackets <= SHALLOW {
        return Ok(work());
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(brackets * STACK_PER_BRACKET);
        let worker =
            thread.spawn_scoped(scope, work).map_err(|why| format!("cannot start a thread: {why}"))?;
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// What is left of [`TABLE_ENTRIES`].
pub struct Room(usize);

impl Default for Room {
    fn default() -> Self {
        Room(TABLE_ENTRIES)
    }
}

impl Room {
    /// Takes a row of `width` numbers for each configuration, and returns how many there are.
    pub fn take(&mut self, sizes: &[usize], width: usize) -> Result<usize, String> {
        let rows = sizes.iter().fold(1usize, |rows, &size| rows.saturating_mul(size));
        let left = self.0.checked_sub(rows.saturating_mul(width.max(NARROWEST_ROW)));
        self.0 = left.ok_or_else(|| {
            format!("its full table takes the network past the limit of {TABLE_ENTRIES} numbers")
        })?;
        Ok(rows)
    }
}
