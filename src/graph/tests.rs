use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{JunctionTree, Structure};

fn random_structure(seed: u64) -> Structure {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let count = rng.random_range(0..40);
    let discrete = rng.random_range(0..=count);
    let density = rng.random_range(0.5..3.0);
    let sizes = (0..count).map(|v| if v < discrete { rng.random_range(1..6) } else { 0 }).collect();
    let parents = (0..count).map(|v| (0..v).filter(|_| rng.random::<f64>() < density / v as f64).collect());
    Structure { parents: parents.collect(), sizes, children_first: seed % 2 == 1 }
}

fn assert_strong_junction_tree(structure: &Structure, tree: &JunctionTree) {
    let discrete = |vars: &[usize]| vars.iter().all(|&v| structure.sizes[v] > 0);
    for (v, parents) in structure.parents.iter().enumerate() {
        let host = &tree.cliques[tree.host[v]];
        assert!(host.vars.contains(&v) && parents.iter().all(|p| host.vars.contains(p)));
        assert!(structure.sizes[v] == 0 || discrete(&host.separator));
        let tops = tree.cliques.iter().filter(|c| c.vars.contains(&v) && !c.separator.contains(&v));
        assert_eq!(tops.count(), 1, "the cliques that hold {v} are connected");
    }
    for (i, clique) in tree.cliques.iter().enumerate() {
        let Some(parent) = clique.parent else { continue };
        assert!(parent < i);
        if discrete(&clique.separator) {
            assert!(discrete(&tree.cliques[parent].separator));
        } else {
            assert!(clique.vars.iter().all(|&v| structure.sizes[v] == 0 || clique.separator.contains(&v)));
        }
    }
}

#[test]
fn random_graphs_give_strong_junction_trees() {
    for seed in 0..80 {
        let structure = random_structure(seed);
        assert_strong_junction_tree(&structure, &JunctionTree::new(&structure));
    }
}

fn grid(side: usize) -> Structure {
    let parents = |v: usize| {
        [v.checked_sub(side), (!v.is_multiple_of(side)).then(|| v - 1)].into_iter().flatten().collect()
    };
    Structure {
        parents: (0..side * side).map(parents).collect(),
        sizes: vec![2; side * side],
        children_first: false,
    }
}

#[test]
fn a_grid_is_triangulated_near_its_treewidth() {
    let structure = grid(7);
    let tree = JunctionTree::new(&structure);
    assert_strong_junction_tree(&structure, &tree);
    assert!(tree.cliques.iter().all(|clique| clique.vars.len() <= 9));
}

#[test]
fn a_gaussian_hub_is_left_to_the_end_wherever_it_is_listed() {
    const COUNT: usize = 6_000;
    for (switch, hub, first) in [(0, 1, 2), (COUNT - 2, COUNT - 1, 0)] {
        let parents = |v: usize| match v.checked_sub(first + 3).filter(|_| v != switch && v != hub) {
            Some(earlier) => [[switch, hub][v % 2], first + earlier].into_iter().collect(),
            None => Default::default(),
        };
        let sizes = (0..COUNT).map(|v| if v == switch { 2 } else { 0 }).collect();
        let structure =
            Structure { parents: (0..COUNT).map(parents).collect(), sizes, children_first: false };
        assert!(JunctionTree::new(&structure).cliques.iter().all(|clique| clique.vars.len() <= 5));
    }
}

#[test]
fn a_hopeless_graph_still_gives_a_valid_tree() {
    let mut structure = grid(12);
    structure.sizes.fill(1000);
    assert_strong_junction_tree(&structure, &JunctionTree::new(&structure));
}

#[test]
fn hubs_with_many_children_give_a_valid_tree() {
    let parents = |v: usize| {
        if v < 2 {
            Default::default()
        } else {
            [0, 1, v - 1 - v % 2].into_iter().take(2 + usize::from(v > 3)).collect()
        }
    };
    let structure =
        Structure { parents: (0..700).map(parents).collect(), sizes: vec![2; 700], children_first: false };
    let tree = JunctionTree::new(&structure);
    assert_strong_junction_tree(&structure, &tree);
    assert!(tree.cliques.iter().all(|clique| clique.vars.len() <= 4));
}

#[test]
fn a_chain_is_rooted_at_its_start() {
    let parents = (0..50_000usize).map(|v| v.checked_sub(1).into_iter().collect()).collect();
    let tree = JunctionTree::new(&Structure { parents, sizes: vec![0; 50_000], children_first: true });
    assert_eq!(tree.cliques.len(), 49_999);
    assert_eq!(tree.cliques[0].vars.as_slice(), [0, 1]);
}
