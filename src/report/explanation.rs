//! An explanation, as JSON and as text with a tornado chart.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::learning::{insert_leaves, missing_derivatives};
use super::{Align, Ink, Style, Table, bar};
use crate::explain::{Answer, Effect, Explanation, Information, Section, tornado};
use crate::infer::{Configuration, InferError};
use crate::learn::LeafReport;
use crate::model::{Finding, Model, Var};
use crate::text::{pad_left, percent, significant, told_apart, width};

const BAR: usize = 16;
/// Half of a bar that grows from the middle.
const WING: usize = 8;
/// Fewer bits than this are rounding error.
const NO_INFORMATION: f64 = 1e-14;

pub struct ExplanationReport<'a> {
    pub model: &'a Model,
    pub findings: &'a [Finding],
    pub explanation: &'a Explanation,
    /// The lines of each ranking in text.
    pub top: usize,
}

/// A bar to the left or the right of an axis, `share` being from -1 to 1.
fn wing(share: f64) -> String {
    let halves = ((share.abs() * (2 * WING) as f64).round() as usize).max(usize::from(share != 0.0));
    let whole = "█".repeat(halves / 2);
    match share < 0.0 {
        true => pad_left(&("▐".repeat(halves % 2) + &whole), WING) + "│",
        false => pad_left("│", WING + 1) + &whole + &"▌".repeat(halves % 2),
    }
}

/// A change of probability, in percentage points.
fn points(change: f64) -> String {
    format!("{}{}", if change > 0.0 { "+" } else { "" }, significant(100.0 * change, 3))
}

