"""The work behind `labgrade friction`, `compare` and `pipeline`."""
