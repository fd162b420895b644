//! Series, slices and the choice of pass.

use anyhow::{Context, Result, ensure};

use super::usage;
use crate::tui::actions::Action;
use crate::tui::app::App;
use crate::workbench::{Notice, Recipe};

impl App {
    fn slices(&self) -> Result<usize> {
        self.bench.model().slices().context("this needs a temporal model, and this one declares no `slices`")
    }

    /// Moves the cursor, within the model.
    pub(super) fn move_in_time(&mut self, by: isize) -> Result<()> {
        let last = self.slices()?.max(1);
        let (var, (scene, _)) = (self.selected()?, self.scene());
        let slice = scene.slice().saturating_add_signed(by).clamp(1, last);
        let var = scene.in_slice(var, slice);
        self.select(var);
        self.selection.slice = slice;
        Ok(())
    }

    pub(super) fn go_to_slice(&mut self, number: &str) -> Result<()> {
        let (last, slice) = (self.slices()?, whole_number(number, Action::GoToSlice)?);
        ensure!((1..=last).contains(&slice), "slices go from 1 to {last}; :slices NUMBER makes more");
        let now = self.scene().0.slice();
        self.move_in_time(slice as isize - now as isize)
    }

    pub(super) fn widen(&mut self, wider: bool) -> Result<()> {
        self.slices()?;
        self.panels.marginals.across.widen(self.bench.model(), wider);
        Ok(())
    }

    pub(super) fn toggle_filter(&mut self) -> Result<()> {
        self.slices()?;
        self.bench.change_approach(|approach| approach.pass.filter ^= true);
        self.notice = Some(Notice::good(match self.bench.approach().pass.filter {
            true => "Filtering: each slice is given the findings up to it.",
            false => "Smoothing: each slice is given all the findings.",
        }));
        Ok(())
    }

    /// Without a number, it turns the approximation on or off.
    pub(super) fn collapse(&mut self, number: &str) -> Result<()> {
        self.slices()?;
        let kept = match number {
            "" => self.bench.approach().pass.collapse.xor(Some(1)),
            "off" => None,
            _ => Some(whole_number(number, Action::Collapse)?),
        };
        self.bench.change_approach(|approach| approach.pass.collapse = kept);
        Ok(())
    }

    pub(super) fn series(&mut self, argument: &str) -> Result<()> {
        self.slices()?;
        ensure!(!argument.is_empty(), usage(Action::Series));
        let series = (argument != "off").then(|| self.sheet(argument)).transpose()?;
        self.bench.open(Recipe { series, slices: None, ..self.bench.document().recipe.clone() });
        Ok(())
    }

    /// `+N` adds to the slices that there are.
    pub(super) fn set_slices(&mut self, number: &str) -> Result<()> {
        let kept = self.slices()? * usize::from(number.starts_with('+'));
        let slices = Some(kept.saturating_add(whole_number(number, Action::Slices)?));
        self.bench.open(Recipe { slices, ..self.bench.document().recipe.clone() });
        Ok(())
    }
}

/// One or more. It may be written as the screen shows it, with commas.
pub(super) fn whole_number(text: &str, action: Action) -> Result<usize> {
    let number = text.replace(',', "").parse().ok().filter(|&number| number > 0);
    number.with_context(|| format!("{}, with a whole number from 1", usage(action)))
}
