//! `sepset sample`: forward samples as CSV.

use std::io::Write;

use anyhow::{Context, Result, bail};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::args::{ModelArg, SeedArg, ThreadsArg, positive};
use super::exit::Usage;
use super::output;
use crate::format::csv::Writer;
use crate::infer::Forward;
use crate::model::{Model, Value, Var};

const EXAMPLES: &str = "\
Examples:
  sepset sample waste.ron --rows 1000 --hide 0.2 > cases.csv
  sepset sample faithful.ron --rows 500 --omit kind --seed 7
  sepset sample nile.ron --rows 100 --sequences 5";

/// A series is drawn whole, at 24 bytes a value.
const MOST_IN_A_SERIES: usize = 100_000_000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArg,
    /// How many cases to draw; for a temporal model, how many slices of a series
    #[arg(long, value_name = "N")]
    rows: usize,
    /// Leave each cell empty with this probability
    #[arg(long, value_name = "FRACTION", default_value_t = 0.0, value_parser = fraction)]
    hide: f64,
    /// Leave out a variable's column, which makes it hidden
    #[arg(long, value_name = "VARIABLE")]
    omit: Vec<String>,
    /// Draw several series, numbered in a column named `sequence`
    #[arg(long, value_name = "K", value_parser = positive)]
    sequences: Option<usize>,
    #[command(flatten)]
    seed: SeedArg,
    #[command(flatten)]
    threads: ThreadsArg,
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x| (0.0..=1.0).contains(x)).ok_or("write a number from 0 to 1")
}

impl Args {
    /// The variables that get a column, in file order: those that exist once or in the first slice.
    fn columns(&self, template: &Model) -> Result<Vec<Var>> {
        let mut columns: Vec<Var> = template.vars().collect();
        for name in &self.omit {
            let omitted = template.target_list(name).context("--omit")?;
            columns.retain(|var| !omitted.contains(var));
        }
        columns.sort_by_key(|&var| template.place(var).node);
        if self.sequences.is_some() && template.slices().is_none() {
            return Err(
                Usage("--sequences needs a temporal model, and this one has no `slices`".into()).into()
            );
        } else if self.sequences.is_some() && template.template_var("sequence").is_some() {
            return Err(
                Usage("--sequences needs the column `sequence`, which is a variable here".into()).into()
            );
        } else if template.slice_width().saturating_mul(self.rows) > MOST_IN_A_SERIES {
            return Err(Usage(format!(
                "one series holds {MOST_IN_A_SERIES} values at most; use --sequences"
            ))
            .into());
        }
        Ok(columns)
    }
}

pub fn run(args: Args) -> Result<()> {
    let network = args.model.load_known()?.network;
    let columns = args.columns(&Model::with_slices(network.clone(), 1))?;
    let (cases, slices) =
        if network.slices.is_some() { (args.sequences.unwrap_or(1), args.rows) } else { (args.rows, 1) };
    let model = Model::with_slices(network, slices.max(1));
    let (mut out, mut row) = (output::stdout(), Writer::default());
    args.sequences.iter().for_each(|_| row.text("sequence"));
    columns.iter().for_each(|&var| row.text(&model.node(var).scalar_name(model.place(var).component)));
    row.end_row();
    out.write_all(row.bytes())?;
    // The gaps have a stream of their own, so --hide leaves the other cells as they were.
    let mut values = Pcg64::seed_from_u64(args.seed.seed);
    let mut gaps = Pcg64::from_rng(&mut values);
    let (forward, mut case) = (Forward::new(&model), Vec::new());
    for number in 1..=cases {
        forward.draw(&mut values, &mut case);
        for slice in 1..=slices {
            row.clear();
            args.sequences.iter().for_each(|_| row.text(&number.to_string()));
            for place in columns.iter().map(|&column| model.place(column)) {
                let var = model.var_at(place.node, place.component, slice);
                match case[var] {
                    _ if args.hide > 0.0 && gaps.random_bool(args.hide) => row.empty(),
                    Value::State(state) => row.text(&model.states(var).unwrap_or_default()[state]),
                    Value::Real(x) if x.is_finite() => row.number(x),
                    Value::Real(_) => bail!("{} has grown beyond the largest number", model.name(var)),
                }
            }
            row.end_row();
            out.write_all(row.bytes())?;
        }
    }
    Ok(out.flush()?)
}
