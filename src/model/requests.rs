//! Scenarios and interventions as users ask for them, and the words for findings that clash.

use std::collections::BTreeMap;

use super::{Density, Finding, FindingError, Model, Observation, nearest};

const POLE: &str = " (an end at which a density is unbounded lies outside its range: state an interval, or mix in a point mass)";
const FAR: &str = " (so far from the mean, even the logarithm of a density is beyond floating point)";

impl Model {
    /// The findings of the scenario of this name.
    pub fn scenario(&self, name: &str) -> Result<Vec<Finding>, FindingError> {
        let scenarios = &self.network().scenarios;
        let Some(scenario) = scenarios.iter().find(|scenario| scenario.name == name) else {
            let names: Vec<&str> = scenarios.iter().map(|scenario| scenario.name.as_str()).collect();
            let guess = nearest(name, &names).map(|near| format!(" (did you mean `{near}`?)"));
            let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            let guess = guess.unwrap_or_default();
            return Err(FindingError(format!("there is no scenario `{name}`{guess}; the model has {known}")));
        };
        let findings = scenario.findings.iter().map(|text| Finding::parse(self, text));
        findings.collect::<Result<_, _>>().map_err(|why| FindingError(format!("scenario `{name}`: {why}")))
    }

    /// [`Model::intervene`], from findings that each name one state or one value.
    pub fn intervene_as(&self, findings: &[Finding]) -> Result<Model, FindingError> {
        let mut settings = BTreeMap::new();
        for finding in findings {
            let Some(value) = finding.observation.value() else {
                let text = finding.text(self);
                return Err(FindingError(format!("`{text}`: an intervention sets one state or one value")));
            };
            if settings.insert(finding.var, value).is_some_and(|earlier| earlier != value) {
                let name = self.name(finding.var);
                return Err(FindingError(format!("{name} is set to two different values")));
            }
        }
        Ok(self.intervene(&Vec::from_iter(settings)))
    }

    /// Says that these findings are impossible together.
    pub fn clash_sentence(&self, findings: &[Finding]) -> String {
        let texts: Vec<String> = findings.iter().map(|finding| finding.text(self)).collect();
        let setting = if self.interventions().is_empty() { "" } else { " under the interventions" };
        let sentence = match &texts[..] {
            [] => format!("the findings have probability zero{setting}"),
            [one] => format!("the finding {one} is impossible{setting}: it has probability zero"),
            [some @ .., last] => {
                let some = some.join(", ");
                format!("the findings {some} and {last} clash{setting}: together they have probability zero")
            }
        };
        sentence + findings.iter().find_map(|finding| self.caveat(finding)).unwrap_or_default()
    }

    /// Why a value counts as impossible though its density is not zero.
    fn caveat(&self, finding: &Finding) -> Option<&'static str> {
        let Observation::Value(x) = finding.observation else { return None };
        let mut densities =
            self.family(finding.var).dist.leaves.iter().flat_map(|leaf| leaf.densities(&|_| 0.0));
        densities.find_map(|(_, density)| match density {
            Density::Gamma { shape: power, .. } | Density::Beta { alpha: power, .. }
                if x == 0.0 && power < 1.0 =>
            {
                Some(POLE)
            }
            Density::Beta { beta, .. } if x == 1.0 && beta < 1.0 => Some(POLE),
            Density::Normal { variance, .. } if variance > 0.0 && density.ln_pdf(x).is_infinite() => {
                Some(FAR)
            }
            _ => None,
        })
    }
}
