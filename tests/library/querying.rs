//! Findings, options, answers and refusals.

use sepset::{Engine, ErrorKind, Findings, Options, Solver};

use crate::{assert_bad_input, assert_near, load, query};

fn solver(model: &str, options: Options) -> Solver {
    Solver::new(&load(&format!("models/{model}.ron")), &options).unwrap()
}

#[test]
fn one_solver_answers_the_waste_incinerator_however_it_is_asked() {
    let solver = solver("waste", Options::new());
    let typed = Findings::new().state("W", "industrial").value("C", -0.9).text("L=1.1");
    let scenario = Findings::new().scenario("paper");
    for posterior in [solver.query(&typed), solver.query(&scenario), solver.query_for(&typed, ["B", "D"])] {
        let posterior = posterior.unwrap();
        assert!(posterior.is_exact() && posterior.effective_samples().is_none());
        assert_eq!(posterior.engine(), Engine::Cg);
        assert_near(posterior.log_evidence(), -3.8137, 1e-4);
        assert_near(posterior.probabilities("B").unwrap()[0], 0.0123, 1e-4);
        assert_near(posterior.mean("D").unwrap(), 3.6077, 1e-4);
        assert_near(posterior.variance("D").unwrap(), 0.1062, 1e-4);
        let decile = posterior.quantile("D", 0.1).unwrap();
        assert_near(posterior.probability(&format!("D<{decile}")).unwrap(), 0.1, 1e-9);
    }
    assert_near(solver.query_for(&typed, [""; 0]).unwrap().log_evidence(), -3.8137, 1e-4);
    assert_near(solver.query(&Findings::new()).unwrap().probability("B=stable").unwrap(), 0.85, 1e-12);
}

#[test]
fn bad_names_and_values_are_errors() {
    let (solver, none) = (solver("waste", Options::new()), Findings::new);
    assert_bad_input(solver.query(&none().state("W", "industrail")), "did you mean `industrial`?");
    assert_bad_input(solver.query(&none().state("Wx", "industrial")), "no variable `Wx`");
    assert_bad_input(solver.query(&none().state("C", "1")), "continuous");
    assert_bad_input(solver.query(&none().value("W", 1.0)), "discrete");
    assert_bad_input(solver.query(&none().value("C", f64::NAN)), "finite");
    assert_bad_input(solver.query(&none().text("")), "not a finding");
    assert_bad_input(solver.query(&none().scenario("papr")), "did you mean `paper`?");
    assert_bad_input(solver.query_for(&none(), ["Q"]), "no variable `Q`");
    let posterior = solver.query_for(&none(), ["B", "C"]).unwrap();
    assert_bad_input(posterior.mean("B"), "discrete");
    assert_bad_input(posterior.probabilities("C"), "continuous");
    assert_bad_input(posterior.mean("D"), "not a target");
    assert_bad_input(posterior.probability("D<3"), "not a target");
    assert_bad_input(posterior.quantile("C", f64::NAN), "between 0 and 1");
    assert_bad_input(Solver::new(&load("models/penguins.ron"), &Options::new()), "Unknown");
    assert_bad_input(Solver::new(&load("models/waste.ron"), &Options::new().slices(3)), "temporal");
    assert_bad_input(Solver::new(&load("models/waste.ron"), &Options::new().samples(0)), "at least 1");
}

#[test]
fn refusals_have_kinds() {
    let findings = Findings::new().text("smoke=yes").state("lung", "yes").state("either", "no");
    let error = solver("asia", Options::new()).query(&findings).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Impossible);
    assert_eq!(error.clash(), ["lung=yes", "either=no"]);
    let kind = |model, options| solver(model, options).query(&Findings::new()).unwrap_err().kind();
    assert_eq!(kind("waste", Options::new().max_memory(10)), ErrorKind::TooLarge);
    assert_eq!(kind("crop", Options::new().engine(Engine::Cg)), ErrorKind::Unsupported);
    let endless = Solver::new(&load("models/kalman.ron"), &Options::new().slices(usize::MAX));
    assert_eq!(endless.unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn an_intervention_moves_effects_and_not_causes() {
    let solver = solver("waste", Options::new());
    let posterior =
        solver.intervene(&Findings::new().value("D", 8.0)).unwrap().query(&Findings::new()).unwrap();
    assert_near(posterior.mean("L").unwrap(), -1.0, 1e-12);
    assert_near(posterior.probability("F=intact").unwrap(), 0.95, 1e-12);
    assert_bad_input(solver.intervene(&Findings::new().text("D>3")), "one state or one value");
}

#[test]
fn sampling_is_labelled_and_seeded() {
    let sampled = |seed| {
        let options = Options::new().engine(Engine::Sampling).samples(4000).seed(seed);
        solver("waste", options).query(&Findings::new().value("L", 1.1)).unwrap()
    };
    let (posterior, exact) = (sampled(1), query(&load("models/waste.ron"), &Findings::new().value("L", 1.1)));
    assert!(!posterior.is_exact() && posterior.effective_samples().unwrap() < 4000.0);
    let mean = posterior.mean("D").unwrap();
    assert_near(mean, exact.mean("D").unwrap(), 5.0 * posterior.standard_errors("D").unwrap()[0]);
    assert_eq!(sampled(1).mean("D").unwrap(), mean);
    assert_ne!(sampled(2).mean("D").unwrap(), mean);
}

#[test]
fn slices_filtering_and_collapsing() {
    let (network, findings) = (load("tests/fixtures/v1/temporal.ron"), Findings::new().scenario("fast"));
    let answer = |options| Solver::new(&network, &options).unwrap().query(&findings).unwrap();
    assert_near(answer(Options::new().slices(7)).mean("state.position@7").unwrap(), 30.0, 1e-9);
    assert_near(answer(Options::new()).mean("state.speed@1").unwrap(), 5.0, 1e-9);
    assert_near(answer(Options::new().filter(true)).mean("state.speed@1").unwrap(), 2.0, 1e-9);
    assert_bad_input(answer(Options::new()).mean("level@5"), "from 1 to 4");
    assert!(!solver("tracking", Options::new().collapse(1)).query(&Findings::new()).unwrap().is_exact());
}

#[test]
fn every_pass_gives_quantiles_and_events_for_all_or_for_a_target() {
    let (plain, findings) = (Options::new().slices(4).samples(500), Findings::new().value("flow@2", 12.0));
    let network = load("tests/fixtures/v1/temporal.ron");
    for options in [plain.clone().filter(true), plain.clone().collapse(2), plain.engine(Engine::Sampling)] {
        let solver = Solver::new(&network, &options).unwrap();
        for posterior in [solver.query(&findings), solver.query_for(&findings, ["level", "mode@3"])] {
            let posterior = posterior.unwrap();
            let median = posterior.quantile("level@3", 0.5).unwrap();
            assert_near(posterior.probability(&format!("level@3<{median}")).unwrap(), 0.5, 0.1);
            assert_near(posterior.probability("mode@3=on").unwrap(), 0.25, 0.1);
        }
        assert_near(solver.query_for(&findings, [""; 0]).unwrap().log_evidence(), -1.635, 0.1);
    }
}

#[test]
fn nothing_is_a_network_and_a_data_set() {
    let empty = sepset::Network::builder().build().unwrap();
    assert_eq!(query(&empty, &Findings::new()).log_evidence(), 0.0);
    for network in [empty, load("models/waste.ron"), load("models/kalman.ron")] {
        let score = network.score(&sepset::Data::new(&network), &Options::new()).unwrap();
        assert_eq!((score.log_likelihood(), score.each().len()), (0.0, 0));
    }
}
