//! The standard exponential and normal, by Marsaglia and Tsang's ziggurat.
//!
//! The density is covered by a stack of rectangles of equal area. A draw picks one and a point
//! along it, and over 99% of such points lie under the next rectangle up, and so under the curve.

use super::source::Bits;

const LAYERS: usize = 512;

/// Layer `i` is `width[i]` wide, and spans the heights from `floor[i]` to `floor[i + 1]`. Layer 0
/// is wider than the curve: the part beyond `width[1]` stands for the tail.
struct Ziggurat {
    width: [f64; LAYERS + 1],
    floor: [f64; LAYERS + 1],
    /// The width over 2^53, which spares a draw one multiplication and is exact.
    step: [f64; LAYERS],
}

// The figures are where the tail begins, the density there, and the area of a layer: the only
// ones for which the top layer ends at the peak.
static EXPONENTIAL: Ziggurat = Ziggurat::build(
    Curve::Exponential,
    8.481739963222731,
    2.0721783744635918e-4,
    1.9647856504077356e-3,
);
static NORMAL: Ziggurat =
    Ziggurat::build(Curve::Normal, 3.852046150368391, 5.996707686392912e-4, 2.456766351541356e-3);

#[derive(Clone, Copy)]
enum Curve {
    Exponential,
    Normal,
}

impl Ziggurat {
    const fn build(curve: Curve, tail: f64, height: f64, area: f64) -> Self {
        let (mut width, mut floor) = ([0.0; LAYERS + 1], [1.0; LAYERS + 1]);
        (width[0], floor[0]) = (area / height, 0.0);
        (width[1], floor[1]) = (tail, height);
        let mut layer = 2;
        while layer < LAYERS {
            floor[layer] = floor[layer - 1] + area / width[layer - 1];
            width[layer] = match curve {
                Curve::Exponential => -ln(floor[layer]),
                Curve::Normal => sqrt(-2.0 * ln(floor[layer]), width[layer - 1]),
            };
            layer += 1;
        }
        let mut step = [0.0; LAYERS];
        while layer > 0 {
            layer -= 1;
            step[layer] = width[layer] * (f64::EPSILON / 2.0);
        }
        Self { width, floor, step }
    }

    /// The layer and the distance along it, from separate bits of a word.
    #[inline]
    fn point(&self, word: u64) -> (usize, f64) {
        let layer = word as usize % LAYERS;
        (layer, (word >> 11) as i64 as f64 * self.step[layer])
    }

    fn height_in(&self, layer: usize, bits: &mut Bits<'_>) -> f64 {
        self.floor[layer] + bits.unit() * (self.floor[layer + 1] - self.floor[layer])
    }
}

/// The logarithm of a fraction, for tables built by the compiler.
const fn ln(mut x: f64) -> f64 {
    let mut doublings = 0.0;
    while x < 0.7 {
        (x, doublings) = (2.0 * x, doublings + 1.0);
    }
    // The series of 2 atanh z, smallest term first.
    let z = (x - 1.0) / (x + 1.0);
    let (mut sum, mut odd) = (0.0, 23.0);
    while odd > 0.0 {
        (sum, odd) = (sum * z * z + 1.0 / odd, odd - 2.0);
    }
    2.0 * z * sum - doublings * std::f64::consts::LN_2
}

/// Newton's method, down from a `root` that is too large.
const fn sqrt(x: f64, mut root: f64) -> f64 {
    loop {
        let next = 0.5 * (root + x / root);
        if next >= root {
            return root;
        }
        root = next;
    }
}

/// What one word makes of an exponential with mean 1.
#[derive(Clone, Copy)]
pub(crate) struct Exponential {
    layer: usize,
    x: f64,
}

impl Exponential {
    #[inline]
    pub fn of(word: u64) -> Exponential {
        let (layer, x) = EXPONENTIAL.point(word);
        Exponential { layer, x }
    }

    /// Its value, unless that takes more words.
    #[inline]
    pub fn value(self) -> Option<f64> {
        (self.x < EXPONENTIAL.width[self.layer + 1]).then_some(self.x)
    }

