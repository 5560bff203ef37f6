"""What swapfill wrote in a folder, kept there in a hidden file so that an edit can be told."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

NAME = ".swapfill.json"


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass
class Ledger:
    """`digests` are by file name. `report` names the files of the latest report, which the next one clears away."""

    folder: Path
    digests: dict[str, str] = field(default_factory=dict)
    report: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, folder: Path) -> "Ledger":
        """A missing or damaged one vouches for nothing."""
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            data = json.loads((folder / NAME).read_bytes())
            digests = {name: str(value) for name, value in data["sha256"].items() if Path(name).name == name}
            return cls(folder, digests, [name for name in data["report"] if name in digests])
        return cls(folder)

    def vouches_for(self, name: str) -> bool:
        """Whether the file is still as it was written."""
        with suppress(OSError, KeyError, ValueError):
            expected = self.digests[name]
            with (self.folder / name).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == expected
        return False

    def text(self) -> str:
        about = "What swapfill wrote here. It replaces or clears away only files that still match."
        return json.dumps({"about": about, "report": self.report, "sha256": self.digests}, indent=1) + "\n"
