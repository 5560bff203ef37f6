"""What every result that was made from a log has."""

from dataclasses import dataclass, field
from typing import Any

from swapfill.model.log import Log
from swapfill.validation.shared.results import UNSTORED, Result, Row


@dataclass(frozen=True, kw_only=True, repr=False)
class FromLog(Result[Row]):
    """`routine` are those of the warnings that change no decision."""

    log: Log = field(metadata=UNSTORED, compare=False)
    routine: tuple[str, ...] = field(default=(), metadata=UNSTORED)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data = super().to_dict()
        scenario = data.pop("scenario")
        return {**data, "log": self.log.to_dict(), "scenario": scenario}
