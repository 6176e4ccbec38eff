//! Weights and costs as whole numbers, so that searches add and compare them exactly.

/// Numbers as multiples of one unit.
#[derive(Clone, Debug)]
pub(super) struct Multiples {
    pub(super) counts: Vec<u32>,
    pub(super) unit: f64,
    /// If not, the counts were rounded down.
    pub(super) is_exact: bool,
}

impl Multiples {
    /// Finds the largest unit that divides all the numbers, or else one that gives the largest the count `most`.
    pub(super) fn new(numbers: &[f64], most: u32) -> Self {
        const NOISE: f64 = 1e-13;
        let largest = numbers.iter().copied().fold(0.0, f64::max);
        let largest = if largest == 0.0 { 1.0 } else { largest.max(f64::MIN_POSITIVE * 1e20) };
        let finest = largest / f64::from(most);
        let euclid = |mut a: f64, mut b: f64| {
            while b > finest / 2.0 {
                (a, b) = (b, (a - (a / b).round() * b).abs());
            }
            largest / (largest / a).round()
        };
        let unit = numbers.iter().fold(largest, |unit, &number| euclid(unit, number));
        let divides = |number: &f64| ((number / unit).round() * unit - number).abs() <= NOISE * number;
        if unit >= finest && numbers.iter().all(divides) {
            let counts = numbers.iter().map(|number| (number / unit).round() as u32).collect();
            return Self { counts, unit, is_exact: true };
        }
        Self { counts: numbers.iter().map(|number| (number / finest) as u32).collect(), unit: finest, is_exact: false }
    }

    /// The count for one of the numbers, or for a sum of them.
    pub(super) fn count_of(&self, number: f64) -> u32 {
        if self.is_exact { (number / self.unit).round() as u32 } else { (number / self.unit) as u32 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_become_small_whole_numbers() {
        let thirds = Multiples::new(&[1.0, 1.0 / 3.0, 0.0, 2.5, 0.1], 1 << 20);
        assert_eq!((thirds.counts, thirds.is_exact), (vec![30, 10, 0, 75, 3], true));
    }

    #[test]
    fn other_numbers_are_rounded_down() {
        let roots = Multiples::new(&[2f64.sqrt(), 2.0, 1e-30], 1000);
        assert_eq!((roots.counts, roots.is_exact), (vec![707, 1000, 0], false));
    }
}
