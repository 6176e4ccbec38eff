use physh::formats::{DecimalMark, Duplicates, Wanted};

use super::{assert_read, assert_refused, assert_said, fixture, read, read_as, read_with, try_read};

#[test]
fn a_table_as_spreadsheets_and_people_write_it() {
    let texts = [
        "gene,x,y\ng1,1.5,NA\ng2,-2,1200\n",
        "gene\tx\ty\t\ng1\t1.5\t\t\n\n# checked\ng2\t-2\t1.2e3\t\n",
        "sep=;\ngene;x;y\ng1;1,5;n/a\ng2;\u{2212}2;1.200\n",
        "Levels in May,,\n,,\ngene , x , y\ng1, 1.5, NaN\ng2, -2,\"1,200\"\n,,\nSource: own data,,\n",
        "Levels of two genes in May\ngene x y\ng1 1.5 NA\ng2 -2 1200\n",
        "Levels in May\nx y\n\"g1\" 1,5 NA\n\"g2\" -2 1200\n",
        "# made by a program, version 2, in May\n# gene x y\ng1 1.5 NA\ng2 -2 1200\n",
        ",,,\n,gene,x,y\n,,mg,mg\n,g1,1.5,#N/A\n,g2,-2,1200\n",
        "Details,Values,\ngene,x,y\ng1,1.5,\ngene,x,y\ng2,-2,1200\n",
        ",gene,x,y\n0,g1,1.5,\n1,g2,-2,1200\n",
        ",x,y\ngene,,\ng1,1.5,\ng2,-2,1200\n",
        "id,\"role; if known\",x,y\ng1,\"binds\nDNA\",1.5,\ng2,none known,-2,1200\n",
        "YORF\tNAME\tGWEIGHT\tx\ty\nEWEIGHT\t\t\t1\t1\ng1\tone\t1\t1.5\t\ng2\ttwo\t1\t-2\t1200\n",
        "x,y,gene\n1.5,,g1\n-2,1200,g2\n",
    ];
    assert_read(&texts.map(|text| (text, "x|y; g1=1.5 NA|g2=-2 1200")));
}

#[test]
fn headers_and_names_that_are_numbers() {
    assert_read(&[
        ("gene,0,15,30\ng1,1,2,3.5\n", "0|15|30; g1=1 2 3.5"),
        ("locus,0,15,30\ng1,3,2,1.5\ng2,1,1,1\n", "0|15|30; g1=3 2 1.5|g2=1 1 1"),
        ("g1,3,2,1.5\ng2,1,1,1\n", "1|2|3; g1=3 2 1.5|g2=1 1 1"),
        ("gene,x,y\ng1,1,0\ng2,0,1\n", "x|y; g1=1 0|g2=0 1"),
        ("gene_id,x\n7157,1.5\n672,2\n", "x; 7157=1.5|672=2"),
        ("x,y\n1,6\n3,4\n3,5\n", "x|y; 1=1 6|2=3 4|3=3 5"),
        ("1 6\n3 4\n3 5\n", "1|2; 1=1 6|2=3 4|3=3 5"),
    ]);
    let doubtful = "g1,3,2\ng2,1,1.5\n";
    assert!(read(doubtful).messages.contains("`header=true`"));
    assert_eq!(read_with(doubtful, |options| options.header = Some(true)).shown(), "3|2; g2=1 1.5");
    assert_eq!(read_with("k,x\n70,1.5\n6,2\n", |options| options.row_names = Some(true)).shown(), "x; 70=1.5|6=2");
}

