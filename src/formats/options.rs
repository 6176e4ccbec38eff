//! What a caller may say about a file; all of it is otherwise found from the content.

use std::sync::Arc;

use crate::data::{Alphabet, DayOrder, Sequences};
use crate::named::named_enum;

named_enum! {
    /// A file format.
    pub enum Format {
        /// Sequences, each below a `>` line.
        Fasta = "fasta",
        /// An alignment or a distance matrix in any layout. Written relaxed and sequential.
        Phylip = "phylip",
        /// Characters, distances or trees.
        Nexus = "nexus",
        /// Trees.
        Newick = "newick",
        /// Cells parted by commas. Semicolons are read too.
        Csv = "csv",
        /// Cells parted by tabs.
        Tsv = "tsv",
        /// Cells parted by spaces; only read.
        Spaces = "spaces",
        /// An Excel or OpenDocument workbook; only read.
        Xlsx = "xlsx",
        /// An alignment; only read.
        Clustal = "clustal",
        /// An alignment; only read.
        Stockholm = "stockholm",
        /// Sequences or distances; only read.
        Mega = "mega",
        /// A PHYLIP alignment whose names take ten characters. Longer names are cut when it is written.
        PhylipStrict = "phylip_strict",
        /// A PHYLIP alignment whose names end at a space; only read.
        PhylipRelaxed = "phylip_relaxed",
        /// A PHYLIP alignment with one whole row after the other; only read.
        PhylipSequential = "phylip_sequential",
        /// A PHYLIP alignment in blocks; only read.
        PhylipInterleaved = "phylip_interleaved",
        /// GCG's alignment; only read.
        Msf = "msf",
        /// An alignment; only read.
        Selex = "selex",
        /// Trees; only read.
        Phyloxml = "phyloxml",
        /// Trees; only read.
        Nexml = "nexml",
        /// The JSON trees of Nextstrain.
        Auspice = "auspice",
        /// The partition file of RAxML, which IQ-TREE reads too.
        Raxml = "raxml",
        /// The genotypes of samples at the sites where they vary.
        Vcf = "vcf",
        /// Genomes as their differences from a reference.
        Maple = "maple",
        /// Characters or trees, as commands for TNT.
        Tnt = "tnt",
    }
}

named_enum! {
    /// The kind of data to take from a file.
    pub enum Wanted {
        /// Rows of equal length.
        Alignment = "alignment",
        /// Rows of any lengths.
        Sequences = "sequences",
        /// A distance matrix.
        Distances = "distances",
        /// A table of numbers.
        Table = "table",
        /// The first tree.
        Tree = "tree",
        /// All trees.
        Trees = "trees",
        /// A graph, from its edges or its adjacency matrix.
        Graph = "graph",
/// A sheet of samples.
Metadata = "metadata",
/// One name from each line.
Names = "names",
        /// The alleles of samples at many loci.
        Profiles = "profiles",
    }
}

named_enum! {
    /// What stands between the whole part of a number and its fraction.
    pub enum DecimalMark {
        /// 1.5
        Point = "point",
        /// 1,5
        Comma = "comma",
    }
}

named_enum! {
    /// What a dot in a row of characters stands for.
    pub enum Dots {
        /// A gap.
        Gap = "gap",
        /// The character of the first row.
        Match = "match",
    }
}

named_enum! {
    /// What becomes of rows that have one name.
    #[derive(Default)]
    pub enum Duplicates {
        /// They are an error.
        #[default]
        Error = "error",
        /// The second gets the ending `_2`, and so on.
        Number = "number",
        /// In a table, they become one row of their sums.
        Sum = "sum",
        /// In a table, they become one row of their means.
        Mean = "mean",
    }
}

/// Choices for reading. Each is found from the content unless it is given.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    pub format: Option<Format>,
    /// The kind of data, where a file has several or its cells could be either.
    pub wanted: Option<Wanted>,
    /// The kind of characters; of mixed ones in NEXUS, the part to take.
    pub alphabet: Option<Alphabet>,
    /// The name of a workbook's sheet, or its number counted from 1.
    pub sheet: Option<String>,
    /// Whether the first row of a table names the columns.
    pub header: Option<bool>,
    /// Whether the first column of a table names the rows.
    pub row_names: Option<bool>,
    /// Whether 1,234 in a table is a little more than one, or more than a thousand.
    pub decimal: Option<DecimalMark>,
    /// What a dot stands for, where the file does not say.
    pub dots: Option<Dots>,
    /// Whether a matrix holds identities, as percentages or shares. Each then becomes the share that differs.
    pub similarity: Option<bool>,
    /// What becomes of rows that have one name.
    pub duplicates: Duplicates,
    /// The headings of the columns that hold a table's data.
    pub columns: Option<Vec<String>>,
    /// How many lines above the cells to leave out.
    pub skip: usize,
    /// How to read dates such as 03/01/2020. They are then kept as 2020-01-03 or 2020-03-01.
    pub date_order: Option<DayOrder>,
    /// The encoding of a text that is not in UTF-8, UTF-16 or Windows-1252, by a label such as `shift_jis`.
    pub encoding: Option<String>,
    /// Whether the file's order, weights and exclusions of sites are kept. They are unless this is false.
    pub assumptions: Option<bool>,
    /// The genome that a VCF or MAPLE file refers to, with a row for each contig.
    pub reference: Option<Arc<Sequences>>,
}

/// Choices for writing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The significant digits of each number. Without it, every number reads back exactly.
    pub digits: Option<usize>,
}
