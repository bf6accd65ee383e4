"""From marked files to one row for each team."""

from dataclasses import dataclass
from pathlib import PurePosixPath

from grader.cohort.marking import Outcome
from grader.cohort.teams import Owner, owner_of, submission_id
from grader.messages import Message
from grader.result import Result, Review

_NO_WORKBOOK = {
    "read.pdf", "read.document", "read.picture", "read.html", "read.xml", "call.not-a-lab",
}  # fmt: skip
_HANDED_IN = {
    ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".csv", ".tsv", ".numbers",
    ".zip", ".rar", ".7z", ".pdf", ".doc", ".docx", ".odt",
}  # fmt: skip
_MOST_VERSIONS = 5


@dataclass(frozen=True)
class Row:
    id: str
    owner: Owner
    outcome: Outcome
    report: str
    """Its reports' name, without the ending."""
    note: Message | None = None

    @property
    def result(self) -> Result:
        return self.outcome.result

    @property
    def review(self) -> Review:
        return self.result.review or Review()

    @property
    def needs_teacher(self) -> bool:
        """Until the teacher has settled it in overrides.csv."""
        return self.result.status != "graded" and not self.review.grade


def gather(outcomes: list[Outcome], reports: dict[str, str]) -> list[Row]:
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(owner_of(outcome.result.file).key, []).append(outcome)
    rows: dict[str, Row] = {}
    for group in groups.values():
        for chosen, others in _teams(group):
            file = chosen.result.file
            id = submission_id(file)
            names = [
                PurePosixPath(other.result.file).name
                for other in others
                if other.reason not in _NO_WORKBOOK - {"call.not-a-lab"}
            ]
            note = (
                Message("cohort.chosen", file=PurePosixPath(file).name, others=names)
                if names and chosen.result.lab
                else None
            )
            if all(outcome.reason == "read.pdf" for outcome in (chosen, *others)):
                note = Message("cohort.only-pdf")
            while id in rows:
                id = f"{id} ({chosen.result.lab or 2})"
            rows[id] = Row(id, owner_of(file), chosen, reports[file], note)
    return sorted(
        rows.values(),
        key=lambda row: (row.result.lab is None, row.result.lab or "", row.id.casefold()),
    )


def _teams(group: list[Outcome]) -> list[tuple[Outcome, list[Outcome]]]:
    """A plain folder is one team's unless it holds different work, or a damaged workbook."""
    is_one_team = bool(owner_of(group[0].result.file).platform)
    if not is_one_team:
        group = [o for o in group if o.result.lab or _path(o).suffix.lower() in _HANDED_IN]
    labs = [outcome for outcome in group if outcome.result.lab]
    damaged = [o for o in group if not o.result.lab and o.reason not in _NO_WORKBOOK]
    is_root = bool(group) and len(_path(group[0]).parts) == 1
    are_versions = len(labs) <= _MOST_VERSIONS and all(
        _same_work(labs[0], other) for other in labs[1:]
    )
    if is_one_team or (are_versions and not damaged and (len(labs) <= 1 or not is_root)):
        return _by_lab(group)
    stems: dict[str, list[Outcome]] = {}
    for outcome in group:
        stems.setdefault(_path(outcome).stem, []).append(outcome)
    teams: list[tuple[Outcome, list[Outcome]]] = []
    for files in stems.values():
        workbooks = [o for o in files if o.result.lab or o.reason not in _NO_WORKBOOK]
        teams += [(outcome, []) for outcome in workbooks] or _by_lab(files)
    return teams


def _by_lab(files: list[Outcome]) -> list[tuple[Outcome, list[Outcome]]]:
    """The fullest workbook of each lab; failing any, the file whose fault says most."""

    def rank(outcome: Outcome) -> tuple[object, ...]:
        is_workbook = outcome.reason not in _NO_WORKBOOK or outcome.reason == "call.not-a-lab"
        return (
            outcome.shown,
            is_workbook,
            outcome.reason == "read.pdf",
            outcome.result.max_score or 0,
            outcome.result.score or 0,
        )

    labs = dict.fromkeys(o.result.lab for o in [o for o in files if o.result.lab] or files)
    chosen = [max((o for o in files if o.result.lab == lab), key=rank) for lab in labs]
    return [(best, [o for o in files if not any(o is one for one in chosen)]) for best in chosen]


def _same_work(first: Outcome, second: Outcome) -> bool:
    own, other = (
        {f"{x:.5g}" for points in o.readings.values() for x, _ in points} for o in (first, second)
    )
    return first.result.lab == second.result.lab and 2 * len(own & other) > min(
        len(own), len(other)
    )


def _path(outcome: Outcome) -> PurePosixPath:
    return PurePosixPath(outcome.result.file)
