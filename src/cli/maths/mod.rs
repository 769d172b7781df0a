//! The commands that read a formula: `series`, `derive`, `curve` and `wkb`.

mod decimal;
mod plot;

use std::io::Write;
use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;

use self::decimal::decimal;
use super::{console, outputs};
use crate::Error;
use crate::lang::{self, Listing, Point};

const MAX_POINTS: u64 = 1_000_000;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Print a formula's power series at 0, one coefficient a line
    #[command(after_help = "Example:\n  ouro series 'w where w = integral(1, w)' --terms 5")]
    Series {
        /// A formula in x
        #[arg(allow_hyphen_values = true)]
        formula: String,
        /// How many coefficients
        #[arg(long, value_name = "N", default_value_t = 10, value_parser = term_count())]
        terms: usize,
    },
    /// Print a formula's value at a point, then its derivatives, one a line
    #[command(after_help = "Example:\n  ouro derive 'sin(x)/x' --at 0 --terms 5")]
    Derive {
        /// A formula in x
        #[arg(allow_hyphen_values = true)]
        formula: String,
        /// The point, such as 2, -1/3 or pi/2
        #[arg(long, value_name = "X", default_value = "0", allow_hyphen_values = true)]
        at: String,
        /// How many lines, the value included
        #[arg(long, value_name = "N", default_value_t = 10, value_parser = term_count())]
        terms: usize,
    },
    /// Bake a curve over 0 to 1, as the instrument does, and print it as CSV
    #[command(after_help = "Example:\n  ouro curve 'unit(lambert)' --points 5 --plot lambert.svg")]
    Curve {
        /// A formula in x, or a curve's name
        #[arg(allow_hyphen_values = true, required_unless_present = "list")]
        formula: Option<String>,
        /// How many evenly spaced points, both ends included
        #[arg(long, value_name = "N", default_value_t = 11)]
        #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(2..=MAX_POINTS))]
        points: usize,
        /// Also draw the curve
        #[arg(long, value_name = "OUT.svg")]
        plot: Option<PathBuf>,
        /// List the named curves instead
        #[arg(long, conflicts_with_all = ["formula", "points", "plot"])]
        list: bool,
    },
    /// Print the WKB series of ε²y″ = Q(x)·y at a point, as CSV
    ///
    /// The solution is y = exp(S₀/ε + U + εV). Row n has the coefficients of ε^(2n) in S₀′, U′ and V′.
    #[command(after_help = "Example:\n  ouro wkb x --at 1 --terms 4")]
    Wkb {
        /// A formula in x that is positive at the point
        #[arg(value_name = "Q", allow_hyphen_values = true)]
        formula: String,
        /// The point, such as 2, -1/3 or pi/2
        #[arg(long, value_name = "X", allow_hyphen_values = true)]
        at: String,
        /// How many rows
        #[arg(long, value_name = "N", default_value_t = 4, value_parser = term_count())]
        terms: usize,
    },
}

fn term_count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=lang::MAX_TERMS as u64)
}

pub(super) fn run(command: Command, out: &mut dyn Write) -> Result<(), Error> {
    let point = |text: &str| Point::parse(text).map_err(|error| Error::from(error).within("--at"));
    let texts = match &command {
        Command::Derive { formula, at, .. } | Command::Wkb { formula, at, .. } => vec![formula, at],
        Command::Series { formula, .. } => vec![formula],
        Command::Curve { formula, .. } => formula.iter().collect(),
    };
    texts.into_iter().flat_map(|text| lang::warnings(text)).for_each(console::warn);
    match command {
        Command::Series { formula, terms } => print_listing(out, &lang::series(&formula, terms)?),
        Command::Derive { formula, at, terms } => {
            print_listing(out, &lang::derivatives(&formula, &point(&at)?, terms)?)
        }
        Command::Wkb { formula, at, terms } => {
            let columns = lang::wkb(&formula, &point(&at)?, terms)?;
            warn_of_rounding(columns.iter().filter_map(Listing::first_in_doubt).min());
            let [s0, u, v] = columns.map(|column| column.terms);
            let rows = (0..terms).map(|n| format!("{n},{},{},{}", s0[n], u[n], v[n]));
            print(out, std::iter::once("n,s0_slope,u_slope,v_slope".into()).chain(rows))
        }
        Command::Curve { formula: None, .. } => print(
            out,
            lang::NAMED_CURVES.iter().map(|curve| format!("{:<13}{}", curve.name, curve.description)),
        ),
        Command::Curve { formula: Some(formula), points, plot, .. } => {
            let curve = lang::bake_curve(&formula)?;
            if let Some(path) = plot {
                outputs::write(vec![(
                    outputs::SVG.create(&path, &[])?,
                    plot::svg(&formula, &curve).into_bytes(),
                )])?;
            }
            let xs = (0..points).map(|index| index as f64 / (points - 1) as f64);
            let rows = xs.map(|x| format!("{x},{}", decimal(curve.value(x), 10)));
            print(out, std::iter::once("x,y".into()).chain(rows))
        }
    }
}

fn print_listing(out: &mut dyn Write, listing: &Listing) -> Result<(), Error> {
    warn_of_rounding(listing.first_in_doubt());
    print(out, listing.terms.iter().cloned())
}

fn warn_of_rounding(first_in_doubt: Option<usize>) {
    match first_in_doubt {
        None => {}
        Some(0) => console::warn("not even the first term is safe from rounding error"),
        Some(1) => console::warn("only the first term is safe from rounding error"),
        Some(n) => console::warn(format_args!("only the first {n} terms are safe from rounding error")),
    }
}

fn print(out: &mut dyn Write, mut lines: impl Iterator<Item = String>) -> Result<(), Error> {
    lines.try_for_each(|line| writeln!(out, "{line}")).map_err(console::write_failure)
}
