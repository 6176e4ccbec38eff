//! The groups of commands.

use crate::named::{Named, named_enum};

named_enum! {
    /// A section of the help and the manual; its word is a `help` topic.
    pub(crate) enum Family {
        Data = "data",
        Distances = "distance",
        DistanceTrees = "distance_trees",
        Characters = "characters",
        Likelihood = "models",
        Trees = "trees",
        Clustering = "clustering",
        Output = "output",
        Basics = "basics",
    }
}

impl Family {
    /// The group of a `help` topic, by its own word or by one that it had in a release.
    pub(crate) fn of_topic(word: &str) -> Option<Self> {
        let former = [("measures", Self::Distances), ("building", Self::DistanceTrees), ("keeping", Self::Output)];
        let by_former_word = former.into_iter().find(|(former, _)| former.eq_ignore_ascii_case(word));
        Self::from_name(word).or(by_former_word.map(|(_, family)| family))
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Data => "Data",
            Self::Distances => "Distances",
            Self::DistanceTrees => "Trees from distances",
            Self::Characters => "Characters",
            Self::Likelihood => "Likelihood",
            Self::Trees => "Working with trees",
            Self::Clustering => "Clustering",
            Self::Output => "Figures, traces and records of your work",
            Self::Basics => "Numbers, lists and strings",
        }
    }
}
