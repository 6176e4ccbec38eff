use std::io::Write;

use physh::data::Alphabet;
use physh::formats::{Dots, Duplicates, Format, Wanted};

use super::{assert_read, assert_refused, assert_said, fixture, read, read_as, read_with, try_read, written};

const WADERS: &str = "dna Heron=ACGTACGTACGT-CGTACGA|Ibis=ACGTACGAACGT-CGTACNA|Spoonbill=ACGAACGAACTTACGTACGA";

#[test]
fn every_format_gives_the_same_rows_in_every_encoding() {
    for (name, format) in [
        ("rows.fasta", "FASTA"),
        ("relaxed_interleaved.phy", "PHYLIP, relaxed, interleaved"),
        ("sequential.phy", "PHYLIP, relaxed, sequential"),
        ("everything.nex", "NEXUS, interleaved"),
        ("rows.aln", "Clustal"),
        ("rows.sto", "Stockholm"),
        ("rows.meg", "MEGA"),
        ("rows.msf", "MSF"),
        ("rows.selex", "SELEX"),
    ] {
        let text = String::from_utf8(fixture(name)).unwrap();
        assert_eq!(read(&text).format, format);
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let gzip = |part: &str| {
            let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            packer.write_all(part.as_bytes()).unwrap();
            packer.finish().unwrap()
        };
        for bytes in [
            text.clone().into_bytes(),
            format!("\u{feff}{}\x1a", text.replace('\n', "\r\n")).into_bytes(),
            text.replace('\n', "\r").trim_end().into(),
            text.replace('\n', " \r\r\n").into_bytes(),
            format!("```text\n{text}```\n").into_bytes(),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            [gzip(&text[..30]), gzip(&text[30..])].concat(),
        ] {
            assert_eq!(read(&bytes).shown(), WADERS, "{name}");
        }
        assert!(try_read(&gzip(&text)[..50], |_| {}).unwrap_err().to_string().contains("cut short"));
    }
}

#[test]
fn legacy_bytes_are_windows_1252() {
    let legacy = read(b">M\xfcller\nAC\n>S\xc3\xb8r\xc3\xb8\xe9\nAG\n");
    assert_eq!(legacy.shown(), "dna Müller=AC|Sørøé=AG");
    assert!(legacy.messages.contains("line 1 is not UTF-8"));
}

#[test]
fn fasta_as_people_have_it() {
    assert_read(&[
        (">a one\nACGU\n; remark\n>b two\nAC\n", "unaligned dna a=ACGU|b=AC"),
        (">Homo sapiens\nAC\n>Homo erectus\nAG", "dna Homo sapiens=AC|Homo erectus=AG"),
        ("> a>b\nME.F\n>c\nM~LF\n", "protein a>b=ME-F|c=M-LF"),
        (">a\nACGT\n>b\n..C.\n", "dna a=ACGT|b=ACCT"),
        (">a\n  1 acgtacgtac gt\n 13 ac\n", "dna a=ACGTACGTACGTAC"),
        (">a\n0{12}\n>b\n(01)2\n", "standard a=0{12}|b={01}2"),
    ]);
    assert_refused(&[
        (">a\nAC\n>b\nAC\n>a\nAC\n", "line 5: the name `a` is used twice, first on line 1"),
        (">a\nAC\n>\nAC\n", "line 3: a name is missing"),
        ("ACGT\n>b\nACGT\n", "line 1: `ACGT` comes before"),
        (">a\nACGTACGTACGT\n>b\nACGTAC%TACGT\n", "line 3: `b`: `%` at site 7"),
        (">a\nAC\0GT\n", "line 2: the file is not text"),
        ("@read\nACGT\n+\nIIII\n", "FASTQ"),
        ("LOCUS       X   20 bp\n", "GenBank"),
        (" \n\n", "empty"),
    ]);
}

