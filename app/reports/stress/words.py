"""What both forms of the stress report say of a case."""

from collections.abc import Sequence
from dataclasses import dataclass

from swapfill.reports.parts import ReportTable, Tone, short
from swapfill.validation.shared.wording import in_a_row
from swapfill.validation.stress.cases import AS_GIVEN, IN_PLACE, STANDARD
from swapfill.validation.stress.result import Stress, Stressed

# The standard cases in a few words, for a narrow table.
_GISTS = {
    AS_GIVEN.name: "nothing",
    "smooth": "evenly spaced",
    "bursty": "arrivals in bursts",
    "batches": "groups of 1 to 3",
    "surges": "random surges",
    "commuter": "rush hours",
    "wave": "±50% daily swing",
    "uncertain": "days vary by 20%",
    "exponential": "exponential recharge",
    "fixed": "fixed recharge",
    "long-tail": "long-tailed recharge",
    "pause": "no charging 17–19 h",
    "varying-swaps": "swap times vary",
    "chargers": "chargers 90% busy",
    "bays": "bays 70% busy",
    "when-ready": "swaps wait for stock",
    "impatient": "drivers give up too",
}


@dataclass(frozen=True)
class Finding:
    """What a report leads with."""

    headline: str
    tone: Tone
    summary: Sequence[str | ReportTable]


def gist(result: Stress, case: Stressed) -> str:
    if result.options["cases"].get(case.name, STANDARD) == STANDARD:
        return _GISTS.get(case.name, case.description)
    return short(case.description.removesuffix(IN_PLACE), 60)


def case_names(cases: Sequence[Stressed], most: int = 12) -> str:
    names = [short(case.name) for case in cases[:most]]
    if len(cases) > most:
        names.append(f"{len(cases) - most} more")
    return in_a_row(names)
