//! The findings and interventions of a session. They are kept as text, so that they outlive a reload.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Finding, FindingError, Model, Observation, Var};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Observe,
    Intervene,
    /// Switches off what the series says about the variable that the text names.
    Ignore,
}

type Entry = (Role, String);

pub struct Findings {
    /// Without the interventions, and with them.
    plain: Arc<Model>,
    model: Arc<Model>,
    series: Arc<[Finding]>,
    entries: Vec<Entry>,
    past: Vec<Vec<Entry>>,
    future: Vec<Vec<Entry>>,
    active: Arc<[Finding]>,
    /// How many of `active` come from the series.
    from_series: usize,
    interventions: Vec<Finding>,
    ignored: Vec<Var>,
    /// The index in `active` of the last finding on each variable.
    by_var: FxHashMap<Var, usize>,
    set_aside: Vec<(String, FindingError)>,
}

impl Findings {
    pub fn new(model: Arc<Model>, series: Arc<[Finding]>) -> Self {
        let mut findings = Findings {
            plain: model.clone(),
            model,
            series,
            entries: Vec::new(),
            past: Vec::new(),
            future: Vec::new(),
            active: Arc::default(),
            from_series: 0,
            interventions: Vec::new(),
            ignored: Vec::new(),
            by_var: FxHashMap::default(),
            set_aside: Vec::new(),
        };
        findings.resolve();
        findings
    }

    /// The model under the interventions.
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub(super) fn plain_model(&self) -> &Arc<Model> {
        &self.plain
    }

    /// Those that fit the model: the series, and then the rest, oldest first.
    pub fn active(&self) -> &Arc<[Finding]> {
        &self.active
    }

    /// The active ones that are not from the series.
    pub fn typed(&self) -> &[Finding] {
        &self.active[self.from_series..]
    }

    pub fn interventions(&self) -> &[Finding] {
        &self.interventions
    }

    /// The variables whose values in the series are switched off.
    pub fn ignored(&self) -> &[Var] {
        &self.ignored
    }

    /// Those that no longer fit, each with the reason. They return when the model allows.
    pub fn set_aside(&self) -> &[(String, FindingError)] {
        &self.set_aside
    }

    pub fn on(&self, var: Var) -> Option<&Observation> {
        self.by_var.get(&var).map(|&index| &self.active[index].observation)
    }

    pub fn is_set(&self, var: Var) -> bool {
        self.interventions.iter().any(|set| set.var == var)
    }

    /// Whether the series has a value for it, switched off or not.
    pub fn is_in_series(&self, var: Var) -> bool {
        self.series.iter().any(|finding| finding.var == var)
    }

    /// Adds a finding beside any others on its variable.
    pub fn add(&mut self, finding: &Finding) {
        self.commit([&self.entries[..], &[(Role::Observe, finding.text(&self.model))]].concat());
    }

    /// Puts these findings in place of all that was said about their variables.
    pub fn observe(&mut self, findings: &[Finding]) {
        self.put(Role::Observe, findings);
    }

    /// The same for interventions. Each names one state or one value.
    pub fn intervene(&mut self, settings: &[Finding]) {
        self.put(Role::Intervene, settings);
    }

    /// False if nothing was said about them.
    pub fn retract(&mut self, vars: &[Var]) -> bool {
        let (entries, before) = (self.cleared(vars.iter().copied().collect()), self.weight());
        self.commit(entries);
        self.weight() < before
    }

    /// Leaves a variable as the series has it.
    pub fn restore(&mut self, var: Var) {
        self.commit(self.without(|own| own == var));
    }

    /// Replaces the findings, and keeps the interventions and the series.
    pub fn replace(&mut self, findings: &[Finding]) {
        let kept = self.entries.iter().filter(|entry| entry.0 != Role::Observe).cloned();
        let new = findings.iter().map(|finding| (Role::Observe, finding.text(&self.model)));
        self.commit(kept.chain(new).collect());
    }

    /// Leaves the whole series and nothing else.
    pub fn clear(&mut self) {
        self.commit(Vec::new());
    }

