"""The base of every model type: immutable, validated, and strict about keys."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, model_validator

from swapfill.model.errors import brief, suggest

_OF_ARRIVALS = ("profile", "sinusoid", "period", "day_cv", "scv")


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def keys_allowed(cls) -> list[str]:
        return list(cls.model_fields)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            allowed = cls.keys_allowed()
            for key in data:
                if key not in allowed:
                    misplaced = key in _OF_ARRIVALS and "arrivals" in allowed
                    hint = "it belongs inside `arrivals`" if misplaced else suggest(key, allowed)
                    raise ValueError(f"unknown key {brief(key)}; {hint}")
        return data

    def _fields(self) -> dict[str, Any]:
        values = self.__dict__
        return {key: values[key] for key in type(self).model_fields}

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return type(self)(**(given | changes))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Pydantic's own would keep what was cached for the old values. Unlike `replace`, it checks nothing."""
        copy = super().model_copy(update=update, deep=deep)
        for cached in copy.__dict__.keys() - type(self).model_fields.keys():
            del copy.__dict__[cached]
        return copy

    # Pydantic's own comparison would also look at cached arrays.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Frozen) and type(other) is type(self) and other._fields() == self._fields()

    def __hash__(self) -> int:
        return hash(tuple(self._fields().values()))

    def __repr_args__(self) -> list[tuple[str, Any]]:
        shown = {k: v for k, v in self._fields().items() if v != type(self).model_fields[k].default}
        return [(k, _Elided(v) if isinstance(v, tuple) and len(v) > 6 else v) for k, v in shown.items()]


class _Elided(tuple[Any, ...]):
    def __repr__(self) -> str:
        return f"<{len(self):,} items>"
