//! The command line's grammar.

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use gradbeam::STANDARD_OUTPUT;
use std::path::PathBuf;

/// Large deformations of strain-gradient elastic beams, magnetised ones included.
///
/// Exit 0: done. Exit 1: a case or a check failed. Exit 2: bad input, and nothing was overwritten.
#[derive(Parser)]
#[command(name = "gradbeam", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the equilibrium that raising the loads leads to
    Solve {
        #[command(flatten)]
        single: Single,
        /// Also give the results' exact derivatives by these parameters
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        sensitivities: Vec<String>,
    },
    /// Run a study: a row for each case of [sweep] or of a table
    Sweep(Box<Sweep>),
    /// Follow the path in the parameter of [trace], with its folds and branch points
    Trace(Single),
    /// Look for all equilibria at the case's loads
    Equilibria(Single),
    /// Check the residuals and tangents of a model or of a case, or compare your own tangent with them
    Check {
        #[command(flatten)]
        element: Element,
        /// Your tangent at --state, and perhaps your residual as one more row
        #[arg(long, value_name = "FILE", requires = "state")]
        against: Option<PathBuf>,
        /// How far, relatively, an entry of yours may be off
        #[arg(long, default_value_t = 1e-6, requires = "against")]
        tolerance: f64,
    },
    /// Print one element's residual and tangent
    Element(Element),
    /// Write a model's element as C, Fortran, an Abaqus UEL or Python, or its equations as LaTeX
    Export(Export),
    /// List the models, or show one with its parameters, terms and equations
    Models {
        /// A name or a .vw file
        name: Option<String>,
        #[arg(long)]
        json: bool,
        /// Print the strong form and the boundary conditions in LaTeX
        #[arg(long, requires = "name", conflicts_with = "json")]
        latex: bool,
    },
    /// Write a commented case file to start from
    Init {
        #[arg(default_value = "cantilever")]
        example: String,
        /// The file to write [default: EXAMPLE.toml]
        #[arg(short, long, value_name = "FILE", value_parser = output())]
        output: Option<PathBuf>,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Tangent {
    Exact,
    Central,
    Forward,
}

impl From<Tangent> for gradbeam::Tangent {
    fn from(tangent: Tangent) -> Self {
        match tangent {
            Tangent::Exact => Self::Exact,
            Tangent::Central => Self::Central,
            Tangent::Forward => Self::Forward,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum PlotKind {
    Map,
    Lines,
}

impl From<PlotKind> for gradbeam::PictureKind {
    fn from(kind: PlotKind) -> Self {
        match kind {
            PlotKind::Map => Self::Map,
            PlotKind::Lines => Self::Lines,
        }
    }
}

#[derive(Args)]
pub struct Common {
    /// The case file
    pub case: PathBuf,
    /// Set a parameter, a variable, length, elements or tolerance
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    pub settings: Vec<(String, String)>,
    /// Write the table to a file, or with `-` to standard output
    #[arg(short, long, value_name = "FILE", value_parser = output())]
    pub output: Option<PathBuf>,
    /// Write a plot
    #[arg(long, value_name = "F.svg", value_parser = output())]
    pub plot: Option<PathBuf>,
    /// What the plot shows: a field along the beam, or a result of a path or a study
    #[arg(long, value_name = "NAME", requires = "plot")]
    pub plot_result: Option<String>,
    /// Find the tangent exactly, or by differences of the virtual work as in the paper
    #[arg(long, default_value = "exact")]
    pub tangent: Tangent,
}

pub fn is_printed(path: &Option<PathBuf>) -> bool {
    path.as_ref().is_some_and(|path| path.as_os_str() == STANDARD_OUTPUT)
}

#[derive(Args)]
pub struct Single {
    #[command(flatten)]
    pub common: Common,
    /// Print all results as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Sweep {
    #[command(flatten)]
    pub common: Common,
    /// The results to give
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// Take the cases from a text file or an .xlsx workbook
    #[arg(long, value_name = "ROWS.csv")]
    pub table: Option<PathBuf>,
    /// Copy these columns of the table to the results, as they are
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "table")]
    pub carry: Vec<String>,
    /// Name the columns of the table, as in "P [N],phi [deg]", in place of any heading that it has
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "table")]
    pub headings: Vec<String>,
    /// Make the rows of the table one trajectory: each starts from the one before
    #[arg(long, requires = "table")]
    pub follow: bool,
    /// Also give u, w and theta at N points along the beam
    #[arg(long, value_name = "N")]
    pub shape: Option<usize>,
    /// Also give the results' exact derivatives by these parameters
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub sensitivities: Vec<String>,
    /// Keep what an interrupted run of this command wrote
    #[arg(long, requires = "output")]
    pub resume: bool,
    /// Run part I of N; 0/N is the same as N/N, so job arrays may count from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<(u64, u64)>,
    /// [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub threads: Option<u16>,
    /// avx512, avx2, neon or scalar [default: the widest that this processor has]
    #[arg(long, value_name = "SET")]
    pub instructions: Option<String>,
    /// Draw the points of such a file on the plot
    #[arg(long, value_name = "POINTS.csv", requires = "plot")]
    pub measured: Option<PathBuf>,
    /// Name the columns of the measured points, in place of any heading that they have
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "measured")]
    pub measured_headings: Vec<String>,
    /// Plot the result as a heat map or as lines [default: a map if two axes have many values]
    #[arg(long, value_name = "KIND", requires = "plot")]
    pub plot_as: Option<PlotKind>,
    /// Plot where a swept name is nearest to a value; given again, it adds a panel
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting, requires = "plot")]
    pub plot_slice: Vec<(String, String)>,
    /// Write the shapes along the followed axis as an animation
    #[arg(long, value_name = "F.svg", value_parser = output())]
    pub animate: Option<PathBuf>,
    /// Write a plot of all the deformed shapes
    #[arg(long, value_name = "F.svg", value_parser = output())]
    pub plot_shapes: Option<PathBuf>,
    /// Print the rows as JSON in place of CSV
    #[arg(long, conflicts_with = "output")]
    pub json: bool,
}

