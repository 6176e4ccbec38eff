use std::fmt::Write;

use physh::formats::Wanted;

use super::{assert_read, assert_refused, assert_said, fixture, read, read_as, read_with, try_read};

const TEXTBOOK: &str = "A|B|C|D 17 21 12 27 18 14";

#[test]
fn every_arrangement_gives_the_same_matrix() {
    let nexus = |format: &str, matrix: &str| {
        format!("#NEXUS begin taxa; taxlabels A B C D; end; begin distances; format {format}; matrix {matrix}; end;")
    };
    let texts = [
        "4\nA 0 17 21 27\nB 17 0 12 18\nC 21 12 0 14\nD 27 18 14 0",
        "4 4\nA 0.0 17 21 27\nB 17 0 12 18\nC 21 12 0 14\nD 27 18 14 -0.0",
        "4\nA 0 17\n 21 27\nB 17 0\n 12 18\nC\n21 12 0 14\nD 27 18 14 0\nnotes follow",
        "\t4\nA\nB\t17\nC\t21\t12\nD\t27\t18\t14\n",
        "4\nA -\nB 17,0 -\nC 21 12 -\nD 27 18 14 -\n",
        "4\nA 0 17 21 27\nB 0 12 18\nC 0 14\nD 0\n",
        "4\nA 17 21 27\nB 12 18\nC 14\nD\n",
        "4\nA,0,17,21,27\nB,17,0,12,18\nC,21,12,0,14\nD,27,18,14,0\n",
        "A 0 17 21 27\nB 17 0 12 18\nC 21 12 0 14\nD 27 18 14 0\n",
        "A\nB,17\nC,21,12\nD,27,18,14\n",
        "Distances\nA,0\nB,17,0\nC,21,12,0\nD,27,18,14,0\n",
        "A;17;21;27\nB;12;18\nC;14\nD\n",
        "\"A\" \"B\" \"C\" \"D\"\n\"A\" 0 17 21 27\n\"B\" 17 0 12 18\n\"C\" 21 12 0 14\n\"D\" 27 18 14 0\n",
        "   A  B  C\nB 17\nC 21 12\nD 27 18 14\n",
        "  A  B  C  D\nA\nB 17\nC 21 12\nD 27 18 14\n",
        ",B,C,D\nA,17,21,27\nB,,12,18\nC,,,14\n",
        ",A,B,C,D\nA,,,,\nB,17,,,\nC,21,12,,\nD,27,18,14,\n",
        ",A,B,C,D\nA,-,17,21,27\nB,,-,12,18\nC,,,-,14\nD,,,,-\n\nSource: own data\n",
        ",A,B,C,D\nA,0,NA,NA,NA\nB,17,0,NA,NA\nC,21,12,0,NA\nD,27,18,14,0\n",
        "snp-dists 0.8\tD\tC\tB\tA\nA\t27\t21\t17\t0\nB\t18\t12\t0\t17\nC\t14\t0\t12\t21\nD\t0\t14\t18\t27\n",
        "#query\tA\tB\tC\tD\nA\t0\t17\t21\t27\nB\t17\t0\t12\t18\nC\t21\t12\t0\t14\nD\t27\t18\t14\t0\n",
        "A,B,C,D\n0,17,21,27\n17,0,12,18\n21,12,0,14\n27,18,14,0\n",
        ",A,B,C,D\n0,0,17,21,27\n1,17,0,12,18\n2,21,12,0,14\n3,27,18,14,0\n",
        ",V1,V2,V3,V4\nA,0,17,21,27\nB,17,0,12,18\nC,21,12,0,14\nD,27,18,14,0\n",
        "A A 0\nA B 17\nB A 17\nA C 21\nB C 12\nA D 27\nB D 18\nC D 14\n",
        ",Var1,Var2,value\n1,A,B,17\n2,A,C,21\n3,A,D,27\n4,B,C,12\n5,B,D,18\n6,C,D,14\n",
        "#mega\nTITLE old style\nfree text\n#A\n#B\n#C\n#D\n17 21 27\n12 18\n14.0\n",
        &nexus("triangle=lower", "A 0 B 17 0 C 21 12 0 D 27 18 14 0"),
        &nexus("triangle=lower", "A B 17 C 21 12 D 27 18 14"),
        &nexus("triangle=both nodiagonal nolabels", "17 21 27 17 12 18 21 12 14 27 18 14"),
        &nexus("interleave", "\nA 0\nB 17 0\nC 21 12\nD 27 18\n\nC 0\nD 14 0\n"),
    ];
    assert_read(&texts.map(|text| (text, TEXTBOOK)));
    for name in ["square.dist", "square.csv", "mash.tsv", "distances.meg"] {
        assert_eq!(read(fixture(name)).shown(), "Heron|Ibis|Spoonbill 0.25 1.5 1.125", "{name}");
    }
}