#[test]
fn phylip_in_each_layout() {
    assert_read(&[
        ("2 4\nSalmonellaACGT\nE. coli   AC GA\n", "dna Salmonella=ACGT|E. coli=ACGA"),
        ("2 6\nSalmonellaACGT\nE. coli   ACGA\nCC\nGG\n", "dna Salmonella=ACGTCC|E. coli=ACGAGG"),
        ("2 4\nalpha\nAC\nGT\n\nbeta\nACGA\n", "dna alpha=ACGT|beta=ACGA"),
        ("2 4\nHomo sapiens neand  ACGT\nPan paniscus\tACGA\n", "dna Homo sapiens neand=ACGT|Pan paniscus=ACGA"),
        ("2 4 I\nalpha AC\nbeta AC\n\nalpha GT\nbeta GA\n", "dna alpha=ACGT|beta=ACGA"),
        ("2 3\n1 010\n2 011\n", "binary 1=010|2=011"),
        ("2 3\na 0 1 (0 1)\nb 0 1 1\n", "binary a=01?|b=011"),
    ]);
    assert!(read("1 2\na AC\n1 2\na AG\n").messages.contains("another data set starts on line 3"));
    assert_refused(&[
        ("3 4\na ACGT\nb ACG\nc ACGT\n", "line 3: `b` has 3 sites, but the header promises 4"),
        ("3 4\na ACG\nb ACGT\nc ACGT\n", "line 2: `a` has 3 sites"),
        ("2 6\na ACGT\nb ACGT\n\nAC\nA\n", "line 3: `b` has 5 sites"),
        ("3 4\nA 0 1 2\nB 1 0 2\nC 2 2 0\n", "line 2: `A` has 3 sites"),
        ("3 4\na ACGT\nb ACGT\n", "line 1: the header promises 3 taxa, but the file ends after 2"),
        ("2 4\na ACGT\nb ACGT\nc ACGT\n", "line 4: the header promises 2 taxa, but `c` is one more"),
        ("99999999999999999999999 4000000000\na ACGT\n", "line 2"),
    ]);
}

#[test]
fn two_fitting_layouts_need_a_choice() {
    let text = "2 5\nA AC\nC GT\nG AA\nTTT\n";
    assert_refused(&[(text, "`format=phylip_sequential` or `format=phylip_interleaved`")]);
    let chosen = |format| read_with(text, |options| options.format = Some(format)).shown();
    assert_eq!(chosen(Format::PhylipSequential), "dna A=ACCGT|G=AATTT");
    assert_eq!(chosen(Format::PhylipInterleaved), "dna A=ACGAA|C=GTTTT");
}

#[test]
fn nexus_by_token() {
    let data = |format: &str, matrix: &str| {
        format!(
            "#NEXUS\nbegin taxa; taxlabels a 'b''s'; end;\nbegin data; dimensions ntax=2 nchar=3;\nformat \
             {format};\nmatrix\n{matrix};\nend;"
        )
    };
    assert_read(&[
        (&data("datatype=RNA missing=* gap=.", "a A*U 'b''s' .[x]C\nG"), "dna a=A?U|b's=-CG"),
        (&data("datatype=dna", "a AC\nb's AG\n\na T\nb's T"), "dna a=ACT|b's=AGT"),
        (&data("datatype=dna nolabels", "ACG\nACT"), "dna a=ACG|b's=ACT"),
        (&data("datatype=dna transpose", "c1 AC\nc2 GG\nc3 T-"), "dna a=AGT|b's=CG-"),
        (&data("datatype=dna matchchar=.", "1 A{AG}T\n2 C.."), "dna a=ART|b's=CRT"),
        (&data("symbols=\"0~2\" equate=\"P={01}\"", "a 0p2\nb 12(1,2)"), "standard a=0{01}2|b=12{12}"),
        (&data("datatype=standard", "a 010\nb 1?1"), "binary a=010|b=1?1"),
        (&data("datatype=protein", "a ACG\nb ACT"), "protein a=ACG|b=ACT"),
        (&data("datatype=continuous", "a 1.5 ? 2\nb -1 0 3"), "1|2|3; a=1.5 NA 2|b=-1 0 3"),
    ]);
    assert_refused(&[
        (&data("datatype=dna", "a AC\nb ACG"), "line 6: `a` has 2 sites, but the file promises 3"),
        (&data("datatype=dna", "a ACG"), "promises 2 rows"),
        (&data("datatype=dna", "a ACG\na ACG"), "line 7: the name `a` is used twice"),
        (&data("datatype=dna matchchar=.", "a A.G\nb ACG"), "line 6: `.` stands for the first row's"),
        (&data("datatype=dna", "a ACG [open\nb ACG"), "line 6: a `[` is never closed"),
        (&data("respectcase symbols=\"aA\"", "a aAa\nb AAa"), "respectcase"),
        ("#NEXUS\nbegin mrbayes; lset nst=6; end;", "MRBAYES"),
    ]);
}

