//! Runs MAFFT. It sees numbered stand-ins of plain residues, and only its gaps are taken over.

use std::io;
use std::process::Command;

use crate::algo::aligning::residues;
use crate::context::{Context, Step};
use crate::data::{Alignment, Alphabet, Coding, Sequences};
use crate::error::{Error, ErrorKind, Result};
use crate::os::process::{self, Finished};
use crate::os::signals;
use crate::words::counted;

pub(super) fn align(sequences: &Sequences, cx: &Context) -> Result<Alignment> {
    let (kind, unknown) = match sequences.alphabet() {
        Alphabet::Dna => ("--nuc", b'N'),
        Alphabet::Protein => ("--amino", b'X'),
        other => {
            return Err(Error::invalid(format!("MAFFT aligns DNA and protein, not {other} characters"))
                .with_hint("with=builtin takes any alphabet"));
        }
    };
    let coding = sequences.coding();
    let rows = residues(sequences);
    let sent: Vec<usize> = (0..rows.len()).filter(|&row| !rows[row].is_empty()).collect();
    let mut input = Vec::new();
    for &row in &sent {
        input.extend(format!(">s{row}\n").bytes());
        input.extend(rows[row].iter().map(|&cell| coding.state(cell).map_or(unknown, |state| coding.states()[state])));
        input.push(b'\n');
    }
    let output = if sent.len() > 1 {
        signals::cleaning_up(|may_go_on| run(&input, kind, || cx.check().and(may_go_on()), cx))?
    } else {
        input
    };
    let aligned = with_gaps_of(&output, &rows).ok_or_else(|| {
        Error::new(ErrorKind::Io, "MAFFT's output is no alignment of the sequences that it was given")
            .with_hint("try with=builtin")
    })?;
    let alignment = Alignment::from_cells(sequences.taxa().clone(), coding.clone(), aligned);
    cx.record(|| {
        Step::new(format!(
            "MAFFT aligns the sequences in {}; its own steps are not seen.",
            counted(alignment.sites(), "site", "sites")
        ))
    });
    Ok(alignment)
}

/// The rows with the gaps that their stand-ins have in a FASTA text, if that is an alignment of them.
fn with_gaps_of(fasta: &[u8], rows: &[Vec<u8>]) -> Option<Vec<Vec<u8>>> {
    let mut aligned = vec![None; rows.len()];
    for record in std::str::from_utf8(fasta).ok()?.split('>').skip(1) {
        let (name, text) = record.split_once('\n')?;
        let row: usize = name.trim().strip_prefix('s')?.parse().ok()?;
        let mut residues = rows.get(row)?.iter().copied();
        let cells = text.bytes().filter(|byte| !byte.is_ascii_whitespace());
        let cells: Vec<u8> =
            cells.map(|byte| if byte == Coding::GAP { Some(byte) } else { residues.next() }).collect::<Option<_>>()?;
        if residues.next().is_some() || aligned[row].replace(cells).is_some() {
            return None;
        }
    }
    let sites = aligned.iter().flatten().next().map_or(0, Vec::len);
    let complete =
        |(cells, row): (Option<Vec<u8>>, &Vec<u8>)| cells.or_else(|| row.is_empty().then(|| vec![Coding::GAP; sites]));
    aligned.into_iter().zip(rows).map(|row| complete(row).filter(|cells| cells.len() == sites)).collect()
}

fn run(input: &[u8], kind: &str, may_wait: impl Fn() -> Result<()>, cx: &Context) -> Result<Vec<u8>> {
    let in_scratch = |cause: io::Error| Error::io("cannot use a temporary folder for MAFFT", &cause);
    let folder = tempfile::Builder::new().prefix("physh-mafft").tempdir().map_err(in_scratch)?;
    std::fs::write(folder.path().join("in.fasta"), input).map_err(in_scratch)?;
    let mut command = Command::new("mafft");
    // With threads in its refinement, MAFFT's result would change from run to run.
    command.args([
        "--auto",
        kind,
        "--threadit",
        "0",
        "--thread",
        &rayon::current_num_threads().to_string(),
        "in.fasta",
    ]);
    command.current_dir(folder.path()).env("TMPDIR", folder.path()).env("MAFFT_TMPDIR", folder.path());
    let not_installed = || {
        Error::new(ErrorKind::Io, "MAFFT is not installed: there is no `mafft` on PATH").with_hint(
            "get it with `apt install mafft`, `conda install -c bioconda mafft` or from \
             https://mafft.cbrc.jp/alignment/software/, or leave out with=mafft",
        )
    };
    let _progress = cx.progress("running MAFFT", 0);
    let Finished { status, stdout, stderr } = process::run(&mut command, not_installed, may_wait)?;
    if !status.success() {
        return Err(Error::new(ErrorKind::Io, format!("MAFFT failed ({status}){}", last_words(&stderr)))
            .with_hint("try with=builtin"));
    }
    Ok(stdout)
}

fn last_words(log: &str) -> String {
    const LINES: usize = 3;
    let lines: Vec<&str> = log.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).collect();
    if lines.is_empty() { String::new() } else { format!(": {}", lines[lines.len().saturating_sub(LINES)..].join(" ")) }
}