#[test]
fn names_stay_as_they_are() {
    assert_read(&[
        ("3\n101\n007 1\n1e5 2 3\n", "101|007|1e5 1 2 3"),
        ("2\nSalmonella0.0 1.5\nE. coli   1.5 0.0\n", "Salmonella|E. coli 1.5"),
        ("3\nStrain 1  \nStrain 2  1\nStrain 3  2 3\n", "Strain 1|Strain 2|Strain 3 1 2 3"),
        ("2\nHomo sapiens sapiens 0 1\nPan paniscus 1 0\n", "Homo sapiens sapiens|Pan paniscus 1"),
        (",X101,a.b,c\n101,0,1,2\na-b,1,0,3\nc,2,3,0\n", "101|a-b|c 1 2 3"),
        ("x\t5\t6\t7\n5\t0\t1\t2\n6\t1\t0\t3\n7\t2\t3\t0\n", "5|6|7 1 2 3"),
        ("0 1.5 2\n1.5 0 3\n2 3 0\n", "1|2|3 1.5 2 3"),
        ("1 2 0.5\n1 3 2\n2 3 3\n", "1|2|3 0.5 2 3"),
        ("a b 1\nb c 3\nc a 2\n", "a|b|c 1 2 3"),
        ("1\nalone 0\n", "alone "),
    ]);
}

#[test]
fn a_faulty_cell_is_named_with_its_pair_and_line() {
    assert_refused(&[
        ("3\ncat 0 1 2\ndog 5 0 2\nelk 2 2 0\n", "line 3: `dog` to `cat` is 5, but `cat` to `dog` is 1 on line 2"),
        ("3\ncat 0 10 20\ndog 11 0 20\nelk 20 20 0\n", "line 3: `dog` to `cat` is 11"),
        ("3\ncat 0 1 -1.0\ndog 1 0 2\nelk -1.0 2 0\n", "line 2: the distance between `cat` and `elk` is negative"),
        ("3\ncat\ndog 1\nelk 2 nan\n", "line 4: the distance between `dog` and `elk` is missing"),
        ("3\ncat 0 1 2\ndog 1 4 2\nelk 2 2 0\n", "line 3: the distance from `dog` to itself is 4"),
        ("3\ncat 0 1\ndog 1 0 2\nelk 2 2 0\n", "line 2: the row of `cat` has 2 distances, not 3"),
        ("3\ncat 0 1 2\ndog 1 0 inf\nelk 2 2 0\n", "line 3: `inf` in the row of `dog`"),
        ("4\ncat\ndog 1\nelk 2 3\n", "promises 4 taxa, but the file ends after 3 rows"),
        ("2\ncat\ndog 1\nelk 2 3\n", "line 4: the header promises 2 taxa, but `elk` is one more"),
        ("3\nSample_0001\nSample_0002 1\nSample_0003 2\n", "lacks a number"),
        ("4000000000\ncat 0\n", "far too short"),
        (",cat,dog\ncat,0,1\ndog,2,0\n", "line 3: `dog` to `cat` is 2"),
        (",cat,dog,elk\ncat,0,1,\ndog,1,0,2\nelk,3,2,0\n", "line 2: the distance between `cat` and `elk` is missing"),
        (
            ",cat,dog,elk\ncat,0,1,3\ndgo,1,0,2\nelk,3,2,0\n",
            "line 3: the row `dgo` has no column, and the column `dog` has no row",
        ),
        ("cat dog 1\ncat elk 2\ndog cat 1\n", "no line gives the distance between `dog` and `elk`"),
        (
            "cat dog 1\ncat elk 2\ndog elk 2\nelk cat 3\n",
            "line 4: `elk` to `cat` is 3, but `cat` to `elk` is 2 on line 2",
        ),
        (
            "#mega\n!Format DataType=Distance;\n#cat\n#dog\n#elk\n1\n? 2\n",
            "line 7: the distance between `cat` and `elk` is missing",
        ),
    ]);
}

