//! A function on 0 to 1, baked into a table of cubic Hermite pieces.
//!
//! The pieces are as short as the function needs, so a kink or a root costs a few more of them and
//! no accuracy. Reading never allocates.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The range is cut into this many equal cells. Each starts a new piece, so a look-up searches only one cell.
const CELLS: usize = 64;
const MAX_PIECES: usize = 1 << 14;
/// A piece that errs by less than this is accepted, and then split once more.
const TOLERANCE: f64 = 1e-6;
/// For values above this, the tolerance is relative, as an `f32` could not keep an absolute one.
const LARGE: f64 = 8.0;
const LARGEST: f64 = 1e30;
/// The share of its width at which a piece is tested and split. The middle would miss a wave that fits the
/// cells exactly.
const SPLIT: f64 = 0.472_135_955;
const NARROWEST: f64 = 1e-14;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Curve {
    /// Where each piece starts. The last is the point 1 alone.
    starts: Vec<f32>,
    /// Each piece's cubic, in the distance from its start.
    cubics: Vec<Cubic>,
    /// The first piece of each cell, then that of the point 1, then the number of pieces.
    #[serde(with = "serde_big_array::BigArray")]
    cells: [u32; CELLS + 2],
    /// Single points, in order, at which the function is not what the pieces around them say.
    pins: Vec<(f32, f64)>,
    is_identity: bool,
}

/// Why a function could not be baked, and the x at which that showed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    NotANumber(f64),
    Pole(f64),
    TooRough(f64),
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (words, x) = match *self {
            Self::NotANumber(x) => ("has no value at", x),
            Self::Pole(x) => ("has a pole, or passes 1e30, at", x),
            Self::TooRough(x) => ("changes too fast for its table by", x),
        };
        write!(formatter, "the curve {words} x = {}", (x * 1e6).round() / 1e6)
    }
}

impl Curve {
    /// Bakes a function that gives its value and slope. A slope that does not exist may be NaN.
    pub fn from_fn(mut function: impl FnMut(f64) -> (f64, f64)) -> Result<Self, Fault> {
        Self::bake(&mut function)
    }

    /// The value at `x`, which is clamped to 0 to 1. Always finite.
    pub fn at(&self, x: f32) -> f32 {
        self.value(x.into()) as f32
    }

    /// [`Curve::at`] in double precision.
    pub fn value(&self, x: f64) -> f64 {
        if let Ok(index) = self.pins.binary_search_by(|pin| pin.0.total_cmp(&(x as f32))) {
            return self.pins[index].1;
        }
        let (cubic, offset) = self.piece(x);
        cubic.value(offset)
    }

    /// Makes the curve have `value` at exactly `x`. The pieces alone may miss it, if `x` lies on a jump.
    pub fn pin(&mut self, x: f32, value: f64) {
        let is_wrong =
            (self.value(x.into()) - value).abs() > 100.0 * TOLERANCE * (value.abs() / LARGE).max(1.0);
        if is_wrong && value.abs() <= LARGEST {
            self.pins.insert(self.pins.partition_point(|pin| pin.0 < x), (x, value));
            self.is_identity = false;
        }
    }

    /// Whether this is the curve `x`, so that reading it can be skipped.
    pub fn is_identity(&self) -> bool {
        self.is_identity
    }

    /// The points at which the curve may be at its highest or lowest, in order.
    pub fn turning_points(&self) -> impl Iterator<Item = f32> {
        let within_pieces = self.starts.windows(2).zip(&self.cubics).flat_map(|(ends, cubic)| {
            let level = cubic.level_points().map(|offset| ends[0] + offset as f32);
            std::iter::once(ends[0]).chain(level.into_iter().filter(|&x| ends[0] < x && x < ends[1]))
        });
        let mut points: Vec<_> = within_pieces.chain([1.0]).collect();
        points.extend(self.pins.iter().flat_map(|&(x, _)| [x.next_down().max(0.0), x, x.next_up().min(1.0)]));
        points.sort_by(f32::total_cmp);
        points.into_iter()
    }

    /// The curve that lies `share` of the way from this one to `other`.
    pub fn blend(&self, other: &Self, share: f64) -> Self {
        let mix = |own: f64, other: f64| own + share * (other - own);
        let merged = |mut places: Vec<f32>| {
            places.sort_by(f32::total_cmp);
            places.dedup();
            places
        };
        let starts = merged([&self.starts[..], &other.starts].concat());
        let cubic = |&start: &f32| {
            let [own, other] = [self, other].map(|curve| {
                let (cubic @ &Cubic([_, b, c, d]), t) = curve.piece(start.into());
                [cubic.value(t), b + t * (2.0 * c + 3.0 * d * t), c + 3.0 * d * t, d]
            });
            Cubic(std::array::from_fn(|power| mix(own[power], other[power])))
        };
        let pins = merged(self.pins.iter().chain(&other.pins).map(|pin| pin.0).collect());
        Self {
            cubics: starts.iter().map(cubic).collect(),
            cells: std::array::from_fn(|cell| {
                starts.partition_point(|&start| start < cell as f32 / CELLS as f32) as u32
            }),
            pins: pins.into_iter().map(|x| (x, mix(self.value(x.into()), other.value(x.into())))).collect(),
            is_identity: false,
            starts,
        }
    }

