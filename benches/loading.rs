//! `cargo bench --features bench-internals --bench loading -- NETWORK...`

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    sepset::bench::loading::run()
}