    pub fn drop_set_aside(&mut self) {
        let fits = |entry: &&Entry| self.set_aside.iter().all(|aside| aside.0 != entry.1);
        self.commit(self.entries.iter().filter(fits).cloned().collect());
    }

    /// False if there is nothing to undo.
    pub fn undo(&mut self) -> bool {
        let Some(entries) = self.past.pop() else { return false };
        self.future.push(std::mem::replace(&mut self.entries, entries));
        self.resolve();
        true
    }

    /// False if there is nothing to redo.
    pub fn redo(&mut self) -> bool {
        let Some(entries) = self.future.pop() else { return false };
        self.past.push(std::mem::replace(&mut self.entries, entries));
        self.resolve();
        true
    }

    /// Reads the same findings against another model.
    pub(super) fn rebind(&mut self, model: Arc<Model>, series: Arc<[Finding]>) {
        (self.plain, self.model, self.series) = (model.clone(), model, series);
        self.interventions.clear();
        self.resolve();
    }

    fn weight(&self) -> usize {
        self.active.len() + self.interventions.len() + self.set_aside.len()
    }

    fn put(&mut self, role: Role, findings: &[Finding]) {
        let mut entries = self.cleared(findings.iter().map(|finding| finding.var).collect());
        entries.extend(findings.iter().map(|finding| (role, finding.text(&self.model))));
        self.commit(entries);
    }

    /// The entries under which nothing is said about these variables, not even by the series.
    fn cleared(&self, vars: FxHashSet<Var>) -> Vec<Entry> {
        let mut entries = self.without(|var| vars.contains(&var));
        let mut in_series: Vec<Var> =
            self.series.iter().map(|f| f.var).filter(|v| vars.contains(v)).collect();
        in_series.dedup();
        entries.extend(in_series.into_iter().map(|var| (Role::Ignore, self.model.name(var))));
        entries
    }

    /// The entries about other variables. One that is set aside goes with the variable that it names.
    fn without(&self, gone: impl Fn(Var) -> bool) -> Vec<Entry> {
        let subject = |(role, text): &Entry| match role {
            Role::Ignore => self.model.var(text),
            _ => match Finding::parse(&self.model, text) {
                Ok(finding) => Some(finding.var),
                Err(_) => text.split(['=', '!', '~']).next().and_then(|name| self.model.var(name)),
            },
        };
        self.entries.iter().filter(|entry| !subject(entry).is_some_and(&gone)).cloned().collect()
    }

    fn commit(&mut self, entries: Vec<Entry>) {
        if entries != self.entries {
            self.past.push(std::mem::replace(&mut self.entries, entries));
            self.future.clear();
            self.resolve();
        }
    }

    fn resolve(&mut self) {
        let (mut typed, mut interventions) = (Vec::new(), Vec::new());
        self.set_aside.clear();
        self.ignored.clear();
        for (role, text) in &self.entries {
            let list = match role {
                Role::Observe => &mut typed,
                Role::Intervene => &mut interventions,
                Role::Ignore => {
                    self.ignored.extend(self.plain.var(text));
                    continue;
                }
            };
            match Finding::parse(&self.plain, text) {
                Ok(finding) => list.push(finding),
                Err(error) => self.set_aside.push((text.clone(), error)),
            }
        }
        if interventions != self.interventions {
            let settings: Vec<_> =
                interventions.iter().filter_map(|set| Some((set.var, set.observation.value()?))).collect();
            let cut = (!settings.is_empty()).then(|| Arc::new(self.plain.intervene(&settings)));
            (self.model, self.interventions) = (cut.unwrap_or_else(|| self.plain.clone()), interventions);
        }
        let (ignored, count): (FxHashSet<Var>, _) = (self.ignored.iter().copied().collect(), typed.len());
        self.active =
            self.series.iter().filter(|f| !ignored.contains(&f.var)).cloned().chain(typed).collect();
        self.from_series = self.active.len() - count;
        self.by_var = self.active.iter().enumerate().map(|(index, finding)| (finding.var, index)).collect();
    }
}
