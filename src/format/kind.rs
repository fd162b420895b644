//! Which format a file is in.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Ron,
    Bif,
    Net,
    Xdsl,
    XmlBif,
}

impl Format {
    /// By the extension, in any letter case and before any `.gz`.
    pub fn of_name(name: &str) -> Option<Format> {
        let name = name.to_ascii_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "ron" => Some(Format::Ron),
            "bif" => Some(Format::Bif),
            "net" | "oobn" => Some(Format::Net),
            "xdsl" => Some(Format::Xdsl),
            "xml" | "bifxml" | "xmlbif" | "xbif" => Some(Format::XmlBif),
            _ => None,
        }
    }

    /// RON, unless the extension says otherwise.
    pub fn to_save(path: &std::path::Path) -> Format {
        Format::of_name(&path.to_string_lossy()).unwrap_or(Format::Ron)
    }

    /// XML is known by its first character, since Weka saves it as `.bif`. Otherwise the name
    /// decides, and failing that the first line that starts with a keyword.
    pub fn of_text(name: &str, text: &str) -> Format {
        let keyword = |line: &str| match line.trim_start().split([' ', '\t', '{', '(']).next()? {
            "Network" => Some(Format::Ron),
            "network" | "variable" => Some(Format::Bif),
            "net" | "class" | "node" | "potential" => Some(Format::Net),
            _ => None,
        };
        if text.trim_start().starts_with('<') {
            return Format::XmlBif;
        }
        Format::of_name(name).or_else(|| text.lines().take(1000).find_map(keyword)).unwrap_or(Format::Ron)
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&format!("{self:?}").to_uppercase())
    }
}
