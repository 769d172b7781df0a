//! Draws Ouro's logo, the flower x² + y² < 0.5 − 0.45·cos(10·atan2(y, x)).
//!
//! `cargo run --example logo > assets/logo.svg`

use std::f64::consts::TAU;

use ouro::core::{Dif, Error};

/// Bézier arcs in the outline, twelve to a petal.
const ARCS: u32 = 120;
const STEP: f64 = TAU / ARCS as f64;

/// The outline's point at `angle`, moved along its tangent by `lead` radians.
fn outline(angle: f64, lead: f64) -> Result<String, Error> {
    let angle = Dif::variable(angle);
    let radius = ((&angle * 10.0).cos() * -0.45 + 0.5).sqrt() * 100.0;
    let moved = |coordinate: Dif<f64>| Ok(coordinate.term(0)? + lead * coordinate.term(1)?);
    Ok(format!("{:.2},{:.2}", moved(&radius * angle.cos())?, moved(&radius * angle.sin())?))
}

fn main() -> Result<(), Error> {
    println!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='-100 -100 200 200' width='200' height='200'>");
    println!("<title>Ouro</title>");
    println!("<path fill='#d9962b' d='M{}", outline(0.0, 0.0)?);
    for arc in 0..ARCS {
        let (from, to) = (f64::from(arc) * STEP, f64::from(arc + 1) * STEP);
        println!("C{} {} {}", outline(from, STEP / 3.0)?, outline(to, -STEP / 3.0)?, outline(to, 0.0)?);
    }
    println!("Z'/>\n</svg>");
    Ok(())
}
