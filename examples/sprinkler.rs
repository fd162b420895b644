//! Builds a network in code, queries it, and learns from rows with gaps.

use sepset::{Data, Dist, Findings, Learning, Network, Node, Options, Row, Solver};

fn main() -> sepset::Result<()> {
    let water = [(["no"], Dist::normal(1.0, 0.25)), (["yes"], Dist::normal(6.0, 4.0))];
    let network = Network::builder()
        .name("Sprinkler")
        .node(Node::discrete("rain", ["no", "yes"], Dist::probs([0.8, 0.2])))
        .node(Node::continuous("water", Dist::table(["rain"], water)))
        .node(Node::continuous("gauge", Dist::linear(0.0, [("water", 1.0)], 0.1)).fixed(["all"]))
        .build()?;

    // One solver answers every query with the same junction tree.
    let solver = Solver::new(&network, &Options::new())?;
    for reading in [1.0, 2.5, 5.2] {
        let posterior = solver.query(&Findings::new().value("gauge", reading))?;
        let (low, high) = (posterior.quantile("water", 0.05)?, posterior.quantile("water", 0.95)?);
        let rain = posterior.probability("rain=yes")?;
        println!("gauge={reading:.1}: P(rain) = {rain:.3}, and 90% of water lies in {low:.2} to {high:.2}");
    }

    // The water is never seen, and on some days nobody noted the weather.
    let mut data = Data::new(&network);
    for (rain, readings) in [("no", [0.4, 1.9, 1.2, 2.3]), ("yes", [4.8, 9.1, 7.5, 6.6])] {
        for reading in readings {
            data.push(&Row::new().state("rain", rain).value("gauge", reading))?;
        }
    }
    for reading in [0.9, 1.6, 8.2] {
        data.push(&Row::new().value("gauge", reading))?;
    }
    let before = network.score(&data, &Options::new())?.log_likelihood();
    let fit = network.learn(&data, &Learning::new())?;
    println!("\nlearning raised the log-likelihood from {before:.2} to {:.2}\n", fit.log_likelihood());
    print!("{}", fit.network().to_ron());
    Ok(())
}
