"""What happens outside a formula's valid range."""

import warnings


class RangeWarning(UserWarning):
    """A formula or table was used outside the range that its source vouches for."""


def out_of_range(message: str, depth: int = 1) -> None:
    """Warn at the line that called the public function, which is `depth` frames up."""
    warnings.warn(message, RangeWarning, stacklevel=depth + 2)
