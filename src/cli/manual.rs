//! `sepset completions` and `sepset man`, both made from the definitions of the arguments.

use std::io::{self, Write};

use anyhow::Result;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Cli, output};

const COMPLETIONS: &str = "\
Examples:
  sepset completions bash > ~/.local/share/bash-completion/completions/sepset
  sepset completions fish > ~/.config/fish/completions/sepset.fish
  source <(sepset completions zsh)";

pub const MAN: &str = "\
Examples:
  sepset man | man -l -
  sepset man > ~/.local/share/man/man1/sepset.1";

#[derive(clap::Args)]
#[command(after_help = COMPLETIONS)]
pub struct CompletionsArgs {
    /// The shell that will read them
    shell: Shell,
}

pub fn completions(args: CompletionsArgs) -> Result<()> {
    // The generator panics if a write fails, as it does on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "sepset", &mut script);
    output::print_unless_failed(|out| Ok(out.write_all(&script)?))
}

/// One page, with a section for each command.
pub fn man() -> Result<()> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    output::print_unless_failed(|out| {
        let page = Man::new(cli.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        write_command(out, &cli)?;
        for command in cli.get_subcommands() {
            writeln!(out, ".SH \"SEPSET {}\"", command.get_name().to_uppercase())?;
            writeln!(out, "{}.", escaped(&command.get_about().map(ToString::to_string).unwrap_or_default()))?;
            write_command(out, command)?;
        }
        Ok(())
    })
}

/// The synopsis, options and examples. Those of a subcommand are subsections.
fn write_command(out: &mut dyn Write, command: &Command) -> io::Result<()> {
    let (page, mut roff) = (Man::new(command.clone()), Vec::new());
    page.render_synopsis_section(&mut roff)?;
    page.render_options_section(&mut roff)?;
    let heading = if command.has_subcommands() { ".SH" } else { ".SS" };
    write!(out, "{}", String::from_utf8_lossy(&roff).replace("\n.SH", &format!("\n{heading}")))?;
    if let Some(examples) = command.get_after_help().map(ToString::to_string) {
        writeln!(out, "{heading} EXAMPLES\n.nf")?;
        examples
            .lines()
            .filter(|line| *line != "Examples:")
            .try_for_each(|line| writeln!(out, "{}", escaped(line)))?;
        writeln!(out, ".fi")?;
    }
    Ok(())
}

fn escaped(line: &str) -> String {
    format!("\\&{}", line.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq"))
}
