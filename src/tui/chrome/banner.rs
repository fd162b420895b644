//! What is wrong with the file, the findings or the answer.

use ratatui::prelude::{Line, Rect, Span, Style};

use crate::model::Finding;
use crate::tui::actions::Action;
use crate::tui::arrange::split_rows;
use crate::tui::canvas::{Canvas, fold, wrap};
use crate::tui::scene::Scene;
use crate::workbench::Outcome;

/// A box above the panels that stays until its cause is gone.
pub struct Banner {
    style: Style,
    title: String,
    lines: Vec<String>,
    advice: String,
}

impl Banner {
    /// Returns the area below it.
    pub fn draw(self, canvas: &mut Canvas, area: Rect) -> Rect {
        let shown = self.lines.len().min((usize::from(area.height) * 2 / 5).saturating_sub(2).max(1));
        let (place, rest) = split_rows(area, shown + 2);
        let inside = canvas.boxed(place, self.style, vec![Span::styled(self.title, self.style)]);
        let more = format!("{} shows it all · ", Action::Warnings.key());
        canvas
            .caption(place, &format!("{}{}", if shown < self.lines.len() { &more } else { "" }, self.advice));
        canvas.lines(inside, self.lines.into_iter().map(Line::raw));
        rest
    }
}

pub fn banners(scene: &Scene, room: usize) -> Vec<Banner> {
    let (theme, mut banners) = (scene.theme, Vec::new());
    let paragraphs = |text: &str| text.lines().flat_map(|line| wrap(line, room)).collect::<Vec<_>>();
    let mut add = |style, title: &str, lines, advice| {
        banners.push(Banner { style, title: title.into(), lines, advice })
    };
    if let Some(error) = scene.bench.broken() {
        let advice = format!("this is the last good model · {} edits the file", Action::Edit.key());
        add(theme.error, "Not reloaded", fold(&error.to_string(), room), advice);
    }
    match &scene.snapshot.outcome {
        Outcome::Impossible(clash) if scene.snapshot.stepping().is_none() => {
            let (undo, stop) = (Action::Undo.key(), Action::Break.key());
            let advice = format!("{undo} undoes the last change · {stop} can stop at the step that fails");
            add(theme.error, "Impossible findings", paragraphs(&clash_sentence(scene, clash)), advice);
        }
        Outcome::Failed(reason) if reason.contains(":collapse K") => {
            let advice = format!("{} collapses to one Gaussian per configuration", Action::Collapse.key());
            add(theme.error, "No exact answer", paragraphs(reason), advice);
        }
        Outcome::Unlearned if !scene.bench.is_learning() => {
            let names = scene.model.network().unknown_nodes().join(", ");
            let text = format!("There are no answers until these Unknown nodes are learned: {names}.");
            add(
                theme.warning,
                "No numbers yet",
                paragraphs(&text),
                ":learn FILE fits them to data".to_owned(),
            );
        }
        Outcome::Failed(reason) => {
            let advice =
                format!("{} tries again · {} undoes the last change", Action::Run.key(), Action::Undo.key());
            add(theme.error, "No answer", paragraphs(reason), advice);
        }
        _ => {}
    }
    if let Some(warning) = scene.snapshot.method.and_then(|method| method.warning()) {
        add(theme.warning, "Few samples", paragraphs(&warning), String::new());
    }
    let aside = scene.bench.findings().set_aside();
    if !aside.is_empty() {
        let lines = aside.iter().flat_map(|(_, why)| paragraphs(&why.0)).collect();
        add(
            theme.warning,
            "Set aside",
            lines,
            "it returns when it fits · :retract aside drops it".to_owned(),
        );
    }
    banners
}

fn clash_sentence(scene: &Scene, clash: &[Finding]) -> String {
    let sentence = scene.model.clash_sentence(clash);
    format!("{}{}.", sentence[..1].to_uppercase(), &sentence[1..])
}
