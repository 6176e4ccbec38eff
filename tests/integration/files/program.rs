//! `load` and `save` as users call them.

use std::fs::Permissions;
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::json;

use super::fixture;
use crate::common::Scratch;

#[test]
fn each_ending_gives_its_format() {
    let scratch = Scratch::new();
    scratch.write("in", fixture("rows.fasta"));
    let code = r#"
        a = load("in"); d = dist(a); t = nj(d)
        save(a, "a.PHY"); save(a, "a.nex.gz"); save(a, "a.out"); save(d, "d.dist"); save(d, "d.txt", format=tsv)
        save([t, t], "t.tre"); save(a, "~/home.fa")
        [load("a.PHY").format, load("a.nex.gz").format, load("a.out").format, load("d.dist").format,
         load("d.txt").format, len(load("t.tre")), load("t.tre", as=tree).type, load("~/home.fa").sites]"#;
    let formats =
        json!(["PHYLIP, relaxed, sequential", "NEXUS, gzip", "FASTA", "PHYLIP, square", "TSV, square", 2, "tree", 20]);
    assert_eq!(scratch.json(code), formats);
    assert!(scratch.error(r#"save(newick("(a,b,c);"), "t.fasta")"#).contains("a tree cannot be written as fasta"));
    assert!(scratch.error(r#"save(newick("(a,b,c);"), "t.jpg")"#).contains(".svg"));
    assert!(scratch.error(r#"load("in", as=tree)"#).contains("holds an alignment"));
}

#[test]
fn every_kind_of_value_can_be_saved() {
    let scratch = Scratch::new();
    let saved = |value: &str, name: &str| {
        scratch.text(&format!(r#"t = newick("((a:1,b:1):0.123456,c:2);"); save({value}, "{name}", digits=3)"#));
        scratch.read(name)
    };
    assert_eq!(saved("t", "t.nwk"), "((a:1,b:1):0.123,c:2);\n");
    assert_eq!(saved("dist(t)", "d.csv"), ",a,b,c\na,0,2,3.12\nb,2,0,3.12\nc,3.12,3.12,0\n");
    assert_eq!(saved("t.newick", "text.phy"), "((a:1,b:1):0.123456,c:2);\n");
    assert_eq!(saved("cut(upgma(dist(t)), k=2)", "c.tsv"), "name\tcluster\na\t1\nb\t1\nc\t2\n");
    assert_eq!(saved("graph(dist(t), 2.5)", "g.csv"), "from,to\na,b\nc,\n");
    assert_eq!(saved(r#"[[1, "=x"], [2, "y,z"]]"#, "l.csv"), "1,'=x\n2,\"y,z\"\n");
    assert!(saved("compare(t, t)", "r.csv").starts_with("field,value\nrf,0\n"));
    assert_eq!(saved("t.names", "n.json"), "[\"a\",\"b\",\"c\"]\n");
    assert!(saved("draw(t)", "t.svg").contains("<svg"));
    assert!(saved("draw(t)", "t.txt").contains("─ c"));
}

#[test]
fn a_failed_save_leaves_the_old_file_whole() {
    let scratch = Scratch::new();
    scratch.write("a.phy", "old");
    let error = scratch.error(r#"save(alignment(["a", "b c"], ["AC", "AG"]), "a.phy")"#);
    assert!(error.contains("PHYLIP cannot hold the name `b c`"), "{error}");
    assert_eq!(scratch.read("a.phy"), "old");
    assert!(
        !scratch.path("").read_dir().unwrap().any(|entry| entry
            .unwrap()
            .file_name()
            .to_string_lossy()
            .starts_with(".physh-"))
    );
    let lost = scratch.messages(r#"save(alignment(["a"], ["GATTACA"], alphabet=protein), "a.fasta")"#);
    assert!(lost.contains("`alphabet=protein`"), "{lost}");
    assert!(scratch.error(r#"save(1, "no/folder.txt")"#).contains("there is no folder no"));
    assert!(
        scratch
            .messages(r#"save(alignment(["a", "b c"], ["AC", "AG"]), "a.fasta")"#)
            .contains("`b c` will be read cut")
    );
}

#[test]
fn save_follows_links_and_keeps_permissions() {
    let scratch = Scratch::new();
    scratch.write("real.nwk", "(a,b,c);");
    std::fs::set_permissions(scratch.path("real.nwk"), Permissions::from_mode(0o640)).unwrap();
    symlink("real.nwk", scratch.path("link.nwk")).unwrap();
    assert!(scratch.error(r#"load("real.nwk") |> save("link.nwk")"#).contains("force=true"));
    scratch.text(r#"t = load("real.nwk"); save(newick("(x,y,z);"), "link.nwk", force=true)"#);
    assert_eq!(scratch.read("real.nwk"), "(x,y,z);\n");
    assert!(scratch.path("link.nwk").is_symlink());
    assert_eq!(scratch.path("real.nwk").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn streams_and_devices() {
    let scratch = Scratch::new();
    let code = r#"t = load("-"); save(t, "/dev/null"); save(t, "-"); save(t, "/dev/stdout")"#;
    scratch.physh().args(["-e", code]).write_stdin("(a,b,c)").assert().success().stdout("(a,b,c);\n(a,b,c);\n");
}

#[test]
fn a_recipe_notices_that_its_file_has_changed() {
    let scratch = Scratch::new();
    scratch.write("t.nwk", "(a,b,c);");
    let script = scratch.json(r#"script(load("t.nwk"))"#).as_str().unwrap().to_owned();
    assert!(
        script.contains(&format!("checksum=\"xxh128:{:032x}\"", xxhash_rust::xxh3::xxh3_128(b"(a,b,c);"))),
        "{script}"
    );
    assert_eq!(scratch.messages(&script), "");
    scratch.write("t.nwk", "(a,b,d);");
    assert!(scratch.messages(&script).contains("t.nwk has changed"));
}

#[test]
fn content_tells_scripts_from_data() {
    let scratch = Scratch::new();
    let utf16: Vec<u8> = "\u{feff}x = 40\r\nx + 2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for script in [
        &utf16[..],
        b"# mega\n42\n",
        b"(40 + 2) * 1\nx = [1, 2]\n",
        b"[40, 2] |> sum\n",
        b"print(42)",
        b"x = [\n 1, 41,\n 0, 0,\n]\nsum(x)",
    ] {
        scratch.write("x.phy", script);
        assert_eq!(scratch.outputs(&["x.phy"], 0).0, "42\n", "{}", script.escape_ascii());
    }
    scratch.write("x.phy", "t = nj(d\nt <- 3\n");
    assert!(scratch.outputs(&["x.phy"], 1).1.contains("x.phy:"));
    assert!(scratch.error(r#"load("x.phy")"#).contains("`run`"));
    for name in ["sequential.phy", "table.csv", "edges.csv", "trees.nwk", "book.xlsx", "rows.meg", "mash.tsv"] {
        scratch.write("x.phy", fixture(name));
        scratch.outputs(&["x.phy", "-e", "x.format"], 0);
        assert!(scratch.error(r#"run "x.phy""#).contains("`load`"), "{name}");
    }
    scratch.write("x.phy", "2 4\na ACGT\nb AC\n");
    assert!(scratch.outputs(&["x.phy", "-e", "1"], 1).1.contains("x.phy, line 3: `b` has 2 sites"));
    scratch.write("saved", b"PHYSH-SESSION\0\x01");
    assert!(scratch.error(r#"load("saved")"#).contains("open_session"));
    assert!(scratch.error(r#"load("savde")"#).contains("did you mean `saved`?"));
}

#[test]
fn a_set_of_states_outside_nexus_gets_a_warning() {
    let saved = |name: &str| Scratch::new().messages(&format!(r#"save(alignment(["a"], ["0{{01}}2"]), "{name}")"#));
    assert!(saved("a.fasta").contains("{01}") && saved("a.phy").contains("{01}"));
    assert_eq!(saved("a.nex"), "");
}
