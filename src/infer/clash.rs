//! The fewest findings that are impossible together.

/// `budget` bounds the tests spent on beating the first set from which no finding can be dropped.
pub fn smallest(count: usize, budget: usize, mut impossible: impl FnMut(&[usize]) -> bool) -> Vec<usize> {
    let all: Vec<usize> = (0..count).collect();
    let mut best = irreducible(&mut Vec::new(), &all, false, &mut impossible);
    // A smaller set lacks some member of every larger one, so ban the members in turn (Reiter 1987).
    let mut spent = 0;
    let mut bans: std::collections::VecDeque<Vec<usize>> =
        best.iter().map(|&finding| vec![finding]).collect();
    while let Some(banned) = bans.pop_front().filter(|_| best.len() > 1 && spent < budget) {
        let mut counted = |findings: &[usize]| {
            spent += 1;
            impossible(findings)
        };
        let rest: Vec<usize> = all.iter().copied().filter(|finding| !banned.contains(finding)).collect();
        if counted(&rest) {
            let other = irreducible(&mut Vec::new(), &rest, false, &mut counted);
            bans.extend(other.iter().map(|&finding| [&banned[..], &[finding]].concat()));
            if other.len() < best.len() {
                best = other;
            }
        }
    }
    best.sort_unstable();
    best
}

/// QuickXplain (Junker 2004): the `candidates` that `kept` needs in order to be impossible.
fn irreducible(
    kept: &mut Vec<usize>,
    candidates: &[usize],
    grown: bool,
    impossible: &mut impl FnMut(&[usize]) -> bool,
) -> Vec<usize> {
    if grown && impossible(kept) {
        return Vec::new();
    }
    if candidates.len() <= 1 {
        return candidates.to_vec();
    }
    let (before, (left, right)) = (kept.len(), candidates.split_at(candidates.len() / 2));
    kept.extend(left);
    let mut needed = irreducible(kept, right, true, impossible);
    kept.truncate(before);
    kept.extend(&needed);
    needed.extend(irreducible(kept, left, !needed.is_empty(), impossible));
    kept.truncate(before);
    needed
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_smallest_of_several_clashes_is_found() {
        let clashes: [&[usize]; 3] = [&[0, 1, 2, 3], &[2, 4, 5], &[7, 19]];
        let impossible = |set: &[usize]| clashes.iter().any(|clash| clash.iter().all(|f| set.contains(f)));
        assert_eq!(super::smallest(20, 1000, impossible), [7, 19]);
        assert_eq!(super::smallest(20, 0, impossible), [0, 1, 2, 3]);
    }
}
