//! Yang's discrete gamma distribution of rates among sites.

use statrs::function::gamma::{gamma_lr, ln_gamma};

/// Below this the incomplete gamma function cannot tell rates apart.
const SLOWEST: f64 = 1e-14;

/// The mean rate in each of `categories` equally likely slices of a gamma distribution with mean 1.
pub(super) fn mean_rates(shape: f64, categories: usize) -> Vec<f64> {
    // The part of the mean that lies below x is the distribution function of the next shape up.
    let mean_below = |slice: usize| match slice {
        0 => 0.0,
        _ if slice == categories => 1.0,
        _ => gamma_lr(shape + 1.0, quantile(shape, slice as f64 / categories as f64)),
    };
    let bounds: Vec<f64> = (0..=categories).map(mean_below).collect();
    bounds.windows(2).map(|pair| (pair[1] - pair[0]).max(SLOWEST) * categories as f64).collect()
}

/// For a scale of 1, by Newton-Raphson on the logarithm, within bounds that close in on it.
fn quantile(shape: f64, share: f64) -> f64 {
    const MOST_STEPS: usize = 80;
    let mut low = -60.0;
    let mut high = (10.0 * shape + 50.0).ln();
    let normalizer = ln_gamma(shape);
    let near_zero = (share.ln() + normalizer + shape.ln()) / shape;
    let mut place = if shape < 2.0 { near_zero.clamp(low, high) } else { shape.ln() };
    for _ in 0..MOST_STEPS {
        let excess = gamma_lr(shape, place.exp()) - share;
        if excess < 0.0 {
            low = place
        } else {
            high = place
        }
        let step = excess / (shape * place - place.exp() - normalizer).exp();
        if step.abs() < 1e-9 {
            return (place - step).exp();
        }
        place = if (low..high).contains(&(place - step)) { place - step } else { f64::midpoint(low, high) };
        if high - low < 1e-14 {
            break;
        }
    }
    place.exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rates_are_those_that_yang_published() {
        for (found, expected) in mean_rates(0.5, 4).iter().zip([0.0334, 0.2519, 0.8203, 2.8944]) {
            assert!((found - expected).abs() < 5e-5, "{found}");
        }
    }

    #[test]
    fn extreme_shapes_give_rising_rates_with_mean_one() {
        for shape in [0.001, 0.02, 1.0, 1000.0, 10_000.0] {
            let rates = mean_rates(shape, 8);
            assert!(rates.is_sorted() && (rates.iter().sum::<f64>() - 8.0).abs() < 1e-9, "{rates:?}");
        }
    }
}
