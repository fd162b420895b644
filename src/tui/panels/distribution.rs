//! A variable's own distribution as a decision tree, with the branches that the findings leave open.

use ratatui::prelude::{Rect, Widget};

use super::Pane;
use crate::model::Var;
use crate::tui::canvas::Canvas;
use crate::tui::draw::{DecisionTree, Variable};
use crate::tui::scene::Scene;

/// `top` is the first row in view, and is kept within the tree.
pub fn draw(canvas: &mut Canvas, scene: &Scene, var: Var, pane: Pane, area: Rect, top: &mut usize) {
    let (model, findings) = (scene.model, scene.bench.findings());
    let (family, name) = (model.family(var), model.name(var));
    if family.source.is_some_and(|dist| model.network().dists[dist].unknown) {
        return canvas.remark(area, &format!("{name} is Unknown: it has no numbers until it is learned."));
    }
    let names: Vec<String> = family.parents.iter().map(|&parent| model.name(parent)).collect();
    let known = |var: Var| {
        let set = findings.interventions().iter().find(|set| set.var == var);
        set.map(|set| &set.observation).or(findings.on(var))
    };
    let states = |var| model.states(var).unwrap_or_default();
    let parents = family.parents.iter().zip(&names);
    let parents: Vec<_> =
        parents.map(|(&var, name)| (Variable { name, states: states(var) }, known(var))).collect();
    let variable = Variable { name: &name, states: states(var) };
    let tree = DecisionTree {
        dist: family.dist,
        variable,
        parents: &parents,
        scroll: 0,
        palette: &scene.theme.palette,
    };
    let (total, height) = (tree.height(), usize::from(area.height));
    *top = total.saturating_sub(height).min(*top);
    DecisionTree { scroll: *top, ..tree }.render(area, canvas.buffer);
    canvas.scrollbar(pane.area, *top, height, total);
    canvas.caption(pane.area, "● open under the findings");
}
