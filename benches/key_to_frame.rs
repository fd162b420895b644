//! `cargo bench --features bench-internals --bench key_to_frame`

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    sepset::bench::key_to_frame()
}
