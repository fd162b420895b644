//! The models and series that are built into the program.

pub struct Example {
    /// Its file name.
    pub name: &'static str,
    pub about: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal: $about:literal,)*) => {
        &[$(Example { name: $name, about: $about, text: include_str!(concat!("../../models/", $name)) }),*]
    };
}

/// Every file of `models/`.
pub const ALL: &[Example] = examples! {
    "waste.ron": "The waste incinerator: discrete and Gaussian nodes",
    "asia.ron": "The chest clinic: discrete nodes only",
    "ledger.ron": "Deterministic links and a point mass",
    "twin-sensors.ron": "Two sensors with tied parameters",
    "recursive-1.ron": "Needs recursive combination: Example 1 of Lauritzen and Jensen",
    "recursive-2.ron": "Needs recursive combination: Example 2 of Lauritzen and Jensen",
    "cart.ron": "Decision trees with thresholds: the example of Meek and Thiesson",
    "claims.ron": "Motor insurance: thresholds, skewed costs and a point mass at zero",
    "crop.ron": "A softmax child of a Gaussian, which takes sampling",
    "kalman.ron": "A Kalman filter with a vector state",
    "kalman.csv": "A generated series for kalman.ron, with a gap",
    "machine.ron": "A hidden Markov model",
    "machine.csv": "A generated series for machine.ron",
    "tracking.ron": "A switching Kalman filter",
    "tracking.csv": "A generated series for tracking.ron",
    "nile.ron": "A local level model, to learn from a series",
    "arma11.ron": "A stochastic ARMA(1,1) model, to learn from a series",
    "faithful.ron": "A mixture with a hidden variable, to learn",
    "penguins.ron": "Arcs without numbers, to learn",
    "airquality.ron": "Arcs without numbers, to learn from data with gaps",
};

/// The example of this name. A model's `.ron` may be left out.
pub fn find(name: &str) -> Option<&'static Example> {
    ALL.iter().find(|example| example.name == name || example.name.strip_suffix(".ron") == Some(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_of_the_models_folder_is_built_in() {
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            assert!(find(&name).is_some(), "add {name} to the list in {}", file!());
        }
    }
}
