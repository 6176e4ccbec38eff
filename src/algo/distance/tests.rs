use super::*;
use crate::testing::{alignment, context};

fn distance(rows: &[&str], model: Model, gamma: Option<f64>) -> f64 {
    let options = Options { model: Some(model), gamma, undefined: Undefined::Error, ..Options::default() };
    site_distances(&alignment(rows), &options, &context()).unwrap().get(0, 1)
}

const PAIR: [&str; 2] = ["AAAAAAAACCCCCCGGGTTTTTACGTAACC-N", "AAAAAGGCCCCCTAGGGTTTTCACGTAACCAA"];

#[test]
fn corrections_agree_with_ape() {
    for (model, gamma, wanted) in [
        (Model::Jc69, None, 0.232616196228),
        (Model::Jc69, Some(0.5), 0.322314049587),
        (Model::K80, None, 0.238507764964),
        (Model::K80, Some(0.5), 0.353920118343),
        (Model::F81, None, 0.233933696599),
        (Model::F81, Some(0.5), 0.328437026499),
        (Model::F84, None, 0.241957809999),
        (Model::Tn93, None, 0.241969713440),
        (Model::Tn93, Some(0.5), 0.373263241989),
    ] {
        assert!((distance(&PAIR, model, gamma) - wanted).abs() < 1e-9, "{model}: {}", distance(&PAIR, model, gamma));
    }
}

#[test]
fn uncorrected_and_two_state_distances() {
    assert_eq!([Model::Hamming, Model::P].map(|model| distance(&PAIR, model, None)), [6.0, 0.2]);
    assert!((distance(&PAIR, Model::Poisson, None) + 0.8f64.ln()).abs() < 1e-12);
    assert!((distance(&["00000", "00001"], Model::Cf, None) + 0.5 * 0.6f64.ln()).abs() < 1e-12);
}

#[test]
fn absent_bases_break_no_model() {
    for model in [Model::F81, Model::F84, Model::Tn93] {
        assert_eq!(distance(&["AAAA", "AAAA"], model, None), 0.0, "{model}");
        // With two equally common bases, each is the two-state distance.
        for rows in [["AAAAACCCCC", "AAAACCCCCA"], ["AAAAAGGGGG", "AAAAGGGGGA"]] {
            assert!((distance(&rows, model, None) + 0.5 * 0.6f64.ln()).abs() < 1e-12, "{model} {rows:?}");
        }
    }
}

#[test]
fn undefined_pairs_are_filled_with_one_warning() {
    let cx = context();
    let distances =
        site_distances(&alignment(&["AAAA----", "AACC----", "CCCA----", "----ACGT"]), &Options::default(), &cx)
            .unwrap();
    assert_eq!([distances.get(0, 2), distances.get(3, 1)], [2.0 * distances.get(0, 1); 2]);
    let messages = cx.monitor().take_messages();
    assert_eq!(messages.len(), 1);
    assert!(
        messages[0].text.starts_with("5 pairs have an undefined distance, first `t1` and `t3`: they are saturated"),
        "{messages:?}"
    );
}

#[test]
fn complete_deletion_takes_a_site_from_every_pair() {
    let options = Options { model: Some(Model::P), gaps: Gaps::Complete, ..Options::default() };
    assert_eq!(
        site_distances(&alignment(&["AACC", "ATCG", "A-CC"]), &options, &context()).unwrap().get(0, 1),
        1.0 / 3.0
    );
}

#[test]
fn a_saturated_pair_is_never_nearer_than_the_share_of_sites_at_which_it_differs() {
    let near = "A".repeat(19) + "C";
    let rows = ["A".repeat(20), near, "G".repeat(16) + "AAAA"];
    let distances = site_distances(&alignment(&rows.each_ref().map(String::as_str)), &Options::default(), &context());
    let distances = distances.unwrap();
    assert_eq!([distances.get(0, 2), distances.get(1, 2)], [2.0 * 0.85; 2]);
}
