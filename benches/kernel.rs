//! `cargo bench --features bench-internals --bench kernel`

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    sepset::bench::kernel::run()
}