    fn piece(&self, x: f64) -> (&Cubic, f64) {
        // Unlike `clamp`, this reads NaN as 0.
        let x = if x > 0.0 { x.min(1.0) } else { 0.0 };
        let cell = (x * CELLS as f64) as usize;
        let (first, end) = (self.cells[cell] as usize, self.cells[cell + 1] as usize);
        let index = first + self.starts[first + 1..end].partition_point(|&start| f64::from(start) <= x);
        (&self.cubics[index], x - f64::from(self.starts[index]))
    }

    fn bake(function: &mut Function<'_>) -> Result<Self, Fault> {
        let mut curve = Self {
            starts: Vec::new(),
            cubics: Vec::new(),
            cells: [0; CELLS + 2],
            pins: Vec::new(),
            is_identity: false,
        };
        let mut left = Point::sample(function, 0.0)?;
        for cell in 1..=CELLS {
            let right = Point::sample(function, cell as f64 / CELLS as f64)?;
            curve.refine(function, left, right)?;
            curve.cells[cell] = curve.starts.len() as u32;
            left = right;
        }
        let is_diagonal = |(&start, cubic): (&f32, &Cubic)| cubic.0 == [f64::from(start), 1.0, 0.0, 0.0];
        curve.is_identity = curve.starts.iter().zip(&curve.cubics).all(is_diagonal);
        curve.starts.push(1.0);
        curve.cubics.push(Cubic([left.value, 0.0, 0.0, 0.0]));
        curve.cells[CELLS + 1] = curve.starts.len() as u32;
        curve.starts.shrink_to_fit();
        curve.cubics.shrink_to_fit();
        Ok(curve)
    }

    fn refine(&mut self, function: &mut Function<'_>, left: Point, right: Point) -> Result<(), Fault> {
        if self.starts.len() > MAX_PIECES {
            return Err(Fault::TooRough(left.x));
        }
        let width = right.x - left.x;
        let x = f64::from((left.x + SPLIT * width) as f32);
        if x <= left.x || x >= right.x || width < NARROWEST {
            rule_out_pole(function, left, right)?;
            self.push(Point { slope: f64::NAN, ..left }, Point { slope: f64::NAN, ..right });
            return Ok(());
        }
        let (middle, cubic) = (Point::sample(function, x)?, Cubic::through(left, right));
        let tolerance = TOLERANCE * (middle.value.abs() / LARGE).max(1.0);
        let value_error = (cubic.value(x - left.x) - middle.value).abs();
        // The slope's error is weighted so that a faint kink cannot pass both this test and the value's.
        let slope_error = 3.0 * width * (cubic.slope(x - left.x) - middle.slope).abs();
        // `max` passes over a slope that is NaN.
        if value_error.max(slope_error) <= tolerance {
            self.push(left, middle);
            self.push(middle, right);
            return Ok(());
        }
        self.refine(function, left, middle)?;
        self.refine(function, middle, right)
    }

    fn push(&mut self, left: Point, right: Point) {
        self.starts.push(left.x as f32);
        self.cubics.push(Cubic::through(left, right));
    }
}

type Function<'a> = dyn FnMut(f64) -> (f64, f64) + 'a;

/// Fails if there is a pole in a gap that is too narrow to split, by bisecting towards the steeper end. A
/// jump or a cusp stays near the values at the ends, while a pole leaves them far behind.
fn rule_out_pole(function: &mut Function<'_>, mut left: Point, mut right: Point) -> Result<(), Fault> {
    let (centre, reach) = (0.5 * (left.value + right.value), (left.value - right.value).abs() + 0.5);
    for _ in 0..20 {
        let middle = Point::sample(function, 0.5 * (left.x + right.x))?;
        if (middle.value - centre).abs() > reach + 1e-3 * centre.abs() {
            return Err(Fault::Pole(middle.x));
        }
        if left.slope.abs() > right.slope.abs() { right = middle } else { left = middle }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    value: f64,
    slope: f64,
}

impl Point {
    fn sample(function: &mut Function<'_>, x: f64) -> Result<Self, Fault> {
        match function(x) {
            (value, _) if value.is_nan() => Err(Fault::NotANumber(x)),
            (value, _) if value.abs() > LARGEST => Err(Fault::Pole(x)),
            (value, slope) => {
                Ok(Self { x, value, slope: if slope.abs() <= LARGEST { slope } else { f64::NAN } })
            }
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Cubic([f64; 4]);

impl Cubic {
    /// The Hermite cubic between two points. The chord's slope stands in for a slope that does not exist.
    fn through(left: Point, right: Point) -> Self {
        let width = right.x - left.x;
        let chord = (right.value - left.value) / width;
        let [start, end] = [left.slope, right.slope].map(|slope| if slope.is_nan() { chord } else { slope });
        let (bend, twist) = (3.0 * chord - 2.0 * start - end, start + end - 2.0 * chord);
        Self([left.value, start, bend / width, twist / (width * width)])
    }

    fn value(&self, offset: f64) -> f64 {
        let [a, b, c, d] = self.0;
        a + offset * (b + offset * (c + offset * d))
    }

    fn slope(&self, offset: f64) -> f64 {
        let [_, b, c, d] = self.0;
        b + offset * (2.0 * c + offset * 3.0 * d)
    }

    /// The offsets at which the slope is zero, or NaN.
    fn level_points(&self) -> [f64; 2] {
        let [_, b, c, d] = self.0;
        let q = -(c + (c * c - 3.0 * b * d).sqrt().copysign(c));
        [b / q, q / (3.0 * d)]
    }
}
