use super::*;
use crate::infer::Step;

fn steps(screen: &Headless) -> Vec<Step> {
    screen.app.bench.snapshot().progress.as_ref().unwrap().steps.to_vec()
}

fn go_to(screen: &mut Headless, op: &str) {
    let index = steps(screen).iter().position(|step| step.op() == op).unwrap();
    screen.command(&format!("step {}", index + 1));
}

#[test]
fn each_step_lights_its_edge_shows_its_potentials_and_says_why() {
    let mut screen = paper();
    screen.press("s");
    screen.shows(&["Steps", "0 of"]);
    screen.shows(&["Emission of dust", "not yet valid"]);
    let all = steps(&screen);
    assert!(
        ["enter", "assign", "collect", "push", "observe", "distribute"]
            .iter()
            .all(|op| all.iter().any(|step| step.op() == *op))
    );
    for (index, step) in all.iter().enumerate() {
        screen.press("n");
        screen.shows(&[&format!("{} of {}, {}", index + 1, all.len(), step.op().to_uppercase())]);
        let (from, to) = step.cliques();
        assert_eq!(screen.panel(Panel::Tree).matches('◀').count(), usize::from(from != to));
        screen.shows(if from == to { &["before", "after"] } else { &["before", "message", "after"] });
        let sentence = screen.app.bench.snapshot().progress.as_ref().unwrap().sentence(index).to_owned();
        screen.shows(&[&sentence.split(' ').take(6).collect::<Vec<_>>().join(" ")]);
        assert!(step.op() == "distribute" || !screen.has(&["3.61 ± 0.33"]));
    }
    screen.shows(&["Emission of dust", "3.61 ± 0.33"]);
    screen.press("n");
    screen.shows(&["Steps", "live"]);
}

#[test]
fn a_push_shows_the_regression_that_it_moves() {
    let mut screen = paper();
    go_to(&mut screen, "push");
    screen.shows(&["before [B W] (D | E)", "message (L | D)", "after [B W] (D L | E)"]);
    screen.shows(&["stable", "D = 6.5 + E ± 0.173", "L = 3 - 0.5·D ± 0.5", "D = 6.5 + E ± 0.173"]);
    screen.shows(&["L = 3 - 0.5·D ± 0.5*"]);
    screen.shows(&["B W E D +L"]);
    screen.resize(80, 24);
    screen.shows(&["L = 3 - 0.5·D ± 0.5*"]);
}

#[test]
fn going_back_restores_the_screen_exactly() {
    for (width, height) in [(80, 24), (120, 36)] {
        let mut screen = paper();
        screen.resize(width, height);
        let live = screen.buffer().clone();
        screen.press("s");
        let mut seen = Vec::new();
        for _ in 0..=steps(&screen).len() {
            seen.push(screen.buffer().clone());
            screen.press("n");
        }
        assert_eq!(screen.buffer(), &live);
        while let Some(earlier) = seen.pop() {
            screen.press("p");
            assert_eq!(screen.buffer(), &earlier);
        }
    }
}

#[test]
fn recursive_combination_shows_its_decomposition() {
    let file = ModelFile::new(example("recursive-2"));
    let mut screen = file.open();
    screen.press("s");
    let mut longest: Vec<String> = Vec::new();
    for _ in steps(&screen) {
        screen.press("n");
        let working = &screen.app.bench.snapshot().stepping().unwrap().record.as_ref().unwrap().working;
        working.iter().for_each(|line| screen.shows(&["›", &line.chars().take(40).collect::<String>()]));
        longest = std::cmp::max_by_key(longest, working.clone(), Vec::len);
    }
    assert!(longest.iter().any(|line| line.contains("decompos")), "{longest:?}");
}

#[test]
fn messages_sent_by_hand_in_another_order_give_the_same_answer() {
    let mut screen = paper();
    let (answer, scheduled) = (screen.panel(Panel::Marginals), steps(&screen));
    screen.press("s");
    for clique in [" B C", " D L", " D Mi Mo", " W D Mi"] {
        screen.click(Panel::Tree, clique, 1);
        screen.press("c");
        screen.shows(&["Steps", "COLLECT"]);
        screen.shows(&["▸", "COLLECT", &format!("{{{}}} →", clique.trim())]);
    }
    screen.command("push L");
    screen.shows(&["▸", "PUSH", "L {D L}"]);
    screen.press("r 3");
    assert_ne!(steps(&screen), scheduled);
    assert_eq!(screen.panel(Panel::Marginals), answer);
    screen.shows(&["ln p(e) -3.814"]);
}

#[test]
fn an_illegal_move_names_its_rule() {
    let mut screen = paper();
    screen.press("s c");
    screen.shows(&["is a root"]);
    screen.click(Panel::Tree, " W D Mi", 1);
    screen.press("c");
    screen.shows(&["Not allowed", "only after hearing from every clique below"]);
    screen.press("d");
    screen.shows(&["Not allowed", "DISTRIBUTE only after"]);
    screen.press("P");
    screen.shows(&["Not allowed", "B is discrete"]);
    screen.shows(&["Steps", "0 of"]);
}

#[test]
fn a_potential_has_three_notations() {
    let mut screen = waste();
    screen.command("find L");
    screen.shows(&["L = 3 - 0.5·D ± 0.5"]);
    screen.press("v");
    screen.shows(&["L", "A [3]", "B [-0.5]", "C [0.25]"]);
    screen.press("v");
    screen.shows(&["-18.23", "L", "h [12]", "K [4 2]"]);
    screen.shows(&["D", "[ 6]", "[2 1]"]);
    screen.command("open ledger");
    screen.command("find tax");
    screen.press("v v");
    screen.shows(&["no canonical form"]);
}

#[test]
fn the_tree_folds() {
    let mut screen = waste();
    screen.click(Panel::Tree, " B W E D", 1);
    screen.press("left");
    screen.shows(&["▸3", "B W E D"]);
    screen.lacks("D Mi Mo");
    screen.press("right");
    screen.shows(&["D Mi Mo"]);
}
