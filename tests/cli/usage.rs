use crate::support::Folder;

#[test]
fn without_a_terminal_the_workbench_points_to_query() {
    Folder::new().run("waste.ron").fails(2, &["terminal", "sepset query waste.ron"]);
}

#[test]
fn bad_usage_has_status_two() {
    let folder = Folder::new();
    folder.run("--max-memory plenty").fails(2, &["512MiB"]);
    folder.run("--threads 0").fails(2, &["--threads"]);
}

#[test]
fn an_example_never_replaces_a_file_unasked() {
    let folder = Folder::new();
    folder.write("mine.ron", "precious").run("examples asia -o mine.ron").fails(1, &["--force"]);
    assert_eq!(std::fs::read_to_string(folder.path("mine.ron")).unwrap(), "precious");
    folder.run("examples asia -o mine.ron --force").text();
    assert_eq!(
        folder.run("examples asia.ron -o -").text(),
        std::fs::read_to_string(folder.path("mine.ron")).unwrap()
    );
    folder.run("examples wast").fails(1, &["waste.ron"]);
}

#[test]
fn every_built_in_model_is_valid() {
    let folder = Folder::new();
    let listed = folder.run("examples --json").json();
    let names = listed.as_array().unwrap().iter().map(|example| example["name"].as_str().unwrap());
    for name in names.filter(|name| name.ends_with(".ron")) {
        assert!(folder.run(&format!("check {name}")).text().contains("is valid"));
    }
}

#[test]
fn the_manual_and_the_completions_cover_the_commands() {
    let folder = Folder::new();
    assert!(folder.run("man").text().contains("SEPSET QUERY"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&format!("completions {shell}")).text().contains("max-memory"));
    }
}
