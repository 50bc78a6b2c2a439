//! What a row costs in each shipped theory, over one of `gradient` on the same mesh: `cargo bench --bench theories`.

mod common;

use common::{TIP, ratio};

const STUDIES: [(&str, &str); 3] = [
    ("followed", include_str!("peers/followed.toml")),
    ("scattered", include_str!("peers/scattered.toml")),
    ("sampled", include_str!("peers/sampled.toml")),
];

/// Each model with its parameters. Those that have no β take the swept one for their own size effect.
const THEORIES: [(&str, &str); 4] = [
    ("timoshenko", "GA = 100"),
    ("nonlocal", "lc = 'sqrt(beta)'\nlocal_share = 0.5"),
    ("stress_driven", "lc = 'sqrt(beta)'"),
    ("flexoelectric", "flexo = 'beta'\npermittivity = 1\nwidth = 1\nthickness = 1"),
];

fn main() {
    println!("{:<28}its time a row over that of `gradient`", "model and study");
    for (model, parameters) in THEORIES {
        for (study, plain) in STUDIES {
            let own = plain.replace("[parameters]", &format!("[parameters]\n{parameters}"));
            println!("{model:<16}{study:<12}{}", ratio(&format!("model = '{model}'\n{own}"), plain, TIP));
        }
    }
}