#[test]
fn nexus_offers_what_it_did_not_take() {
    let file = fixture("everything.nex");
    assert!(read(&file).messages.contains("distances (`as=distances`), trees (`as=trees`)"));
    assert_eq!(read_as(&file, Wanted::Distances).shown(), "Heron|Ibis|Spoonbill 0.25 1.5 1.125");
    assert_eq!(read_as(&file, Wanted::Trees).trees().len(), 2);

    let part = |alphabet| try_read(fixture("mixed.nex"), |options| options.alphabet = alphabet);
    assert!(part(None).unwrap().messages.contains("left 3 sites of standard"));
    assert_eq!(part(Some(Alphabet::Dna)).unwrap().shown(), "dna Heron=ACGTACG|Ibis=ACGTACC|Spoonbill=AC-TAGC");
    assert_eq!(part(Some(Alphabet::Standard)).unwrap().shown(), "standard Heron=0{12}1|Ibis=1{01}?|Spoonbill=22-");
    assert!(part(Some(Alphabet::Protein)).unwrap_err().to_string().contains("no protein"));
}

#[test]
fn damaged_blocks_are_named() {
    assert_refused(&[
        ("CLUSTAL W\n\na ACGT\nb ACGT\nb ACGT\n", "line 5: the name `b` is used twice"),
        ("CLUSTAL W\n\na ACGT\nb ACGT\nc ACGT\n\na AC\nc AC\n", "line 4: `b` has 4 sites, but other rows have 6"),
        ("# STOCKHOLM 1.0\na\n//\n", "line 2: expected a name and its characters"),
        ("#mega\n!Format NSeqs=3;\n#a AC\n#b AC\n", "promises 3 sequences"),
        ("#mega\n!Title x\n#a AC\n", "line 2: this command has no closing `;`"),
    ]);
}

#[test]
fn characters_in_cells() {
    assert_eq!(read(fixture("characters.csv")).shown(), "standard Heron=01{01}|Ibis=1?1|Spoonbill=21-");
    assert_read(&[
        (",wings,legs\nfly,1,0\nant,0,NA\n", "binary fly=10|ant=0?"),
        ("species,c1,c2\nfly,2.0,0\nant,,1\n", "standard fly=20|ant=?1"),
        ("fly\tA\tC\nant\tA\t-\n", "dna fly=AC|ant=A-"),
        ("id,wings,legs\nfly,+,-\nant,-,+\n", "binary fly=10|ant=01"),
        ("name,sequence\nfly,ACGT\nant,'-CGT\n", "dna fly=ACGT|ant=-CGT"),
    ]);
    let words = "animal,colour,tail\nfox,red,long\nbear,brown,none\nant,Red,NA\n";
    assert_eq!(read_as(words, Wanted::Alignment).shown(), "binary fox=00|bear=11|ant=0?");
    assert!(read("name,x,y\np,1,6\nq,3,4\n").messages.contains("`as=alignment`"));
}

#[test]
fn dots_are_gaps_or_matches_by_what_the_rows_show() {
    assert_read(&[
        (">a\nACGTACGT\n>b\n..GTAC..\n", "dna a=ACGTACGT|b=--GTAC--"),
        (">a\nACGTACGT\n>b\n..A...T.\n", "dna a=ACGTACGT|b=ACATACTT"),
        (">a\nACGTACGTACGT\n>b\n.....T......\n>c\n....TCA.....\n", "dna a=ACGTACGTACGT|b=ACGTATGTACGT|c=ACGTTCATACGT"),
        (">a\nMKlvEF\n>b\nMR..EW\n", "protein a=MKLVEF|b=MR--EW"),
    ]);
    let doubtful = ">a\nACGTACGT\n>b\nA..A..G.\n";
    assert_refused(&[(doubtful, "`dots=gap` or `dots=match`")]);
    let chosen = |dots| read_with(doubtful, |options| options.dots = Some(dots)).shown();
    assert_eq!([Dots::Gap, Dots::Match].map(chosen), ["dna a=ACGTACGT|b=A--A--G-", "dna a=ACGTACGT|b=ACGAACGT"]);
}

