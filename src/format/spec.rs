//! A model as it is written: everything by name, nothing checked, no source positions.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};

/// The newest version of the format.
pub const VERSION: u64 = 1;

#[derive(Clone, Debug, Deserialize)]
#[serde(rename = "Network", deny_unknown_fields)]
pub struct NetworkSpec {
    pub version: u64,
    pub name: Option<String>,
    pub slices: Option<usize>,
    pub nodes: Vec<NodeSpec>,
    #[serde(default)]
    pub scenarios: Pairs<String, Vec<String>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(from = "WrittenNode")]
pub struct NodeSpec {
    pub name: String,
    pub label: Option<String>,
    pub kind: crate::model::Kind,
    pub dist: DistSpec,
    pub start: Option<DistSpec>,
    pub constant: bool,
    pub fixed: Vec<String>,
}

/// Declares each kind of node as written: its own list, if it has one, and the common fields.
macro_rules! written_nodes {
    ($($kind:ident { $($list:ident)? }),*) => {
        #[derive(Deserialize)]
        #[serde(rename = "node", deny_unknown_fields)]
        enum WrittenNode {
            $($kind {
                name: String,
                label: Option<String>,
                $($list: Vec<String>,)?
                dist: DistSpec,
                start: Option<DistSpec>,
                #[serde(default)]
                constant: bool,
                #[serde(default)]
                fixed: Vec<String>,
            }),*
        }

        impl From<WrittenNode> for NodeSpec {
            fn from(written: WrittenNode) -> Self {
                match written {
                    $(WrittenNode::$kind { name, label, $($list,)? dist, start, constant, fixed } => {
                        let kind = crate::model::Kind::$kind { $($list)? };
                        NodeSpec { name, label, kind, dist, start, constant, fixed }
                    })*
                }
            }
        }
    };
}

written_nodes!(Discrete { states }, Continuous {}, Vector { components });

pub type Matrix = Vec<Vec<f64>>;

#[derive(Clone, Debug, Deserialize)]
#[serde(rename = "dist", deny_unknown_fields)]
pub enum DistSpec {
    Table {
        on: Vec<String>,
        rows: Pairs<Vec<String>, DistSpec>,
    },
    Split {
        on: String,
        at: Vec<f64>,
        then: Vec<DistSpec>,
    },
    Probs(Vec<f64>),
    Softmax(Pairs<String, Score>),
    Normal {
        mean: f64,
        variance: Option<f64>,
        sd: Option<f64>,
    },
    Linear {
        #[serde(default)]
        intercept: f64,
        #[serde(default)]
        weights: Pairs<String, f64>,
        variance: Option<f64>,
        sd: Option<f64>,
    },
    MultiNormal {
        mean: Vec<f64>,
        covariance: Matrix,
    },
    MultiLinear {
        intercept: Option<Vec<f64>>,
        #[serde(default)]
        weights: Pairs<String, Matrix>,
        covariance: Matrix,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Exponential {
        rate: f64,
    },
    Gamma {
        shape: f64,
        rate: f64,
    },
    LogNormal {
        mu: f64,
        sigma: f64,
    },
    Beta {
        alpha: f64,
        beta: f64,
    },
    Mixture(Vec<(f64, DistSpec)>),
    SameAs {
        node: String,
        #[serde(default)]
        rename: Pairs<String, String>,
    },
    Unknown {
        #[serde(default)]
        parents: Vec<String>,
    },
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Score {
    #[serde(default)]
    pub intercept: f64,
    #[serde(default)]
    pub weights: Pairs<String, f64>,
}

/// A map that keeps its order and its repeated keys.
#[derive(Clone, Debug)]
pub struct Pairs<K, V>(pub Vec<(K, V)>);

impl<K, V> Default for Pairs<K, V> {
    fn default() -> Self {
        Pairs(Vec::new())
    }
}

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Deserialize<'de> for Pairs<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(PairsVisitor(PhantomData))
    }
}

struct PairsVisitor<K, V>(PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for PairsVisitor<K, V> {
    type Value = Pairs<K, V>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a map in braces")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Pairs)
    }
}