    /// Its value, if it does.
    #[inline]
    pub fn at_edge(self, bits: Bits<'_>) -> f64 {
        exponential_edge(bits, self.layer, self.x)
    }
}

impl Bits<'_> {
    /// Exponential with mean 1.
    #[inline]
    pub(crate) fn exponential(&mut self) -> f64 {
        let point = Exponential::of(self.word());
        point.value().unwrap_or_else(|| point.at_edge(self.lend()))
    }

    /// Normal with mean 0 and standard deviation 1.
    #[inline]
    pub(crate) fn normal(&mut self) -> f64 {
        let word = self.word();
        let (layer, x) = NORMAL.point(word);
        let size = if x < NORMAL.width[layer + 1] { x } else { normal_edge(self.lend(), layer, x) };
        // Bit 10 chose neither the layer nor the distance, so it gives the sign, with no branch.
        f64::from_bits(size.to_bits() | (word >> 10) << 63)
    }
}

#[cold]
#[inline(never)]
fn exponential_edge(mut bits: Bits<'_>, layer: usize, x: f64) -> f64 {
    if layer == 0 {
        // The tail is the whole distribution again.
        EXPONENTIAL.width[1] + bits.exponential()
    } else if EXPONENTIAL.height_in(layer, &mut bits) < libm::exp(-x) {
        x
    } else {
        bits.exponential()
    }
}

#[cold]
#[inline(never)]
fn normal_edge(mut bits: Bits<'_>, layer: usize, x: f64) -> f64 {
    if layer == 0 {
        let tail = NORMAL.width[1];
        loop {
            let beyond = bits.exponential() / tail;
            if 2.0 * bits.exponential() > beyond * beyond {
                return tail + beyond;
            }
        }
    } else if NORMAL.height_in(layer, &mut bits) < libm::exp(-0.5 * x * x) {
        x
    } else {
        bits.normal().abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_covers(table: &Ziggurat, density: fn(f64) -> f64, beyond: fn(f64) -> f64) {
        let area = table.width[1] * density(table.width[1]) + beyond(table.width[1]);
        for layer in 0..LAYERS {
            let height = table.floor[layer + 1] - table.floor[layer];
            assert!((table.width[layer] * height / area - 1.0).abs() < 1e-10, "layer {layer}");
            let corner = density(table.width[layer + 1]) / table.floor[layer + 1];
            assert!((corner - 1.0).abs() < 1e-13, "layer {layer}");
        }
    }

    #[test]
    fn layers_have_equal_areas_and_corners_on_the_curve() {
        assert_covers(&EXPONENTIAL, |x| (-x).exp(), |x| (-x).exp());
        let beyond = |x| std::f64::consts::FRAC_PI_2.sqrt() * libm::erfc(x / 2f64.sqrt());
        assert_covers(&NORMAL, |x| (-0.5 * x * x).exp(), beyond);
    }

    /// So few draws come this way that a test of fit would not notice a fault here.
    #[test]
    fn a_point_at_the_edge_is_kept_as_often_as_it_lies_under_the_curve() {
        type Edge = fn(Bits<'_>, usize, f64) -> f64;
        let check = |table: &Ziggurat, edge: Edge, density: fn(f64) -> f64| {
            let mut source = crate::data::generator::Generators::new(1);
            for layer in [1, 200, LAYERS - 1] {
                let x = 0.25 * table.width[layer] + 0.75 * table.width[layer + 1];
                let (low, high) = (density(table.width[layer]), density(table.width[layer + 1]));
                let kept = (0..20_000).filter(|_| edge(source.own(), layer, x) == x).count();
                let share = (density(x) - low) / (high - low);
                assert!((kept as f64 / 20_000.0 - share).abs() < 0.012, "layer {layer}: {kept}");
            }
        };
        check(&EXPONENTIAL, exponential_edge, |x| (-x).exp());
        check(&NORMAL, normal_edge, |x| (-0.5 * x * x).exp());
    }
}
