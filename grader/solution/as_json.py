"""A solution as one line of JSON."""

from collections.abc import Iterator

import msgspec

from grader.messages import Language
from grader.result import SCHEMA
from grader.solution.model import Item, Sampling, Solution, element


def solution_json(solution: Solution, language: Language, sampling: Sampling | None = None) -> str:
    document: dict[str, object] = {
        "schema": SCHEMA,
        "file": _encodable(solution.file),
        "lab": solution.rubric.id,
        "sections": {part.id: part.name.render(language) for part in solution.parts},
        "values": [
            name
            | {
                "reference": element(item.values, point),
                "reference_u": element(item.spreads, point),
            }
            for item, point, name in _rows(solution)
        ],
        "notes": [_encodable(note.render(language)) for note in solution.notes],
    }
    if sampling:
        rows = [
            name | {"linear_u": linear, "sampled_u": element(sampling.spreads[item], point)}
            for item, point, name in _rows(solution)
            if item in sampling.spreads and (linear := element(item.spreads, point)) > 0
        ]
        document["monte_carlo"] = {
            "seed": sampling.seed,
            "samples": sampling.samples,
            "values": rows,
        }
    return msgspec.json.encode(document).decode()  # NaN becomes null


def _rows(solution: Solution) -> Iterator[tuple[Item, int, dict[str, object]]]:
    for part in solution.parts:
        size = part.size
        for item in part.own:
            points = range(1, size + 1) if part.is_per_point(item) else [None]
            for index, point in enumerate(points):
                yield (
                    item,
                    index,
                    {"section": part.id, "point": point, "quantity": item.quantity.id},
                )


def _encodable(text: str) -> str:
    return text.encode("utf-8", "replace").decode()
