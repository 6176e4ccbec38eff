//! Reading the files that people have, told apart by content, and writing files that other programs read.
//!
//! ```
//! use physh::formats::{self, Content, Format, ReadOptions, WriteOptions};
//! let context = physh::Context::new(1);
//! let loaded = formats::read("3\nA\nB 17\nC 21 12\n", &ReadOptions::default(), &context)?;
//! assert_eq!(loaded.format, "PHYLIP, lower triangle");
//! assert!(matches!(&loaded.content, Content::Distances(distances) if distances.get(1, 2) == 12.0));
//!
//! let mut csv = Vec::new();
//! formats::write(&mut csv, &loaded.content, Format::Csv, &WriteOptions::default(), &context)?;
//! assert!(csv.starts_with(b",A,B,C\nA,0,17,21\n"));
//! # Ok::<(), physh::Error>(())
//! ```

mod annotated;
mod blocks;
mod content;
mod decode;
mod detect;
mod dots;
mod entries;
mod fasta;
mod genomes;
mod grid;
mod input;
mod lexer;
mod matrix;
mod mega;
mod msf;
mod name_list;
mod names;
pub(crate) mod newick;
mod nexus;
mod number;
mod options;
mod output;
mod packing;
mod paml;
mod partitions;
mod phylip;
mod read;
mod repeats;
mod rows;
mod script;
mod symbols;
mod text;
mod tnt;
mod write;

pub(crate) use annotated::leaf_columns::with_leaf_columns;
pub use content::Content;
pub(crate) use entries::{annotation_columns, typed_column};

pub(crate) use grid::write::Sheet;
pub use options::{DecimalMark, Dots, Duplicates, Format, ReadOptions, Wanted, WriteOptions};
pub(crate) use output::{expand_path, gzipped, write_atomically, write_failed};
pub(crate) use paml::read_paml_matrix;
pub(crate) use partitions::PartLine;
pub use partitions::Partitions;
pub use read::{Loaded, read, read_file};
pub(crate) use script::{is_script, read_script};
pub use write::write;
