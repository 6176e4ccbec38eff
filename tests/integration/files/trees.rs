use physh::formats::{Format, Wanted};

use super::{assert_read, assert_refused, assert_said, fixture, read, read_as, written};

#[test]
fn newick_as_programs_write_it() {
    assert_read(&[
        ("( 'it''s':1e-9 ,\n\"b c\" : 2 , E. coli:-0.5)", "('it''s':1e-9,'b c':2,'E. coli':-0.5);"),
        ("[a [nested] note](a[x],[y]b:[z]1,(c,d)95/100:1)root:0;", "(a,b:1,(c,d)95/100:1)root:0;"),
        ("(a,b,(c,d):0.5[87]);", "(a,b,(c,d)87:0.5);"),
        ("((a:1[&&NHX:S=x:D=N],b)[&&NHX:B=90],c);", "((a:1[&&NHX:S=x:D=N],b)90[&&NHX:B=90],c);"),
        (
            "((a[&r={1,2},x=\"p,]q\"]:1,b)n[&posterior=0.9],c);",
            "((a[&r={1,2},x=\"p,]q\"]:1,b)0.9[&label=n,posterior=0.9],c);",
        ),
        ("4 2\n(a,b,(c,d))[0.5];\n(a,c,(b,d))\n(a,d,(b,c));;", "(a,b,(c,d));(a,c,(b,d));(a,d,(b,c));"),
        ("[&U] ((a,b),(c,d));[&R](a,b,c);", "[&U] ((a,b),(c,d));[&R] (a,b,c);"),
        ("((a));", "((a));"),
        ("a:1;", "a:1;"),
    ]);
    let tree = read("((a,b)95/100:1,c,d);");
    assert_eq!((tree.trees()[0].supports(1), tree.trees()[0].is_rooted()), (&[95.0, 100.0][..], false));
}

#[test]
fn a_faulty_tree_is_named_with_line_and_column() {
    assert_refused(&[
        ("(a,b,\n(c,d);", "line 1, column 1: this `(` is never closed"),
        ("(a,b),c);", "column 6: this `,` is outside"),
        ("a,b),c);", "line 1, column 2"),
        ("(a,b));", "column 6: this `)` closes nothing"),
        ("(a,,b);", "column 4: a leaf has no name"),
        ("(a,b,\nb);", "line 2, column 1: two leaves are named `b`"),
        ("(a:1 b:2,c);", "`1 b` is no branch length"),
        ("(a:nan,b:1e999);", "`nan` is no branch length"),
        ("(a,'b,c);", "column 4: this quote is never closed"),
        ("(a,b[,c);", "column 5: this `[` is never closed"),
        ("(a,b,c);\n(a,b,", "line 2, column 6: the tree is cut short"),
        (
            "#NEXUS\nbegin trees; translate 1 a, 2 b;\ntree t = (1,2,3); end;",
            "line 3, column 15: no taxon has the number 3",
        ),
        ("#NEXUS\nbegin trees;\ntree t = (a,b,c)\ntree u = (a,b,c); end;", "line 4"),
    ]);
}

#[test]
fn nexus_trees_are_translated_and_keep_their_annotations() {
    let trees = read_as(fixture("everything.nex"), Wanted::Trees);
    assert_eq!(
        trees.shown(),
        "((Heron:1,Ibis[&rate=0.5]:2)0.9[&posterior=0.9,range={1,2}]:0.5,Spoonbill:3);(Heron,Ibis,Spoonbill);"
    );
    assert_read(&[
        ("#NEXUS begin taxa; taxlabels x 1 'y z'; end; begin trees; tree t=(x,1,3); end;", "(x,1,'y z');"),
        (
            "#NEXUS begin trees; translate 1 Homo sapiens, 2 '1';\ntree 'a=b' [&lnP=-1] = (2,1,c);",
            "(1,'Homo sapiens',c);",
        ),
    ]);
}

#[test]
fn a_ladder_needs_no_stack() {
    const LEAVES: usize = 200_000;
    let text =
        format!("{}t0{};\n", "(".repeat(LEAVES), (1..=LEAVES).map(|leaf| format!(",t{leaf}:1)")).collect::<String>());
    assert!(written(&read(&text).content, Format::Newick).unwrap() == text);
}

