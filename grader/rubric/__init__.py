"""A lab as data: TOML in, a checked `Rubric` out."""