#[test]
fn nothing_is_dropped_or_guessed_in_silence() {
    for (text, message) in [
        ("gene,x,y\ng1,1.5,2\nTotal,1.5,2\n", "`Total` on line 3"),
        ("gene,x,y\ng1,1.5,2 mg\ng2,1,3 mg\n", "`y` has units"),
        ("gene,x,y\ng1,1.5,2\ng2,1\n", "line 3: the row of `g2` has 2 cells"),
        ("gene;x;y\ng1;1,5;1.234\n", "`1.234` on line 2 has thousands"),
        ("May,,\ngene,x,y\ng1,1.5,2\n", "line 1 was taken for a title"),
    ] {
        assert!(read(text).messages.contains(message), "{text}: {}", read(text).messages);
    }
    let doubtful = "gene\tx\ng1\t1,234\ng2\t5\n";
    assert_eq!(read_with(doubtful, |options| options.decimal = Some(DecimalMark::Point)).shown(), "x; g1=1234|g2=5");
    assert_refused(&[
        (doubtful, "line 2: `1,234` in row `g1`, column `x` has either decimals or thousands"),
        ("gene;x;y\ng1;1,5;2.5\ng2;1.234;1\n", "line 3: `1.234`"),
        ("gene,x,y\ng1,1.5,2\n\ng2,1.o,3\n", "line 4: `1.o` in row `g2`, column `x` is no number"),
        ("gene,x,y\ng1,1.5,Inf\ng2,1,3\n", "line 2: `Inf`"),
        ("gene,x\ng1,1.5\ng2,1,5\ng3,2\n", "line 3: the row of `g2` has 3 cells"),
        ("gene x y\ng1 1.5 2\ng2 1\ng3 1 2\n", "line 3: the row of `g2` has 2 cells"),
        ("gene,x\ng1,1.5\ng1,2\n", "line 3: the name `g1` is used twice"),
        ("gene,x\ng1,1.5\n\"g2,2\ng3,4\n", "line 3: a quote is never closed"),
        ("gene,x,y\n", "no row below"),
        ("Dear reader,\nthis is prose.\n", "no format that physh reads"),
    ]);
}

#[test]
fn a_long_table_keeps_its_line_numbers() {
    let rows: String = (0..60_000).map(|row| format!("\"gene\n{row}\",1.5,2.25,{row}\n")).collect();
    assert_refused(&[(&format!("gene,x,y,z\n{rows}last,1,oops,2\n"), "line 120002: `oops`")]);
}

#[test]
fn workbooks() {
    let book = fixture("book.xlsx");
    let first = read(&book);
    assert_eq!((first.shown(), first.format.as_str()), (read(fixture("table.csv")).shown(), "workbook, sheet Levels"));
    let sheet = |name: &str| try_read(&book, |options| options.sheet = Some(name.to_owned()));
    for name in ["distances", "3"] {
        assert_eq!(sheet(name).unwrap().content, read(fixture("square.csv")).content);
    }
    assert_eq!(sheet("Other").unwrap_err().hint(), Some("the sheets are `About`, `Levels`, `Distances`"));
    assert!(try_read(&book[..book.len() / 2], |_| {}).unwrap_err().to_string().contains("damaged"));
}

#[test]
fn graphs() {
    assert_eq!(read(fixture("edges.csv")).shown(), "Heron|Ibis|Spoonbill|Stork Heron-Ibis Ibis-Spoonbill");
    for text in [
        "1 2\n2 3\n4\n",
        "1,2,0.5\n3,2,0.5\n4\n",
        "Title\nSource\tTarget\n1\t2\n2\t1\n2\t3\n4\n",
        ",1,2,3,4\n1,0,1,0,0\n2,1,0,1,0\n3,0,1,0,0\n4,0,0,0,0\n",
    ] {
        assert_eq!(read_as(text, Wanted::Graph).shown(), "1|2|3|4 1-2 2-3", "{text}");
    }
    assert_refused(&[("from,to\na,b\nb,b\n", "line 3: an edge joins `b` to itself")]);
}

