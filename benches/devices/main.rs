//! What a row costs with a magnet, an electrode or an initial shape, on one thread: `cargo bench --bench devices`.

#[path = "../common/mod.rs"]
mod common;

use common::{TIP, ratio};

const SCATTERED: &str = include_str!("../peers/scattered.toml");
const SNAP_MAP: &str = include_str!("snap-map.toml");

fn main() {
    println!("{:<12}its time a row over that of the plain study", "study");
    for (name, text, plain, columns) in [
        ("magnet", include_str!("magnet.toml"), SCATTERED, TIP),
        ("electrode", include_str!("electrode.toml"), SCATTERED, TIP),
        ("angle", include_str!("angle.toml"), SCATTERED, TIP),
        ("height", include_str!("height.toml"), SCATTERED, TIP),
        ("pull-in", include_str!("pull-in.toml"), SNAP_MAP, &["first_fold"]),
    ] {
        println!("{name:<12}{}", ratio(text, plain, columns));
    }
}