#[test]
fn a_label_may_hold_a_name_and_supports() {
    for (label, name, supports) in [
        ("Node4/68", Some("Node4"), &[68.0][..]),
        ("Node4/80.5/68", Some("Node4"), &[80.5, 68.0]),
        ("'35.0:g__Beta'", Some("g__Beta"), &[35.0]),
        ("'[q1=0.6;pp1=0.75;pp2=0.25]'", None, &[0.75]),
        (":0.1:73", None, &[73.0]),
        ("[&label=\"Node1/95\"]", Some("Node1"), &[95.0]),
        ("'Node1:95'", Some("Node1"), &[95.0]),
        ("'95 Primates'", Some("Primates"), &[95.0]),
        ("'Clade 2'", Some("Clade 2"), &[]),
        ("[&node_name=H3/2]", Some("H3/2"), &[]),
        ("/100", None, &[100.0]),
        ("Primates/95", Some("Primates"), &[95.0]),
        ("A/Perth/2009", Some("A/Perth/2009"), &[]),
        ("Primates", Some("Primates"), &[]),
    ] {
        let read = read(format!("((a,b){label},c,d);"));
        let tree = &read.trees()[0];
        assert_eq!((tree.name(1), tree.supports(1)), (name, supports), "{label}");
    }
    // Among plain names, a slash is part of one.
    assert!(read("(((a,b)H3/2,c)Aves,(d,e)Reptilia,f);").trees()[0].supports(2).is_empty());
    assert_said(&[("((a,b)100/NA,c,d);", "from the missing one on")]);
}

#[test]
fn what_programs_put_around_trees_is_named_and_left_out() {
    let around = [
        ("4 1\n((a,b),c,d);\n\n// end of file\nThe tree is from 1998.\n", "line 4 on"),
        ("4 2\n((a,b),c,d);\n", "promises 2 trees, but has 1"),
        ("Best tree = ((a,b),c,d);\n", "`Best tree =`"),
        ("Iteration\tPosterior\tpsi\n0\t-12.5\t((a,b),c,d);\n", "line 1 is no tree"),
        ("((a,b),c,d);\nMade by hand\n", "line 2 is no tree"),
        ("[&W 0.5] ((a,b),c,d);", "weights"),
    ];
    assert_said(&around);
    assert_read(&around.map(|(text, _)| (text, "((a,b),c,d);")));
}

#[test]
fn marks_of_branches_are_no_part_of_a_name() {
    assert_read(&[
        ("((a #1,b) $2,c,d);", "((a[&&NHX:mark=#1],b)[&&NHX:mark=$2],c,d);"),
        ("((a{Test}:1,b),c,d);", "((a:1[&&NHX:mark=Test],b),c,d);"),
        ("((lane#1,lane#2),c,d);", "(('lane#1','lane#2'),c,d);"),
    ]);
    assert_refused(&[("((a,(b)#H1),(#H1,c),d);", "network"), ("((a,(b)x#LGT2:1),(x#LGT2:1,c),d);", "network")]);
}

#[test]
fn a_tree_may_be_wrapped_at_any_column() {
    let tree = "((heron:0.125,ibis:0.25):0.5,spoonbill:0.375,(stork:1.5,egret:2.25):0.75);";
    for width in 9..tree.len() / 2 {
        let lines: Vec<&str> = tree.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap()).collect();
        assert_read(&[(&lines.join("\n"), tree)]);
    }
    assert_said(&[("((heron:0.1\n25,ibis:0.\n25),x,y);", "wrapped")]);
}

#[test]
fn nexus_names_are_tokens() {
    let nexus =
        |taxa: &str, tree: &str| format!("#NEXUS begin taxa; taxlabels {taxa}; end; begin trees; tree t={tree}; end;");
    assert_read(&[
        (&nexus("'Ardea alba' Ibis c", "(ardea_alba,IBIS,c)"), "('Ardea alba',Ibis,c);"),
        (&nexus("Ar[a comment]dea b c", "(1,b,c)"), "(Ardea,b,c);"),
        ("(Ar[a comment]dea,b,c);", "(Ardea,b,c);"),
    ]);
}