impl ExplanationReport<'_> {
    /// Each section's name, and whether it is exact.
    fn sections(&self) -> [(&'static str, Result<bool, &InferError>); 5] {
        fn state<T>(section: &Section<T>) -> Result<bool, &InferError> {
            section.as_ref().map(|answer| answer.exact)
        }
        let Explanation { most_probable, conflict, effects, information, sensitivity, .. } = self.explanation;
        [
            ("most_probable", state(most_probable)),
            ("conflict", state(conflict)),
            ("effects", state(effects)),
            ("information", state(information)),
            ("sensitivity", state(sensitivity)),
        ]
    }

    /// What is left out, and why.
    pub fn notes(&self) -> Vec<String> {
        let failures = self.sections().into_iter().filter_map(|(name, state)| Some((name, state.err()?)));
        let mut notes: Vec<String> =
            failures.map(|(name, error)| format!("{name} is left out: {error}")).collect();
        if let Ok(Answer { value: Information { skipped, .. }, .. }) = &self.explanation.information {
            let names: Vec<String> = skipped.iter().take(8).map(|&var| self.model.name(var)).collect();
            let more = if skipped.len() > names.len() { ", ..." } else { "" };
            let why = "have marginals that are sampled or have too many components, so they are not ranked";
            notes.extend(
                (!names.is_empty()).then(|| format!("these variables {why}: {}{more}", names.join(", "))),
            );
        }
        if let Ok(sensitivity) = &self.explanation.sensitivity {
            notes.extend(missing_derivatives(self.model.network(), &sensitivity.value));
        }
        notes
    }

    fn state(&self, (var, state): (Var, usize)) -> (String, &str) {
        (self.model.name(var), &self.model.states(var).unwrap_or_default()[state])
    }

    pub fn json(&self) -> Value {
        let Explanation {
            target,
            probability,
            log_evidence,
            most_probable,
            conflict,
            effects,
            information,
            sensitivity,
        } = self.explanation;
        let sampled: Vec<_> = self.sections().into_iter().filter(|s| s.1 == Ok(false)).map(|s| s.0).collect();
        let mut json = json!({
            "target": target.text(self.model), "probability": probability.value, "log_evidence": log_evidence,
            "exact": probability.exact && sampled.is_empty(), "sampled": sampled,
        });
        if let Ok(Answer { value: Configuration { states, probability }, .. }) = most_probable {
            let states: Map<_, _> = states
                .iter()
                .map(|&pair| self.state(pair))
                .map(|(name, state)| (name, json!(state)))
                .collect();
            json["most_probable"] = json!({"states": states, "probability": probability});
        }
        if let Ok(conflict) = conflict {
            json["conflict"] = json!(conflict.value);
        }
        if let Ok(effects) = effects {
            let effect = |Effect { finding, without, change }: &Effect| json!({"finding": finding.text(self.model), "probability_without": without, "change": change});
            json["effects"] = effects.value.iter().map(effect).collect();
        }
        if let Ok(Answer { value: Information { entropy, candidates, .. }, .. }) = information {
            json["entropy"] = json!(entropy);
            json["information"] =
                candidates.iter().map(|&(var, bits)| (self.model.name(var), bits)).collect();
        }
        if let Ok(leaves) = sensitivity {
            insert_leaves(&mut json, "sensitivity", self.model.network(), &leaves.value, |p| p.derivative);
        }
        json
    }

    pub fn write(&self, out: &mut dyn Write, style: &Style) -> io::Result<()> {
        let Explanation {
            target,
            probability,
            most_probable,
            conflict,
            effects,
            information,
            sensitivity,
            ..
        } = self.explanation;
        let mut page = Page { out, style };
        let title =
            format!("P({}{}) = {}", target.text(self.model), self.given(), percent(probability.value));
        writeln!(page.out, "{}{}", style.paint(Ink::Strong, &title), page.label(probability))?;
        if let Some(answer) = most_probable.as_ref().ok().filter(|answer| !answer.value.states.is_empty()) {
            page.heading(
                "Most probable explanation",
                &format!("{} given the findings", percent(answer.value.probability)),
                answer,
            )?;
            page.wrapped(
                answer
                    .value
                    .states
                    .iter()
                    .map(|&pair| self.state(pair))
                    .map(|(name, state)| format!("{name}={state}")),
            )?;
        }
        if let Some(answer) = conflict.as_ref().ok().filter(|_| self.findings.len() > 1) {
            let verdict = match answer.value {
                x if x.abs() < 1e-9 => "the findings are as likely together as apart",
                x if x > 0.0 => {
                    "the findings are less likely together than apart: a rare case, a wrong finding or a wrong model"
                }
                _ => "the findings support each other",
            };
            page.heading("Conflict", &format!("{:.3}", answer.value), answer)?;
            page.wrapped(verdict.split(' ').map(str::to_owned))?;
        }
        if let Some(answer) = effects.as_ref().ok().filter(|answer| !answer.value.is_empty()) {
            page.heading("Effect of each finding", "given the others", answer)?;
            page.ranking(self.effects(&answer.value), answer.value.len().saturating_sub(self.top))?;
        }
        if let Ok(answer) = information {
            self.write_information(&mut page, answer)?;
        }
        sensitivity.iter().try_for_each(|answer| self.write_tornado(&mut page, answer))
    }

    /// ` | do(W=industrial), L=1.1`.
    fn given(&self) -> String {
        let set = |&(var, value): &(Var, crate::model::Value)| match self.model.is_discrete(var) {
            true => format!("do({}={})", self.model.name(var), self.state((var, value.state())).1),
            false => format!("do({}={})", self.model.name(var), value.real()),
        };
        let mut given: Vec<String> = self.model.interventions().iter().map(set).collect();
        match self.findings.len() {
            0..=6 => given.extend(self.findings.iter().map(|finding| finding.text(self.model))),
            count => given.push(format!("{count} findings")),
        }
        if given.is_empty() { String::new() } else { format!(" | {}", given.join(", ")) }
    }

    fn effects(&self, effects: &[Effect]) -> Table {
        let (mut table, widest) = (ranking_table(1, 2), effects[0].change.abs().max(f64::MIN_POSITIVE));
        table.heading(["finding", "without it", "points"]);
        for Effect { finding, without, change } in effects.iter().take(self.top) {
            table.row([finding.text(self.model), percent(*without), points(*change), wing(change / widest)]);
        }
        table
    }

    fn write_information(&self, page: &mut Page, answer: &Answer<Information>) -> io::Result<()> {
        let Information { entropy, candidates, .. } = &answer.value;
        let telling = &candidates[..candidates.partition_point(|candidate| candidate.1 > NO_INFORMATION)];
        page.heading(
            "What to observe next",
            &format!("{} bits are unknown", significant(*entropy, 3)),
            answer,
        )?;
        if telling.is_empty() {
            return writeln!(
                page.out,
                "  no variable that could be ranked says anything more about the target"
            );
        }
        let mut table = ranking_table(1, 2);
        table.heading(["variable", "bits", "share"]);
        for &(var, bits) in telling.iter().take(self.top) {
            table.row([
                self.model.name(var),
                significant(bits, 3),
                percent(bits / entropy),
                bar(bits / entropy, BAR),
            ]);
        }
        page.ranking(table, telling.len().saturating_sub(self.top))
    }

    fn write_tornado(&self, page: &mut Page, answer: &Answer<Vec<LeafReport>>) -> io::Result<()> {
        let bars = tornado(&answer.value);
        page.heading("Sensitivity", "the change, to first order, from nudging each parameter up", answer)?;
        let Some(widest) = bars.first().map(|bar| bar.swing.abs()) else {
            return writeln!(page.out, "  no nudge of a free parameter moves the target");
        };
        let mut table = ranking_table(2, 3);
        table.heading(["leaf", "parameter", "value", "nudged", "points"]);
        for bar in bars.iter().take(self.top) {
            let (leaf, own) = (&answer.value[bar.leaf], &answer.value[bar.leaf].parameters[bar.parameter]);
            let [value, nudged] = told_apart(own.value, bar.nudged);
            let name = leaf.name.text(self.model.network());
            table.row([name, own.name.clone(), value, nudged, points(bar.swing), wing(bar.swing / widest)]);
        }
        page.ranking(table, bars.len().saturating_sub(self.top))
    }
}

