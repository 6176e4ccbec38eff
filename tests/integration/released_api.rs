//! Every public Rust item of a release, with its type. This file must go on compiling as it is: a release only adds to it.
#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use physh::algo::*;
use physh::data::*;
use physh::{Context, Diagnostic, Error, ErrorKind, Message, Monitor, Result, Session, Severity, Value, formats};

trait Shareable: Send + Sync + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + UnwindSafe + RefUnwindSafe> Shareable for T {}

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        check::<$type>();
    }};
}

macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty),+ }) => {
        $(let _: fn(&$type) -> &$field_type = |it| &it.$field;)+
    };
}

macro_rules! variants {
    ($type:ty: $($variant:ident),+) => {
        $(let _: $type = <$type>::$variant;)+
    };
}

const _: fn() -> std::process::ExitCode = physh::main;

const _: fn() = || {
    implements!(Alignment: Clone + Debug + PartialEq + From<Alignment> + From<Alignment> + Shareable);
    let _: fn(Taxa, &[String], Option<Alphabet>) -> Result<Alignment> = Alignment::new;
    let _: fn(&Alignment) -> &Taxa = Alignment::taxa;
    let _: fn(&Alignment) -> usize = Alignment::sites;
    let _: fn(&Alignment) -> Alphabet = Alignment::alphabet;
    let _: fn(&Alignment) -> &Sequences = Alignment::sequences;
    implements!(Clustering: Clone + Debug + PartialEq + From<Clustering> + Shareable);
    let _: fn(&Clustering) -> &Taxa = Clustering::taxa;
    let _: fn(&Clustering) -> &[Vec<usize>] = Clustering::clusters;
    implements!(Alphabet: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(Alphabet: Dna, Protein, Binary, Standard);
    implements!(Distances: Clone + Debug + PartialEq + From<Distances> + From<Distances> + Shareable);
    let _: fn(Taxa, Vec<f64>) -> Result<Distances> = Distances::new;
    let _: fn(&Distances) -> &Taxa = Distances::taxa;
    let _: fn(&Distances, usize, usize) -> f64 = Distances::get;
    implements!(Graph: Clone + Debug + PartialEq + From<Graph> + From<Graph> + Shareable);
    let _: fn(Taxa, Vec<(usize, usize)>) -> Result<Graph> = Graph::new;
    let _: fn(&Graph) -> &Taxa = Graph::taxa;
    {
        fn check(it: &Graph) -> impl Iterator<Item = (usize, usize)> {
            Graph::edges(it)
        }
        _ = check;
    }
    implements!(Sequences: Clone + Debug + PartialEq + From<Sequences> + From<Sequences> + Shareable);
    let _: fn(Taxa, &[String], Option<Alphabet>) -> Result<Sequences> = Sequences::new;
    let _: fn(&Sequences) -> &Taxa = Sequences::taxa;
    let _: fn(&Sequences) -> Alphabet = Sequences::alphabet;
    let _: fn(&Sequences, usize) -> String = Sequences::row_text;
    let _: fn(Sequences) -> Result<Alignment> = Sequences::into_alignment;
    implements!(Table: Clone + Debug + PartialEq + From<Table> + From<Table> + Shareable);
    let _: fn(Taxa, Vec<String>, Vec<Option<f64>>) -> Result<Table> = Table::new;
    let _: fn(&Table) -> &Taxa = Table::taxa;
    let _: fn(&Table) -> &[String] = Table::columns;
    let _: fn(&Table, usize, usize) -> Option<f64> = Table::get;
    implements!(Taxa: Clone + Debug + PartialEq + Shareable);
    let _: fn(Vec<String>) -> Result<Taxa> = Taxa::new;
    let _: fn(&Taxa) -> usize = Taxa::len;
    let _: fn(&Taxa) -> bool = Taxa::is_empty;
    let _: fn(&Taxa, usize) -> &str = Taxa::name;
    {
        fn check(it: &Taxa) -> impl ExactSizeIterator<Item = &str> + DoubleEndedIterator + Clone {
            Taxa::iter(it)
        }
        _ = check;
    }
    let _: fn(&Taxa, &str) -> Option<usize> = Taxa::position;
    let _: NodeId = 0_usize;
    implements!(Tree: Clone + Debug + PartialEq + From<Tree> + From<Tree> + Shareable);
    let _: NodeId = Tree::ROOT;
    let _: fn(&Tree) -> &Taxa = Tree::taxa;
    let _: fn(&Tree) -> bool = Tree::is_rooted;
    let _: fn(&Tree) -> Range<NodeId> = Tree::nodes;
    let _: fn(&Tree, NodeId) -> Option<NodeId> = Tree::parent;
    {
        fn check(it: &Tree, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
            Tree::children(it, node)
        }
        _ = check;
    }
    let _: fn(&Tree, NodeId) -> bool = Tree::is_leaf;
    let _: fn(&Tree, NodeId) -> Option<&str> = Tree::name;
    let _: fn(&Tree, NodeId) -> Option<f64> = Tree::length;
    let _: fn(&Tree, NodeId) -> &[f64] = Tree::supports;
    let _: fn(&Tree) -> f64 = Tree::total_length;
    let _: fn(&Tree) -> f64 = Tree::height;
    implements!(Verdict: Clone + Debug + PartialEq + From<Verdict> + Shareable);
    fields!(Verdict { holds: bool, witness: Witness, reason: String });
    implements!(Witness: Clone + Debug + PartialEq + Shareable);
    let _: fn(Vec<String>) -> Witness = Witness::Taxa;
    let _: fn(Vec<usize>) -> Witness = Witness::Sites;
    variants!(Witness: None);
};

const _: fn() = || {
    implements!(formats::Content: Clone + Debug + PartialEq + From<Alignment> + From<Sequences> + From<Distances> + From<Table> + From<Graph> + From<Tree> + From<formats::Content> + Shareable);
    let _: fn(Arc<Alignment>) -> formats::Content = formats::Content::Alignment;
    let _: fn(Arc<Sequences>) -> formats::Content = formats::Content::Sequences;
    let _: fn(Arc<Distances>) -> formats::Content = formats::Content::Distances;
    let _: fn(Arc<Table>) -> formats::Content = formats::Content::Table;
    let _: fn(Arc<Graph>) -> formats::Content = formats::Content::Graph;
    let _: fn(Vec<Arc<Tree>>) -> formats::Content = formats::Content::Trees;
    implements!(formats::DecimalMark: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(formats::DecimalMark: Point, Comma);
    implements!(formats::Format: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(formats::Format: Fasta, Phylip, Nexus, Newick, Csv);
    variants!(formats::Format: Tsv, Spaces, Xlsx, Clustal, Stockholm);
    variants!(formats::Format: Mega, PhylipStrict, PhylipRelaxed, PhylipSequential, PhylipInterleaved);
    implements!(formats::ReadOptions: Clone + Debug + Default + Shareable);
    fields!(formats::ReadOptions {
        format: Option<formats::Format>,
        wanted: Option<formats::Wanted>,
        alphabet: Option<Alphabet>,
        sheet: Option<String>,
        header: Option<bool>,
        row_names: Option<bool>,
        decimal: Option<formats::DecimalMark>
    });
    implements!(formats::Wanted: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(formats::Wanted: Alignment, Sequences, Distances, Table, Tree, Trees, Graph);
    implements!(formats::WriteOptions: Clone + Debug + Default + Shareable);
    fields!(formats::WriteOptions { digits: Option<usize> });
    implements!(formats::Loaded: Clone + Debug + Shareable);
    fields!(formats::Loaded { content: formats::Content, format: String, checksum: String });
    let _: fn(String, &formats::ReadOptions, &Context) -> Result<formats::Loaded> = formats::read;
    let _: fn(PathBuf, &formats::ReadOptions, &Context) -> Result<formats::Loaded> = formats::read_file;
    let _: fn(&mut dyn Write, &formats::Content, formats::Format, &formats::WriteOptions, &Context) -> Result<()> =
        formats::write;
};

const _: fn() = || {
    implements!(aligning::SequenceMetric: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(aligning::SequenceMetric: Edit, Score);
    let _: fn(&Sequences, aligning::SequenceMetric, &Context) -> Result<Distances> = aligning::sequence_distances;
    implements!(aligning::AlignOptions: Clone + Debug + Default + Shareable);
    fields!(aligning::AlignOptions { gap_open: Option<f64>, gap_extend: f64 });
    let _: fn(&Sequences, &aligning::AlignOptions, &Context) -> Result<Alignment> = aligning::align;
};

const _: fn() = || {
    implements!(clustering::Cliques: Clone + Debug + Shareable);
    fields!(clustering::Cliques { clustering: Clustering, edits: usize, is_optimal: bool });
    implements!(clustering::PccOptions: Clone + Debug + Default + Shareable);
    fields!(clustering::PccOptions { core: Option<usize>, restarts: usize });
    let _: fn(&Distances, f64, &Context) -> Result<clustering::Cliques> = clustering::cast;
    let _: fn(&Graph, &Context) -> Result<clustering::Cliques> = clustering::corrupted_cliques;
    let _: fn(&Distances, f64, &Context) -> Result<Graph> = clustering::distance_graph;
    let _: fn(&Graph) -> Verdict = clustering::is_clique_graph;
    let _: fn(&Graph, usize, &clustering::PccOptions, &Context) -> Result<clustering::Cliques> = clustering::pcc;
    implements!(clustering::Cut: Copy + Debug + PartialEq + Shareable);
    let _: fn(usize) -> clustering::Cut = clustering::Cut::Count;
    let _: fn(f64) -> clustering::Cut = clustering::Cut::Distance;
    let _: fn(&Tree, clustering::Cut, &Context) -> Result<Clustering> = clustering::cut;
    implements!(clustering::HclustOptions: Clone + Debug + Default + Shareable);
    fields!(clustering::HclustOptions { linkage: clustering::Linkage });
    implements!(clustering::Linkage: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(clustering::Linkage: Average, Single, Complete, Weighted, Ward, Separation);
    let _: fn(&Distances, &clustering::HclustOptions, &Context) -> Result<Tree> = clustering::hclust;
    implements!(clustering::Kmeans: Clone + Debug + Shareable);
    fields!(clustering::Kmeans { clustering: Clustering, centers: Table, distortion: f64, steps: usize });
    implements!(clustering::KmeansMethod: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(clustering::KmeansMethod: Lloyd, Greedy);
    implements!(clustering::KmeansOptions: Clone + Debug + Default + Shareable);
    fields!(clustering::KmeansOptions {
        method: clustering::KmeansMethod,
        start: Option<Vec<usize>>,
        restarts: usize,
        rounds: usize
    });
    let _: fn(&Table, usize, &clustering::KmeansOptions, &Context) -> Result<clustering::Kmeans> = clustering::kmeans;
    implements!(clustering::MedoidOptions: Clone + Debug + Default + Shareable);
    fields!(clustering::MedoidOptions { restarts: usize });
    implements!(clustering::Medoids: Clone + Debug + Shareable);
    fields!(clustering::Medoids { clustering: Clustering, centers: Vec<usize>, cost: f64 });
    let _: fn(&Distances, usize, &clustering::MedoidOptions, &Context) -> Result<clustering::Medoids> =
        clustering::kcenter;
    let _: fn(&Distances, usize, &clustering::MedoidOptions, &Context) -> Result<clustering::Medoids> =
        clustering::kmedian;
    implements!(clustering::Quality: Clone + Debug + PartialEq + Shareable);
    fields!(clustering::Quality { homogeneity: Option<f64>, separation: Option<f64>, silhouette: Option<f64> });
    let _: fn(&Clustering, &Distances, &Context) -> Result<clustering::Quality> = clustering::quality;
    implements!(clustering::Metric: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(clustering::Metric: Euclidean, Manhattan, Pearson, Spearman, Cosine);
    let _: fn(&Table, clustering::Metric, distance::Undefined, &Context) -> Result<Distances> =
        clustering::row_distances;
    implements!(clustering::Axis: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(clustering::Axis: Rows, Columns);
    let _: fn(&Table) -> Result<Table> = clustering::complete_rows;
    let _: fn(&Table, usize) -> Result<Table> = clustering::most_variable;
    let _: fn(&Table, clustering::Axis, &Context) -> Table = clustering::standardize;
    let _: fn(&Table) -> Result<Table> = clustering::transpose;
};

const _: fn() = || {
    implements!(compatibility::Clique: Clone + Debug + Shareable);
    fields!(compatibility::Clique { tree: Tree, sites: Vec<usize>, optimal: bool });
    let _: fn(&Alignment, &compatibility::Options, &Context) -> Result<compatibility::Clique> = compatibility::clique;
    let _: fn(&Alignment, &compatibility::Options, &Context) -> Result<Graph> = compatibility::compatibility_graph;
    implements!(compatibility::PerfectPhylogeny: Clone + Debug + Shareable);
    fields!(compatibility::PerfectPhylogeny { verdict: Verdict, tree: Option<Tree> });
    let _: fn(&Alignment, &compatibility::Options, &Context) -> Result<compatibility::PerfectPhylogeny> =
        compatibility::perfect_phylogeny;
    implements!(compatibility::Options: Copy + Debug + Default + Shareable);
    fields!(compatibility::Options { gaps: parsimony::Gaps });
    let _: fn(&Tree, &Alignment, &compatibility::Options, &Context) -> Result<Vec<usize>> =
        compatibility::compatible_sites;
};

const _: fn() = || {
    let _: fn(&Tree, &Context) -> Result<Distances> = distance::path_lengths;
    implements!(distance::Undefined: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(distance::Undefined: Fill, Error);
    implements!(distance::Model: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(distance::Model: Hamming, P, Poisson, Jc69, K80, F81, F84, Tn93, Pam, Jtt, Wag, Lg, Cf);
    implements!(distance::Gaps: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(distance::Gaps: Pairwise, Complete);
    implements!(distance::Options: Clone + Debug + Default + Shareable);
    fields!(distance::Options {
        model: Option<distance::Model>,
        gamma: Option<f64>,
        gaps: distance::Gaps,
        undefined: distance::Undefined
    });
    let _: fn(&Alignment, &distance::Options, &Context) -> Result<Distances> = distance::site_distances;
};

const _: fn() = || {
    implements!(distance_trees::AdditiveMethod: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(distance_trees::AdditiveMethod: Insert, Trim);
    implements!(distance_trees::AdditiveOptions: Clone + Debug + Default + Shareable);
    fields!(distance_trees::AdditiveOptions { method: distance_trees::AdditiveMethod, tolerance: Option<f64> });
    let _: fn(&Distances, &distance_trees::AdditiveOptions, &Context) -> Result<Tree> = distance_trees::additive;
    implements!(distance_trees::SearchEnd: Copy + Debug + Eq + Shareable);
    fields!(distance_trees::SearchEnd { rounds: usize, interrupted: bool });
    implements!(distance_trees::SearchOptions: Clone + Debug + Default + Shareable);
    fields!(distance_trees::SearchOptions { start: Option<Tree>, rounds: Option<usize>, seconds: Option<f64> });
    let _: fn(&Distances, Option<f64>, &Context) -> Result<Verdict> = distance_trees::is_additive;
    let _: fn(&Distances, Option<f64>, &Context) -> Result<Verdict> = distance_trees::is_ultrametric;
    implements!(distance_trees::Fit: Clone + Debug + Shareable);
    fields!(distance_trees::Fit { tree: Tree, ssq: f64, linf: f64, atteson: bool });
    implements!(distance_trees::FitOptions: Clone + Debug + Default + Shareable);
    fields!(distance_trees::FitOptions { power: f64, clock: bool });
    let _: fn(&Tree, &Distances, &distance_trees::FitOptions, &Context) -> Result<distance_trees::Fit> =
        distance_trees::fit;
    let _: fn(
        &Distances,
        &distance_trees::FitOptions,
        &distance_trees::SearchOptions,
        &Context,
    ) -> Result<(distance_trees::Fit, distance_trees::SearchEnd)> = distance_trees::least_squares;
    let _: fn(&Distances, Option<&str>, &Context) -> Result<distance_trees::Fit> = distance_trees::linf;
    let _: fn(&Distances, Option<f64>, &Context) -> Result<Verdict> = distance_trees::is_metric;
    let _: fn(
        &Distances,
        trees::Move,
        &distance_trees::SearchOptions,
        &Context,
    ) -> Result<(Tree, distance_trees::SearchEnd)> = distance_trees::min_evolution;
    let _: fn(&Distances, Option<f64>, &Context) -> Result<Tree> = distance_trees::ultrametric;
};

const _: fn() = || {
    let _: fn(&[&Alignment], &Context) -> Result<Alignment> = editing::concat;
    let _: fn(&Alignment, f64) -> Result<Alignment> = editing::trim;
};

const _: fn() = || {
    implements!(joining::Negative: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(joining::Negative: Keep, Zero);
    implements!(joining::Options: Clone + Debug + Default + Shareable);
    fields!(joining::Options { negative: joining::Negative });
    let _: fn(&Distances, &joining::Options, &Context) -> Result<Tree> = joining::nj;
    let _: fn(&Distances, &joining::Options, &Context) -> Result<Tree> = joining::bionj;
};

const _: fn() = || {
    implements!(likelihood::AncestorOptions: Clone + Debug + Default + Shareable);
    fields!(likelihood::AncestorOptions { fit: likelihood::Options, method: likelihood::Reconstruction });
    implements!(likelihood::Ancestors: Clone + Debug + Shareable);
    fields!(likelihood::Ancestors {
        fit: likelihood::Fit,
        sequences: Alignment,
        posteriors: Table,
        state_posteriors: Vec<(char, Table)>
    });
    implements!(likelihood::Reconstruction: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(likelihood::Reconstruction: Marginal, Joint);
    let _: fn(&Tree, &Alignment, &likelihood::AncestorOptions, &Context) -> Result<likelihood::Ancestors> =
        likelihood::ancestors;
    implements!(likelihood::Optimizer: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(likelihood::Optimizer: Newton, Em);
    implements!(likelihood::Fit: Clone + Debug + Shareable);
    fields!(likelihood::Fit { tree: Tree, model: String, loglik: f64, site_logliks: Vec<f64>, parameters: usize });
    let _: fn(&likelihood::Fit) -> f64 = likelihood::Fit::aic;
    let _: fn(&likelihood::Fit) -> f64 = likelihood::Fit::bic;
    implements!(likelihood::Lengths: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(likelihood::Lengths: Optimize, Fixed);
    implements!(likelihood::Options: Clone + Debug + Default + Shareable);
    fields!(likelihood::Options {
        model: Option<String>,
        lengths: likelihood::Lengths,
        optimizer: likelihood::Optimizer
    });
    let _: fn(&Tree, &Alignment, &likelihood::Options, &Context) -> Result<likelihood::Fit> = likelihood::likelihood;
    implements!(likelihood::Found: Clone + Debug + Shareable);
    fields!(likelihood::Found { fit: likelihood::Fit, rounds: usize, is_complete: bool });
    implements!(likelihood::Search: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(likelihood::Search: Thorough, Fast, Dnaml);
    implements!(likelihood::SearchOptions: Clone + Debug + Default + Shareable);
    fields!(likelihood::SearchOptions {
        model: Option<String>,
        search: likelihood::Search,
        start: Option<Tree>,
        time: Option<Duration>,
        rounds: Option<usize>,
        patience: Option<usize>
    });
    let _: fn(&Alignment, &likelihood::SearchOptions, &Context) -> Result<likelihood::Found> = likelihood::ml;
    implements!(likelihood::Candidate: Clone + Debug + Shareable);
    fields!(likelihood::Candidate { name: String, fit: likelihood::Fit });
    implements!(likelihood::SelectionOptions: Clone + Debug + Default + Shareable);
    fields!(likelihood::SelectionOptions { tree: Option<Tree>, models: Option<Vec<String>> });
    let _: fn(&Alignment, &likelihood::SelectionOptions, &Context) -> Result<Vec<likelihood::Candidate>> =
        likelihood::best_model;
};

const _: fn() = || {
    implements!(parsimony::Gaps: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(parsimony::Gaps: Missing, State);
    implements!(parsimony::Scoring: Clone + Debug + Default + Shareable);
    fields!(parsimony::Scoring { weights: Option<Vec<f64>>, costs: Option<parsimony::Costs>, gaps: parsimony::Gaps });
    implements!(parsimony::Costs: Clone + Debug + PartialEq + Shareable);
    let _: fn(&Table) -> Result<parsimony::Costs> = parsimony::Costs::from_table;
    let _: fn(&Distances) -> Result<parsimony::Costs> = parsimony::Costs::from_distances;
    implements!(parsimony::FitIndex: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(parsimony::FitIndex: Consistency, Retention, Rescaled);
    implements!(parsimony::Indices: Copy + Debug + PartialEq + Shareable);
    fields!(parsimony::Indices { consistency: Option<f64>, retention: Option<f64> });
    let _: fn(&Tree, &Alignment, parsimony::FitIndex, &parsimony::Scoring, &Context) -> Result<Vec<f64>> =
        parsimony::reweight;
    implements!(parsimony::Reconstruction: Clone + Debug + Shareable);
    fields!(parsimony::Reconstruction {
        tree: Tree,
        score: f64,
        site_scores: Vec<f64>,
        ancestors: Alignment,
        indices: parsimony::Indices
    });
    let _: fn(&Tree, &Alignment, &parsimony::Scoring, &Context) -> Result<parsimony::Reconstruction> =
        parsimony::reconstruct;
    implements!(parsimony::Ending: Copy + Debug + Eq + Shareable);
    variants!(parsimony::Ending: Finished, Target, Rounds, Time, Interrupted);
    implements!(parsimony::Found: Clone + Debug + Shareable);
    fields!(parsimony::Found {
        trees: Vec<Tree>,
        score: f64,
        optimal: bool,
        capped: bool,
        indices: parsimony::Indices,
        bound: Option<f64>,
        examined: Option<u64>,
        rounds: usize,
        ending: parsimony::Ending
    });
    implements!(parsimony::SearchOptions: Clone + Debug + Default + Shareable);
    fields!(parsimony::SearchOptions {
        strategy: parsimony::Strategy,
        scoring: parsimony::Scoring,
        start: Option<Tree>,
        seconds: Option<f64>,
        rounds: Option<usize>,
        target: Option<f64>,
        patience: Option<usize>,
        max_trees: usize
    });
    implements!(parsimony::Strategy: Default + Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(parsimony::Strategy: Auto, Exhaustive, BranchAndBound, Nni, Spr, Tbr, Anneal, Ratchet, SpanningTree);
    let _: fn(&Alignment, &parsimony::SearchOptions, &Context) -> Result<parsimony::Found> = parsimony::search;
};

const _: fn() = || {
    implements!(trees::CollapseOptions: Clone + Debug + Default + Shareable);
    fields!(trees::CollapseOptions { support: Option<f64>, length: Option<f64>, position: Option<usize> });
    let _: fn(&Tree, &trees::CollapseOptions, &Context) -> Result<Tree> = trees::collapse;
    implements!(trees::CompareOptions: Clone + Debug + Default + Shareable);
    fields!(trees::CompareOptions { shared: bool, quartets: Option<bool> });
    implements!(trees::Comparison: Clone + Debug + PartialEq + Shareable);
    fields!(trees::Comparison { leaves: usize, rf: usize, nrf: f64, quartets: Option<u64>, branch_score: Option<f64> });
    let _: fn(&Tree, &Tree, &trees::CompareOptions, &Context) -> Result<trees::Comparison> = trees::compare;
    implements!(trees::ConsensusRule: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(trees::ConsensusRule: Majority, Strict, Greedy);
    let _: fn(&[Tree], trees::ConsensusRule, &Context) -> Result<Tree> = trees::consensus;
    let _: fn(&Taxa, bool, &Context) -> Result<Vec<Tree>> = trees::all_trees;
    let _: fn(usize, bool, &Context) -> Result<String> = trees::count_trees;
    let _: fn(&Tree, &Context) -> Result<Tree> = trees::midpoint;
    implements!(trees::Move: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(trees::Move: Nni, Spr);
    let _: fn(&Tree, trees::Move, bool, &Context) -> Result<Vec<Tree>> = trees::neighbors;
    implements!(trees::RandomTreeOptions: Clone + Debug + Default + Shareable);
    fields!(trees::RandomTreeOptions { clock: bool, height: f64 });
    let _: fn(usize, &trees::RandomTreeOptions, &Context) -> Result<Tree> = trees::random_tree;
    implements!(trees::LadderOrder: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(trees::LadderOrder: Ascending, Descending);
    let _: fn(&Tree, &[String], &Context) -> Result<Tree> = trees::clade;
    let _: fn(&Tree, trees::LadderOrder) -> Tree = trees::ladderize;
    let _: fn(&Tree) -> Tree = trees::unroot;
    let _: fn(&Tree, &[String], &Context) -> Result<Tree> = trees::root;
    implements!(trees::SupportKind: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(trees::SupportKind: Felsenstein, Transfer);
    let _: fn(&Tree, &[Tree], trees::SupportKind, &Context) -> Result<Tree> = trees::support;
};

const _: fn() = || {
    implements!(Context: Clone + Debug + Shareable);
    let _: fn(u64) -> Context = Context::new;
    let _: fn(&Context) -> Monitor = Context::monitor;
    implements!(Message: Clone + Debug + Eq + Shareable);
    fields!(Message { severity: Severity, text: String });
    implements!(Monitor: Clone + Debug + Default + Shareable);
    let _: fn(&Monitor) = Monitor::cancel;
    let _: fn(&Monitor) -> Vec<Message> = Monitor::take_messages;
    implements!(Severity: Copy + Debug + Eq + Hash + Display + Shareable);
    variants!(Severity: Note, Warning);
    implements!(Error: Clone + Debug + std::error::Error + Display + Shareable);
    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(&Error) -> Option<&str> = Error::hint;
    implements!(ErrorKind: Copy + Debug + Eq + Shareable);
    variants!(ErrorKind: Invalid, Io, Limit, Interrupted, ClosedPipe, Bug);
    let _: Result<()> = Ok::<(), Error>(());
    let _: Result<(), String> = Ok::<(), String>(());
    implements!(Diagnostic: Clone + Debug + Display + std::error::Error + Shareable);
    let _: fn(&Diagnostic) -> &Error = Diagnostic::error;
    let _: fn(&Diagnostic) -> usize = Diagnostic::line;
    implements!(Session: Debug + Default + Send);
    let _: fn(&mut Session, u32) = Session::set_seed;
    let _: for<'a> fn(&'a Session, &str) -> Option<&'a Value> = Session::get;
    let _: fn(&Session) -> Monitor = Session::monitor;
    let _: fn(&mut Session, &str) -> Result<Vec<Value>, Diagnostic> = Session::run;
    let _: fn() -> Session = Session::new;
    implements!(Value: From<Alignment> + From<Arc<Alignment>> + From<Sequences> + From<Arc<Sequences>>);
    implements!(Value: From<Distances> + From<Arc<Distances>> + From<Table> + From<Arc<Table>>);
    implements!(Value: From<Tree> + From<Arc<Tree>> + From<Graph> + From<Arc<Graph>>);
    implements!(Value: From<Clustering> + From<Arc<Clustering>> + From<Verdict> + From<Arc<Verdict>>);
    implements!(Value: From<bool> + From<f64> + From<usize> + From<&'static str>);
    implements!(Value: From<String> + From<&'static Taxa> + From<formats::Content> + Clone);
    implements!(Value: Debug + Send + Sync);
    let _: fn(&Value, &str) -> Result<Value> = Value::field;
    let _: fn(&Value) -> Option<&Taxa> = Value::taxa;
    let _: fn(&Value) -> Option<f64> = Value::as_number;
    let _: fn(&Value) -> Option<bool> = Value::as_bool;
    let _: fn(&Value) -> Option<&str> = Value::as_str;
    let _: fn(&Value) -> Option<&[Value]> = Value::as_list;
    let _: fn(&Value) -> Option<&Tree> = Value::as_tree;
    let _: fn(&Value) -> Result<String> = Value::to_json;
};