#[test]
fn what_counters_and_repositories_add_is_no_data() {
    let texts = [
        (
            "# featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\tx\ty\ng1\t1\t5\t90\t+\t86\t3\t40\ng2\t2\t7\t50\t-\t44\t15\t6\n",
            "`Length`",
        ),
        (
            "gene,start_position,Length (bp),percentage_gene_gc_content,x,y\ng1,5,86,40.5,3,40\ng2,7,44,38.5,15,6\n",
            "`Length (bp)`",
        ),
        ("label\tGroup\tnumOtus\tx\ty\n0.03\tg1\t2\t3\t40\n0.03\tg2\t2\t15\t6\n", "`numOtus`"),
        ("#1.2,,,\n2,2,,\nName,Description,x,y\ng1,1,3,40\ng2,2,15,6\n", "`Description`"),
        ("symbol\tENTREZID\tx\ty\ng1\t7157\t3\t40\ng2\t672\t15\t6\n", "`ENTREZID`"),
        ("gene\tx\ty\ng1\t3\t40\ng2\t15\t6\n__no_feature\t900\t800\n", "`__no_feature`"),
        (
            "!Series_title\t\"A study\"\n!series_matrix_table_begin\n\"ID_REF\"\t\"x\"\t\"y\"\ng1\t3\t40\ng2\t15\t6\n!series_matrix_table_end\n",
            "line 1",
        ),
        ("#1.2\n2\t2\nName\tDescription\tx\ty\ng1\t1\t3\t40\ng2\t2\t15\t6\n", "`Description`"),
        ("#1.3\n2\t2\t0\t1\nid\tx\ty\nage\t30\t50\ng1\t3\t40\ng2\t15\t6\n", "line 4"),
    ];
    assert_said(&texts);
    assert_read(&texts.map(|(text, _)| (text, "x|y; g1=3 40|g2=15 6")));
    assert_read(&[("gene,Control,Strain,width\ng1,10,20,30\n", "Control|Strain|width; g1=10 20 30")]);
    let columns = Some(vec!["Length".to_owned(), "y".to_owned()]);
    assert_eq!(read_with(texts[0].0, |options| options.columns = columns).shown(), "Length|y; g1=86 40|g2=44 6");
    assert_said(&[
        ("gene,x,y\nTP53,1.5,2\n2-Sep,1,3\nBRCA1,2,2\n", "SEPT2"),
        ("gene,x,y,Total\ng1,1.5,2,3.5\n", "`Total`"),
        (",Length,x,y\nMYC,900,70,80\n", "`Length`"),
    ]);
    assert_refused(&[
        ("#1.2\n3\t1\nName\tDescription\tx\ng1\tna\t3\n", "promises 3 rows"),
        ("!Series_title\tx\n!series_matrix_table_begin\nID_REF\tx\ng1\t3\n", "cut short"),
    ]);
}

#[test]
fn a_row_with_another_separator_is_never_lost() {
    assert_read(&[("taxon\tage\nant   30.5\nbee   15.5\n", "age; ant=30.5|bee=15.5")]);
    assert_refused(&[
        ("gene,x,y\ng1,1.5,2\ng2 1 3\ng3,2,2\ng4,1,1\n", "line 3"),
        ("gene,x,y\ng1,1.5,2\ng2,2,2\ng3,1,1\n\ng4 1 3\n", "line 6"),
    ]);
    let settings = "Cycles,40,45\n\ngene,x,y,z,w,v\ng1,1.5,2,3,4,5\ng2,2,2,3,4,5\n";
    assert_refused(&[(settings, "`skip=1`")]);
    assert_eq!(read_with(settings, |options| options.skip = 1).shown(), "x|y|z|w|v; g1=1.5 2 3 4 5|g2=2 2 3 4 5");
}

#[test]
fn rows_of_one_name_are_merged_or_numbered_on_request() {
    let text = "gene,x,y\ng,1.5,NA\nh,1,1\ng,2.5,4\n";
    assert_refused(&[(text, "`duplicates=sum`")]);
    let shown = |rule| read_with(text, |options| options.duplicates = rule).shown();
    assert_eq!(shown(Duplicates::Sum), "x|y; g=4 4|h=1 1");
    assert_eq!(shown(Duplicates::Mean), "x|y; g=2 4|h=1 1");
    assert_eq!(shown(Duplicates::Number), "x|y; g=1.5 NA|h=1 1|g_2=2.5 4");
}

#[test]
fn a_sheet_is_read_as_it_is_shown() {
    let sheet = |name: &str| try_read(fixture("untidy.xlsx"), |options| options.sheet = Some(name.to_owned()));
    assert_eq!(sheet("Merged").unwrap().shown(), "cold a|cold b|warm a|warm b; g1=1.5 2 3 4|g2=5 6 7 8");
    assert_eq!(sheet("Times").unwrap().shown(), "06:00|18:30; g1=1.5 2|g2=3 4");
    assert!(sheet("Formulas").unwrap_err().to_string().contains("cell C2 has no result"));
    assert!(sheet("Dates").unwrap().messages.contains("`2020-09-02`"));
}
