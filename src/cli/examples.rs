//! `sepset examples`: lists the built-in models and series, or writes one out.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ValueHint;
use serde_json::{Value, json};

use super::args::JsonArg;
use super::output::{self, note};
use crate::format::examples::{ALL, Example, find};
use crate::format::write_atomically;
use crate::model::nearest;
use crate::report::{Align, Ink, Table};

const EXAMPLES: &str = "\
Examples:
  sepset examples                     List them
  sepset examples waste               Write waste.ron here
  sepset examples asia -o mine.ron
  sepset examples kalman.csv -o -     Print it";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The example to write out [default: list them all]
    name: Option<String>,
    /// The file or folder to write it to; - is standard output [default: its own name]
    #[arg(short, long, value_name = "PATH", requires = "name", value_hint = ValueHint::AnyPath)]
    output: Option<PathBuf>,
    /// Replace a file that is already there
    #[arg(long, requires = "name")]
    force: bool,
    #[command(flatten)]
    format: JsonArg,
}

pub fn run(args: Args) -> Result<()> {
    let Some(name) = args.name else { return list(args.format.json) };
    let Some(example) = find(&name) else {
        let guess = nearest(&name, ALL.iter().map(|example| example.name))
            .map(|near| format!(" (did you mean `{near}`?)"));
        bail!("there is no example `{name}`{}; `sepset examples` lists them", guess.unwrap_or_default());
    };
    match args.output {
        Some(path) if path == Path::new("-") => {
            output::print_unless_failed(|out| Ok(out.write_all(example.text.as_bytes())?))
        }
        Some(folder) if folder.is_dir() => write(example, &folder.join(example.name), args.force),
        path => write(example, &path.unwrap_or(example.name.into()), args.force),
    }
}

fn list(json: bool) -> Result<()> {
    if json {
        return output::print_json(
            &ALL.iter().map(|e| json!({"name": e.name, "about": e.about})).collect::<Value>(),
        );
    }
    let mut table = Table::new([(Align::Left, Ink::Strong), (Align::Left, Ink::Plain)]);
    ALL.iter().for_each(|example| table.row([example.name, example.about]));
    output::print_unless_failed(|out| {
        table.write(out, &output::style(), 0)?;
        Ok(writeln!(out, "\n`sepset examples NAME` writes one into this folder.")?)
    })
}

fn write(example: &Example, path: &Path, replace: bool) -> Result<()> {
    let written = if replace {
        write_atomically(path, example.text)
    } else {
        File::create_new(path).and_then(|mut file| file.write_all(example.text.as_bytes()))
    };
    if written.as_ref().is_err_and(|error| error.kind() == ErrorKind::AlreadyExists) {
        bail!("{} already exists; name another file with -o, or replace it with --force", path.display());
    }
    written.with_context(|| format!("cannot write {}", path.display()))?;
    note(format!("wrote {}", path.display()));
    Ok(())
}