/// Names, figures and a bar.
fn ranking_table(names: usize, figures: usize) -> Table {
    let (name, figure) = ((Align::Left, Ink::Plain), (Align::Right, Ink::Plain));
    Table::new([vec![name; names], vec![figure; figures], vec![(Align::Left, Ink::Accent)]].concat())
}

struct Page<'a> {
    out: &'a mut dyn Write,
    style: &'a Style,
}

impl Page<'_> {
    fn label<T>(&self, answer: &Answer<T>) -> String {
        self.style
            .paint(Ink::Warning, if answer.exact { "" } else { "  approximate, from samples" })
            .into_owned()
    }

    fn heading<T>(&mut self, title: &str, detail: &str, answer: &Answer<T>) -> io::Result<()> {
        let label = self.label(answer);
        writeln!(
            self.out,
            "\n{}  {}{label}",
            self.style.paint(Ink::Strong, title),
            self.style.paint(Ink::Plain, detail)
        )
    }

    fn wrapped(&mut self, words: impl Iterator<Item = String>) -> io::Result<()> {
        let mut line = String::from(" ");
        for word in words {
            if line.len() > 1 && width(&line) + 1 + width(&word) > self.style.width {
                writeln!(self.out, "{}", std::mem::replace(&mut line, " ".into()))?;
            }
            line.extend([" ", &self.style.paint(Ink::Plain, &word)]);
        }
        writeln!(self.out, "{line}")
    }

    fn ranking(&mut self, table: Table, more: usize) -> io::Result<()> {
        table.write(self.out, self.style, 2)?;
        match more {
            0 => Ok(()),
            _ => writeln!(
                self.out,
                "  {}",
                self.style.paint(Ink::Faint, &format!("and {more} more: raise --top"))
            ),
        }
    }
}
