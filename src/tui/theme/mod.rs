//! Themes: RON files that give a style to each role on the screen.

mod ink;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use ratatui::style::Style;
use serde::Deserialize;

pub use ink::Colours;
use ink::Ink;

use super::draw::Palette;
use crate::model::nearest;

pub const BUILT_IN: [(&str, &str); 4] = [
    ("dark", include_str!("../../../themes/dark.ron")),
    ("light", include_str!("../../../themes/light.ron")),
    ("colour-blind", include_str!("../../../themes/colour-blind.ron")),
    ("mono", include_str!("../../../themes/mono.ron")),
];

const LARGEST_FILE: u64 = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Theme {
    pub palette: Palette,
    pub border: Style,
    /// The border of the focused panel.
    pub focus: Style,
    pub title: Style,
    pub accent: Style,
    pub key: Style,
    pub good: Style,
    pub warning: Style,
    pub error: Style,
    /// What a step changed.
    pub changed: Style,
    pub collect: Style,
    pub distribute: Style,
    pub push: Style,
}

type Slot = fn(&mut Theme) -> &mut Style;

pub const ROLES: [(&str, Slot); 39] = [
    ("text", |t| &mut t.palette.text),
    ("axis", |t| &mut t.palette.axis),
    ("dimmed", |t| &mut t.palette.dimmed),
    ("selected", |t| &mut t.palette.selected),
    ("border", |t| &mut t.border),
    ("focus", |t| &mut t.focus),
    ("title", |t| &mut t.title),
    ("accent", |t| &mut t.accent),
    ("key", |t| &mut t.key),
    ("good", |t| &mut t.good),
    ("warning", |t| &mut t.warning),
    ("error", |t| &mut t.error),
    ("changed", |t| &mut t.changed),
    ("collect", |t| &mut t.collect),
    ("distribute", |t| &mut t.distribute),
    ("push", |t| &mut t.push),
    ("discrete", |t| &mut t.palette.discrete),
    ("continuous", |t| &mut t.palette.continuous),
    ("observed", |t| &mut t.palette.observed),
    ("arc", |t| &mut t.palette.arc),
    ("parent", |t| &mut t.palette.parent),
    ("child", |t| &mut t.palette.child),
    ("cut", |t| &mut t.palette.cut),
    ("marriage", |t| &mut t.palette.marriage),
    ("fill_in", |t| &mut t.palette.fill_in),
    ("bar", |t| &mut t.palette.bar),
    ("baseline", |t| &mut t.palette.baseline),
    ("spike", |t| &mut t.palette.spike),
    ("band", |t| &mut t.palette.band),
    ("forecast", |t| &mut t.palette.forecast),
    ("cursor", |t| &mut t.palette.cursor),
    ("positive", |t| &mut t.palette.positive),
    ("negative", |t| &mut t.palette.negative),
    ("series1", |t| &mut t.palette.series[0]),
    ("series2", |t| &mut t.palette.series[1]),
    ("series3", |t| &mut t.palette.series[2]),
    ("series4", |t| &mut t.palette.series[3]),
    ("series5", |t| &mut t.palette.series[4]),
    ("series6", |t| &mut t.palette.series[5]),
];

#[derive(Deserialize)]
#[serde(rename = "Theme", deny_unknown_fields)]
struct ThemeFile {
    #[serde(default)]
    base: Base,
    #[serde(default)]
    styles: BTreeMap<Role, Ink>,
}

/// An index into [`BUILT_IN`].
#[derive(Default, Deserialize)]
#[serde(try_from = "String")]
struct Base(usize);

/// An index into [`ROLES`].
#[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(try_from = "String")]
struct Role(usize);

impl TryFrom<String> for Base {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        index_of("built-in theme", &name, &BUILT_IN.map(|theme| theme.0)).map(Base)
    }
}

impl TryFrom<String> for Role {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        index_of("role", &name, &ROLES.map(|role| role.0)).map(Role)
    }
}

fn index_of(kind: &str, name: &str, names: &[&str]) -> Result<usize, String> {
    names.iter().position(|known| *known == name).ok_or_else(|| match nearest(name, names) {
        Some(near) => format!("there is no {kind} `{name}` (did you mean `{near}`?)"),
        None => format!("there is no {kind} `{name}`; there are {}", names.join(", ")),
    })
}

impl Theme {
    pub fn is_built_in(name: &str) -> bool {
        BUILT_IN.iter().any(|theme| theme.0 == name)
    }

    /// A built-in theme by its name, or else a file by its path.
    pub fn load(name: &str, colours: Colours) -> Result<Theme> {
        let file = match Base::try_from(name.to_owned()) {
            Ok(base) => ThemeFile { base, styles: BTreeMap::new() },
            Err(unknown) if !name.contains(['/', '\\', '.']) && !Path::new(name).exists() => {
                return Err(anyhow!(unknown));
            }
            Err(_) => parse(name, &read(name).with_context(|| format!("cannot read the theme {name}"))?)?,
        };
        let (base_name, base_text) = BUILT_IN[file.base.0];
        let mut theme = Theme::default();
        for (role, ink) in parse(base_name, base_text)?.styles.into_iter().chain(file.styles) {
            *ROLES[role.0].1(&mut theme) = ink.style(colours);
        }
        Ok(theme)
    }

    /// The colour of a kind of step.
    pub fn step(&self, op: &str) -> Style {
        match op {
            "collect" => self.collect,
            "distribute" => self.distribute,
            "push" | "merge" => self.push,
            "enter" | "observe" => self.palette.observed,
            _ => self.palette.discrete,
        }
    }
}

fn read(path: &str) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= LARGEST_FILE, "it is over 1 MiB");
    // Only comments can hold anything but ASCII, so a byte-order mark is all that matters.
    Ok(encoding_rs::UTF_8.decode(&bytes).0.replace("\r\n", "\n").replace('\r', "\n"))
}

fn parse(name: &str, text: &str) -> Result<ThemeFile> {
    ron::from_str(text).map_err(|error| {
        let at = error.span.end;
        anyhow!("{name}:{}:{}: {}", at.line, at.col, error.code)
    })
}
