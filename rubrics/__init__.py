"""The shipped labs, one TOML file each."""

COMMONEST = "pipe-friction"
"""It is tried first when a workbook's lab is recognised, which spares loading the others."""
