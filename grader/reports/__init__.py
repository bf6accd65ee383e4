"""One file a format. Each shows a `Result` and decides nothing."""
