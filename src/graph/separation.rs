//! D-separation, by Shachter's Bayes ball.

/// For each vertex, whether the findings d-separate it from `source`.
///
/// `known` vertices have one value and block paths through them. `weighted` ones have a likelihood, set or
/// interval finding, which acts as an observed child: it opens colliders and blocks nothing. A known vertex
/// counts as separated only if its value has no bearing on `source`, whose own value is taken as unknown.
pub fn d_separated<P: AsRef<[usize]>>(
    parents: &[P],
    source: usize,
    known: impl Fn(usize) -> bool,
    weighted: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let mut children = vec![Vec::new(); parents.len()];
    for (child, parents) in parents.iter().enumerate() {
        parents.as_ref().iter().for_each(|&parent| children[parent].push(child));
    }
    let mut separated = vec![true; parents.len()];
    let (mut sent_up, mut sent_down) = (vec![false; parents.len()], vec![false; parents.len()]);
    let mut balls = Vec::from_iter((source < parents.len()).then_some((source, true)));
    while let Some((vertex, from_child)) = balls.pop() {
        separated[vertex] = false;
        let blocks = vertex != source && known(vertex);
        let goes_up = if from_child { !blocks } else { blocks || weighted(vertex) };
        if goes_up && !std::mem::replace(&mut sent_up[vertex], true) {
            balls.extend(parents[vertex].as_ref().iter().map(|&parent| (parent, true)));
        }
        if !blocks && !std::mem::replace(&mut sent_down[vertex], true) {
            balls.extend(children[vertex].iter().map(|&child| (child, false)));
        }
    }
    separated
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    /// Lauritzen's criterion: separation in the moral graph of the ancestors.
    fn by_moralising(parents: &[Vec<usize>], a: usize, b: usize, known: &[bool]) -> bool {
        let n = parents.len();
        let mut ancestral: Vec<bool> = (0..n).map(|v| v == a || v == b || known[v]).collect();
        let mut families = Vec::new();
        for v in (0..n).rev() {
            if ancestral[v] {
                parents[v].iter().for_each(|&p| ancestral[p] = true);
                families.push([&parents[v][..], &[v]].concat());
            }
        }
        let mut reached: Vec<bool> = (0..n).map(|v| v == a).collect();
        for family in families.iter().cycle().take(n * n) {
            if family.iter().any(|&v| reached[v] && (v == a || !known[v])) {
                family.iter().for_each(|&v| reached[v] = true);
            }
        }
        !reached[b]
    }

    #[test]
    fn agrees_with_the_moral_graph() {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
        for _ in 0..300 {
            let parents: Vec<Vec<usize>> =
                (0..8).map(|v| (0..v).filter(|_| rng.random_bool(0.25)).collect()).collect();
            let known: Vec<bool> = (0..8).map(|_| rng.random_bool(0.3)).collect();
            let source = rng.random_range(0..8);
            let expected: Vec<_> = (0..8).map(|v| by_moralising(&parents, source, v, &known)).collect();
            assert_eq!(d_separated(&parents, source, |v| known[v], |_| false), expected, "{parents:?}");
        }
    }

    #[test]
    fn a_likelihood_opens_a_collider_and_blocks_nothing() {
        let parents = [vec![], vec![], vec![0, 1], vec![2]];
        assert_eq!(d_separated(&parents, 0, |_| false, |_| false), [false, true, false, false]);
        assert_eq!(d_separated(&parents, 0, |_| false, |v| v == 2), [false; 4]);
    }
}
