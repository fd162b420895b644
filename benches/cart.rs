//! `cargo bench --features bench-internals --bench cart`

fn main() -> anyhow::Result<()> {
    sepset::bench::cart::run()
}
