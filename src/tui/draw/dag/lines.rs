//! Box-drawing glyphs by the arms that they have.

use super::EdgeKind;

/// Up, right, down and left: 0 for none, 1 for light and 2 for heavy.
pub type Arms = [u8; 4];

/// Indexed by the arms as a number in base three.
pub const JUNCTIONS: [[char; 9]; 9] = [
    [' ', '╴', '╸', '╷', '╮', '┑', '╻', '┒', '┓'],
    ['╶', '─', '╾', '╭', '┬', '┭', '┎', '┰', '┱'],
    ['╺', '╼', '━', '┍', '┮', '┯', '┏', '┲', '┳'],
    ['╵', '╯', '┙', '│', '┤', '┥', '╽', '┧', '┪'],
    ['╰', '┴', '┵', '├', '┼', '┽', '┟', '╁', '╅'],
    ['┕', '┶', '┷', '┝', '┾', '┿', '┢', '╆', '╈'],
    ['╹', '┚', '┛', '╿', '┦', '┩', '┃', '┨', '┫'],
    ['┖', '┸', '┹', '┞', '╀', '╃', '┠', '╂', '╉'],
    ['┗', '┺', '┻', '┡', '╄', '╇', '┣', '╊', '╋'],
];

pub fn glyph(arms: Arms, kind: EdgeKind) -> char {
    let [up, right, down, left] = arms.map(usize::from);
    match (kind, JUNCTIONS[3 * up + right][3 * down + left]) {
        (EdgeKind::Lagged, '│') => '╎',
        (EdgeKind::Lagged, '┃') => '╏',
        (EdgeKind::Lagged, '─') => '╌',
        (EdgeKind::Lagged, '━') => '╍',
        (EdgeKind::FillIn, '│') => '┊',
        (EdgeKind::FillIn, '┃') => '┋',
        (EdgeKind::FillIn, '─') => '┈',
        (EdgeKind::FillIn, '━') => '┉',
        (EdgeKind::Marriage, '│' | '┃') => '║',
        (EdgeKind::Marriage, '─' | '━') => '═',
        (EdgeKind::Marriage, '╭' | '┏') => '╔',
        (EdgeKind::Marriage, '╮' | '┓') => '╗',
        (EdgeKind::Marriage, '╰' | '┗') => '╚',
        (EdgeKind::Marriage, '╯' | '┛') => '╝',
        (_, solid) => solid,
    }
}
