use std::io::{Cursor, Read};

use super::*;
use crate::format::parse;
use crate::format::tests::{encodings, mutations};
use crate::model::{Case, Model};

fn model(slices: &str) -> Model {
    let text = format!(
        r#"Network(version: 1, {slices} nodes: [
            Continuous(name: "bias", constant: true, dist: Normal(mean: 0, sd: 1)),
            Discrete(name: "Kind", states: ["café", "NA", "-1", "=1+1", "12+"], dist: Unknown(parents: [])),
            Continuous(name: "x", dist: Normal(mean: 0, sd: 1)),
        ])"#
    );
    Model::new(parse("m.ron", text.as_bytes()).unwrap().network)
}

fn cases(bytes: impl AsRef<[u8]>, model: &Model, layout: Layout) -> Result<Cases, CsvError> {
    Cases::new(("d.csv".into(), Box::new(Cursor::new(bytes.as_ref().to_vec()))), model, layout)
}

/// Each row's findings or error.
fn rows_with(bytes: impl AsRef<[u8]>, model: &Model, layout: Layout) -> Vec<String> {
    let text = |case: Case| case.findings.iter().map(|f| f.text(model)).collect::<Vec<_>>().join(" ");
    match cases(bytes, model, layout) {
        Ok(cases) => cases.map(|case| case.map_or_else(|error| error.to_string(), text)).collect(),
        Err(error) => vec![error.to_string()],
    }
}

fn rows(bytes: impl AsRef<[u8]>) -> Vec<String> {
    rows_with(bytes, &model(""), Layout::default())
}

const CLEAN: &str = "Kind,x\ncafé,1.234\nNA,NA\n,-0.5\n";

#[test]
fn spreadsheet_dialects_give_the_clean_result() {
    let expected = ["Kind=café x=1.234", "Kind=NA", "x=-0.5"];
    let dialects = [
        "Kind;x\ncafé;1,234\nNA;?\n;-0,5\n;\n;\n",
        "Kind\tx\ncafé\t1,234\nNA\t*\n\t\u{2212}0,5\n\nNA\t0,5\n",
        "sep=,\nMy data, 2024\n\n KIND , X ,note,\n \"CAFÉ\" , 1.234 ,\"a,\n\"\"b\",\n\n  \nNA,n/a,,\n?,-5e-1,,",
    ];
    for text in dialects {
        assert_eq!(rows(text)[..3], expected, "{text}");
    }
    assert_eq!(rows(CLEAN.replace('é', "e\u{301}")), expected);
    for bytes in encodings(CLEAN) {
        assert_eq!(rows(bytes), expected);
    }
}

#[test]
fn a_bad_row_is_located_and_the_rest_go_on() {
    let read = rows("Kind,x\r\ncafe,1\r\nNA,inf\r\nNA\r\nNA,1,5\r\n-1.0,2\r\n\"open,1\r\nNA,1\r\n");
    let expected = [
        "d.csv:2: column `Kind`: there is no state `cafe`; did you mean `café`?",
        "d.csv:3: column `x`: `inf` is not a finite number",
        "d.csv:4: the row has 1 cell, but the header has 2",
        "d.csv:5: the row has 3 cells, but the header has 2; quote a cell that holds a comma",
        "Kind=-1 x=2",
        "d.csv:7: a quote opens in this row and never closes",
    ];
    assert_eq!(read, expected);
}

#[test]
fn thousands_are_never_taken_for_decimals() {
    for text in ["x,bias\n\"1,234\",1.5\n", "x;bias\n1.234;1,5\n", "x;bias\n1,234;1.5\n", "x\n1.234,5\n"] {
        assert!(rows(text)[0].contains("thousands"), "{text}");
    }
    assert_eq!(rows("x\n1,234\n0,5\n"), ["x=1.234", "x=0.5"]);
}

#[test]
fn columns_are_mapped_ignored_or_refused() {
    let (model, columns) = (model(""), ["x=a=b".to_owned()]);
    let layout = Layout { columns: &columns, ..Layout::default() };
    assert_eq!(rows_with("x,a=b\n1,2\n", &model, layout), ["x=2"]);
    let notes = cases("Title\nid,x\n", &model, Layout::default()).unwrap().notes();
    assert_eq!(
        notes,
        ["d.csv: skipped 1 line above the header", "d.csv: ignored 1 column naming no variable: `id`"]
    );
    assert_eq!(rows("X,x\n1,2\n"), ["x=2"]);
    assert!(rows("x,x\n1,2\n")[0].contains("columns 1 and 2"));
    assert!(rows("a,b\n1,2\n")[0].contains("--column"));
    assert!(rows("")[0].contains("empty"));
}

#[test]
fn an_empty_row_inside_a_series_is_a_gap() {
    let (model, layout) = (model("slices: 9,"), Layout { series: true, ..Layout::default() });
    let read = rows_with("x,bias\n1,7\n\n,\n4,\n\n\n", &model, layout);
    assert_eq!(read, ["x@1=1 bias=7", "", "", "x@4=4"]);
    assert_eq!(rows_with("X@2\n1\n", &model, Layout::default()), ["x@2=1"]);
}

#[test]
fn sequences_restart_the_slices() {
    let (model, layout) = (model("slices: 9,"), Layout { series: true, sequence: Some("id"), columns: &[] });
    let series = cases("id,x\na,1\n\na,2\n\nb,3\n", &model, layout).unwrap().into_series().unwrap();
    assert_eq!(
        series.iter().map(|s| (s.line, s.slices, s.findings.len())).collect::<Vec<_>>(),
        [(2, 3, 2), (6, 1, 1)]
    );
    assert!(rows_with("id,x\na,1\nb,2\na,3\n", &model, layout)[2].contains("`a` resumes"));
}

#[test]
fn a_row_is_yielded_before_the_next_arrives() {
    struct Stalled;
    impl Read for Stalled {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            panic!("read ahead")
        }
    }
    let stream = Box::new(Cursor::new("x\n1\n").chain(Stalled));
    let mut cases = Cases::new(("-".into(), stream), &model(""), Layout::default()).unwrap();
    assert_eq!(cases.next().unwrap().unwrap().line, 2);
}

#[test]
fn a_numeric_column_keeps_its_gaps() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "t;Value\n1;0,5\n2;\n\n4;3\n\n").unwrap();
    assert_eq!(numeric_column(file.path(), "value"), Ok(vec![Some(0.5), None, None, Some(3.0)]));
    assert!(numeric_column(file.path(), "valu").unwrap_err().to_string().contains("did you mean `Value`"));
}

#[test]
fn written_text_stays_text_and_reads_back() {
    let mut writer = Writer::default();
    for text in ["Kind", "=1+1", "-1", "12+", ""] {
        writer.text(text);
        writer.end_row();
    }
    assert_eq!(writer.bytes(), b"Kind\n'=1+1\n-1\n12+\n\"\"\n");
    assert_eq!(rows(writer.bytes()), ["Kind==1+1", "Kind=-1", "Kind=12+", ""]);
    writer.clear();
    writer.text("V=a,\"b\"");
    [0.1, 1.0, 1e-300].into_iter().for_each(|x| writer.number(x));
    assert_eq!(writer.bytes(), b"\"V=a,\"\"b\"\"\",0.1,1,1e-300");
}

#[test]
fn mutated_files_yield_rows_or_located_errors() {
    let model = model("");
    for bytes in mutations(CLEAN.repeat(2).as_bytes(), 2000) {
        for row in rows_with(&bytes, &model, Layout::default()) {
            assert!(row.contains("d.csv") || row.is_empty() || row.contains('='), "{row}");
        }
    }
}
