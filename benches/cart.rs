//! `cargo bench --features bench-internals --bench cart`

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    sepset::bench::cart::run()
}
