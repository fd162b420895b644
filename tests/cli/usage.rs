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
