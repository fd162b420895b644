//! The findings of a session. They are kept as text, so that they outlive a reload.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{Finding, FindingError, Model, Observation, Var};

pub struct Findings {
    model: Arc<Model>,
    texts: Vec<String>,
    past: Vec<Vec<String>>,
    future: Vec<Vec<String>>,
    active: Vec<Finding>,
    /// The index in `active` of the last finding on each variable.
    by_var: FxHashMap<Var, usize>,
    set_aside: Vec<(String, FindingError)>,
}

impl Findings {
    pub fn new(model: Arc<Model>) -> Self {
        Findings {
            model,
            texts: Vec::new(),
            past: Vec::new(),
            future: Vec::new(),
            active: Vec::new(),
            by_var: FxHashMap::default(),
            set_aside: Vec::new(),
        }
    }

    /// Those that fit the model, oldest first.
    pub fn active(&self) -> &[Finding] {
        &self.active
    }

    /// Those that no longer fit, each with the reason. They return when the model allows.
    pub fn set_aside(&self) -> &[(String, FindingError)] {
        &self.set_aside
    }

    pub fn on(&self, var: Var) -> Option<&Observation> {
        self.by_var.get(&var).map(|&index| &self.active[index].observation)
    }

    /// Adds a finding beside any others on its variable.
    pub fn add(&mut self, finding: &Finding) {
        self.commit([&self.texts[..], &[finding.text(&self.model)]].concat());
    }

    /// Puts these findings in place of the earlier ones on their variables.
    pub fn observe(&mut self, findings: &[Finding]) {
        let mut texts = self.without(|var| findings.iter().any(|finding| finding.var == var));
        texts.extend(findings.iter().map(|finding| finding.text(&self.model)));
        self.commit(texts);
    }

    pub fn retract(&mut self, vars: &[Var]) {
        self.commit(self.without(|var| vars.contains(&var)));
    }

    pub fn replace(&mut self, findings: &[Finding]) {
        self.commit(findings.iter().map(|finding| finding.text(&self.model)).collect());
    }

    pub fn drop_set_aside(&mut self) {
        self.commit(self.active.iter().map(|finding| finding.text(&self.model)).collect());
    }

    /// False if there is nothing to undo.
    pub fn undo(&mut self) -> bool {
        let Some(texts) = self.past.pop() else { return false };
        self.future.push(std::mem::replace(&mut self.texts, texts));
        self.resolve();
        true
    }

    /// False if there is nothing to redo.
    pub fn redo(&mut self) -> bool {
        let Some(texts) = self.future.pop() else { return false };
        self.past.push(std::mem::replace(&mut self.texts, texts));
        self.resolve();
        true
    }

    /// Reads the same findings against another model.
    pub(super) fn rebind(&mut self, model: Arc<Model>) {
        self.model = model;
        self.resolve();
    }

    /// The texts about other variables. One that is set aside goes with the variable that it names.
    fn without(&self, gone: impl Fn(Var) -> bool) -> Vec<String> {
        let subject = |text: &str| match Finding::parse(&self.model, text) {
            Ok(finding) => Some(finding.var),
            Err(_) => text.split(['=', '!', '~']).next().and_then(|name| self.model.var(name)),
        };
        self.texts.iter().filter(|text| !subject(text).is_some_and(&gone)).cloned().collect()
    }

    fn commit(&mut self, texts: Vec<String>) {
        if texts != self.texts {
            self.past.push(std::mem::replace(&mut self.texts, texts));
            self.future.clear();
            self.resolve();
        }
    }

    fn resolve(&mut self) {
        self.active.clear();
        self.set_aside.clear();
        for text in &self.texts {
            match Finding::parse(&self.model, text) {
                Ok(finding) => self.active.push(finding),
                Err(error) => self.set_aside.push((text.clone(), error)),
            }
        }
        self.by_var = self.active.iter().enumerate().map(|(index, finding)| (finding.var, index)).collect();
    }
}
