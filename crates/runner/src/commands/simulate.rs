//! `runner simulate`.

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn execute(_: &Args) -> crate::error::Result<()> {
    Err(crate::error::Error::Failed("not built".into()))
}
