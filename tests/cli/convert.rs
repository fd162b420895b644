use crate::support::{Folder, assert_near};

#[test]
fn a_chain_of_conversions_keeps_the_answers() {
    let folder = Folder::new();
    for (from, to) in [("waste.ron", "a.net"), ("a.net", "b.xdsl.gz"), ("b.xdsl.gz", "c.ron")] {
        assert_eq!(folder.run(&format!("convert {from} {to}")).text(), "");
    }
    let mean =
        |file| folder.run(&format!("query {file} -e L=1.1 --json")).json()["marginals"]["D"]["mean"].clone();
    assert_near(&mean("c.ron"), mean("waste.ron").as_f64().unwrap(), 1e-12);
}

#[test]
fn a_refusal_leaves_the_old_file() {
    let folder = Folder::new();
    folder
        .write("out.bif", "precious")
        .run("convert waste.ron out.bif")
        .fails(1, &["BIF", "`C`", "continuous"]);
    assert_eq!(std::fs::read_to_string(folder.path("out.bif")).unwrap(), "precious");
}

#[test]
fn the_target_needs_a_known_extension_and_a_folder() {
    let folder = Folder::new();
    folder.run("convert asia.ron asia.txt").fails(2, &[".xdsl"]);
    folder.run("convert asia.ron nowhere/asia.bif").fails(1, &["cannot write nowhere/asia.bif"]);
}