#[test]
fn the_dialects_of_aligners() {
    assert_read(&[
        (">ss_pred\nCCHH\n>q\nMKEF\n>hit\nMRlvE-\n\0", "protein q=MKEF|hit=MRE-"),
        (">a\nACG!TACG\n>b\nAC*GTACG\n", "dna a=ACG-TACG|b=AC?GTACG"),
        ("Kalign (3.3) multiple sequence alignment\n\na ACGT\nb AC-T\n", "dna a=ACGT|b=AC-T"),
    ]);
    assert_eq!(read_as(">q\nMKEF\n>hit\nMRlvE-\n", Wanted::Sequences).shown(), "unaligned protein q=MKEF|hit=MRLVE-");
    let numbered = read_with(">a\nAC\n>a\nAG\n", |options| options.duplicates = Duplicates::Number);
    assert_eq!(numbered.shown(), "dna a=AC|a_2=AG");
}

#[test]
fn a_known_format_that_is_not_read_is_named() {
    assert_refused(&[
        (">1:1-4 + a\nACGT\n>2:1-4 + b\nACGA\n=\n", "XMFA"),
        (">read\n30 31 40 22 9\n", "quality scores"),
        ("<?xml version=\"1.0\"?><beast></beast>", "BEAST"),
        ("{\"a\": 1}", "JSON, but no Auspice tree"),
    ]);
}

#[test]
fn paml_has_more_than_rows() {
    let files = [
        ("2 6 G\nG 2 3 3\nalpha  ACGTAC\nbeta   ACGTAA\n", "line 2 divides the sites into genes"),
        ("2 6 G\nG 2\n112212\nalpha  ACGTAC\nbeta   ACGTAA\n", "line 2 divides the sites into genes"),
        ("2 6 I\nalpha\nbeta\n1\nACG\nACG\n4\nTAC\nTAA\n", "positions"),
        ("2 6\nalpha  ACGTAC 6\nbeta   ACGTAA 6\n", "positions"),
    ];
    assert_said(&files);
    assert_read(&files.map(|(text, _)| (text, "dna alpha=ACGTAC|beta=ACGTAA")));
}

#[test]
fn what_nexus_says_of_the_analysis_is_never_skipped_in_silence() {
    let with = |block: &str| {
        format!("#NEXUS begin data; dimensions ntax=2 nchar=3; matrix a 012 b 011; end;\nbegin {block}; end;")
    };
    assert_said(&[
        (&with("assumptions; typeset t = ord: 1-2"), "TYPESET on line 2 was not applied"),
        (&with("assumptions; wtset * w = -2: 1"), "WTSET"),
        (&with("assumptions; exset * e = 4"), "EXSET"),
        (&with("assumptions; options deftype=ord gapmode=newstate"), "GAPMODE"),
        (&with("paup; exclude 1; hsearch; include 1"), "from one analysis to the next"),
        (&with("paup; pset goloboff=yes"), "GOLOBOFF"),
        (&with("sets; charset first = 2-1"), "CHARSET"),
        (&with("mrbayes; exclude constant"), "EXCLUDE"),
        (&with("paup; delete b"), "DELETE"),
    ]);
    assert_eq!(read(with("assumptions; typeset * t = unord: 1-3; wtset * w = 1: 1-3; pset collapse=no")).messages, "");
}

#[test]
fn nexus_never_has_u_under_dna() {
    let text = written(&read(">a\nACGU\n>b\nACGT\n").content, Format::Nexus).unwrap();
    assert!(text.contains("DATATYPE=DNA") && read(&text).shown() == "dna a=ACGT|b=ACGT", "{text}");
}