#[derive(Args)]
pub struct Element {
    /// A name or a .vw file, or for a plain check a case file [default: gradient; for a plain check, all models]
    pub model: Option<String>,
    /// u,u',u'',w,w',w'' at the left node, then at the right one; any further fields follow w, and numbers come last
    #[arg(long, value_name = "NUMBERS", value_parser = state, allow_hyphen_values = true)]
    pub state: Option<State>,
    /// The element's length
    #[arg(long, default_value_t = 1.0, allow_negative_numbers = true)]
    pub length: f64,
    /// x at its left node
    #[arg(long, default_value_t = 0.0, allow_negative_numbers = true)]
    pub start: f64,
    /// Set a parameter
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    pub settings: Vec<(String, String)>,
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Export {
    /// A name or a .vw file
    #[arg(default_value = "gradient")]
    pub model: String,
    /// c, fortran, uel, python or latex
    #[arg(long, value_name = "LANGUAGE")]
    pub to: gradbeam::Language,
    /// The names that the code takes as arguments, in this order
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub parameters: Vec<String>,
    /// Build a value into the code; terms that are then zero are left out
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    pub settings: Vec<(String, String)>,
    /// The function's name [default: gradbeam_element, or element in Python]
    #[arg(long)]
    pub name: Option<String>,
    /// The file to write
    #[arg(short, long, value_name = "FILE", value_parser = output(), default_value = "-")]
    pub output: Option<PathBuf>,
    /// With --to uel, also write a sample input deck
    #[arg(long, value_name = "FILE.inp", value_parser = output())]
    pub deck: Option<PathBuf>,
}

fn output() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| if path.as_os_str() == "-" { STANDARD_OUTPUT.into() } else { path })
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.into(), value.into()))
        .ok_or("write NAME=VALUE, as in EI=2 or \"phi=90 deg\"")
}

fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    text.split_once('/')
        .and_then(|(part, parts)| part.parse().ok().zip(parts.parse().ok()))
        .ok_or("write I/N, as in 3/16")
}

/// The unknowns of an element.
#[derive(Clone)]
pub struct State(pub Vec<f64>);

fn state(text: &str) -> Result<State, &'static str> {
    let numbers: Option<Vec<f64>> =
        text.split([',', ' ']).filter(|cell| !cell.is_empty()).map(|cell| cell.parse().ok()).collect();
    numbers
        .filter(|numbers| numbers.len() >= 12)
        .map(State)
        .ok_or("write 12 numbers with commas between them, and any further unknowns")
}
