"""A limit on the search, counted in steps and not in seconds, so that results never vary."""

A_GLIMPSE, A_LOOK, A_SEARCH, UTMOST = 50_000, 150_000, 320_000, 2_500_000
"""A laptop takes about 200,000 steps a second."""


class Exhausted(Exception):
    pass


class Effort:
    def __init__(self, limit: int) -> None:
        self.limit, self.spent = limit, 0.0

    @property
    def is_exhausted(self) -> bool:
        return self.spent > self.limit

    def spend(self, steps: float) -> None:
        self.spent += steps

    def check(self) -> None:
        if self.is_exhausted:
            raise Exhausted
