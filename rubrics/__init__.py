"""The shipped labs, one TOML file each."""
