"""Answers VROOM's requests without a server."""

import json
from collections.abc import Mapping
from typing import Any, Literal, cast

from mtsp import _native
from mtsp._errors import InputError
from mtsp._inputs import as_pairs, warn


def solve_vroom(
    request: Mapping[str, Any],
    *,
    objective: Literal["cost", "minmax", "minsum"] | None = None,
    time: float | None = None,
    roads: str | Mapping[str, str] | None = None,
    speed: float | None = None,
    threads: int | None = None,
    seed: int | None = None,
) -> dict[str, Any]:
    """VROOM's reply to its request, as `mtsp serve` gives it. Keywords take precedence over the request's `options`.

    A request with locations and no matrices needs `roads`, or `speed` for straight lines. Matrices may be NumPy arrays.
    """
    try:
        text = json.dumps(request, allow_nan=False, default=lambda array: array.tolist())
    except (AttributeError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the request cannot be written as JSON: {error}") from None
    options = {"objective": objective, "time": time, "roads": roads, "speed": speed, "threads": threads, "seed": seed}
    reply = cast(dict[str, Any], json.loads(_native.solve_vroom(text, as_pairs(options))))
    warn(reply.get("warnings", []))
    return reply