#[test]
fn rounding_is_averaged_with_a_note() {
    let rounded = read("2\na 0 0.125\nb 0.126 0\n");
    assert_eq!(rounded.shown(), "a|b 0.1255");
    assert!(rounded.messages.contains("rounding for 1 pair"));
}

#[test]
fn squares_that_are_no_distances_are_tables() {
    let similarities = read(",a,b\na,1,0.5\nb,0.5,1\n");
    assert_eq!(similarities.shown(), "a|b; a=1 0.5|b=0.5 1");
    assert!(similarities.messages.contains("diagonal is not 0"));
    assert_eq!(read(",0,1\n0,0,1\n1,25,0\n").shown(), "0|1; 0=0 1|1=25 0");
    assert_eq!(read_as("2\na 0 1\nb 3 0\n", Wanted::Table).shown(), "1|2; a=0 1|b=3 0");
}

/// Matrices this large are read in blocks, and never held as text.
#[test]
fn a_streamed_matrix_is_read_and_checked_like_a_small_one() {
    const TAXA: usize = 1100;
    let distance = |i: usize, j: usize| if i == j { 0.0 } else { ((i * j + i + j) % 9973) as f64 / 1000.0 };
    let text = |columns: fn(usize) -> std::ops::Range<usize>, end: &str| {
        let mut text = format!("{TAXA}{end}");
        for i in 0..TAXA {
            write!(text, "{}", if i == 1000 { "E. coli".to_owned() } else { format!("t{i}") }).unwrap();
            columns(i).for_each(|j| write!(text, " {:.5}", distance(i, j)).unwrap());
            text += end;
        }
        text
    };
    let square = text(|_| 0..TAXA, "\n");
    for text in
        [&square, &text(|i| 0..i, "\r\n"), &text(|i| i..TAXA, "\n\n"), &square.replace(" 0.00000", "\n 0.00000")]
    {
        let read = read(text.trim_end());
        assert_eq!((read.distances().taxa().len(), read.distances().taxa().name(1000)), (TAXA, "E. coli"));
        assert!((0..TAXA).all(|i| (0..i).all(|j| read.distances().get(i, j) == distance(i, j))));
    }
    let error = |text: &str| try_read(text, |_| {}).unwrap_err().to_string();
    assert_eq!(
        error(&square.replace("t1050 1.05", "t1050 1.25")),
        "line 1052: `t1050` to `t0` is 1.25, but `t0` to `t1050` is 1.05 on line 2"
    );
    assert_eq!(
        error(&square.replace("t1050 1.05000", "t1050")),
        "line 1052: the row of `t1050` has 1099 distances, not 1100"
    );
    assert!(error(&square[..square.find("t1099").unwrap()]).contains("ends after 1099 rows"));
}

#[test]
fn names_and_remarks_may_stand_in_any_column() {
    let remarks = ",a,b,c,remark\na,0,1,2,old\nb,1,0,3,\nc,2,3,0,new\n";
    assert_read(&[(remarks, "a|b|c 1 2 3"), ("a,b,c,name\n0,1,2,a\n1,0,3,b\n2,3,0,c\n", "a|b|c 1 2 3")]);
    assert_said(&[(remarks, "`remark`")]);
}

#[test]
fn similarities_are_never_distances_unasked() {
    let triangle = "3\na\nb\t87.5\nc\t75\t93.75\n";
    let pairs = "query\treference\tANI\na\tb\t87.5\na\tc\t75\nb\tc\t93.75\n";
    for text in [triangle, pairs, ",a,b,c\na,1,0.875,0.75\nb,0.875,1,0.9375\nc,0.75,0.9375,1\n"] {
        assert_eq!(read_with(text, |options| options.similarity = Some(true)).shown(), "a|b|c 0.125 0.25 0.0625");
    }
    assert_said(&[(triangle, "look like similarities")]);
    assert_refused(&[(pairs, "`similarity=true`"), ("2\na 100 90\nb 90 100\n", "`similarity=true`")]);
    assert_eq!(read_with(triangle, |options| options.similarity = Some(false)).messages, "");
}
