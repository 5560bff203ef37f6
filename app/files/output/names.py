"""The files that a report of each kind of result may have."""

_FIGURES = " ".join(f"figure{number}" for number in range(1, 9))
_STEMS = {  # of the tables, of the pictures, and of the scenario
    "allocation": ("stations", "allocation", "allocated"),
    "challenge": ("challenge", "challenge", "counterexample"),
    "comparison": ("stations power", "difference load", ""),
    "evaluation": ("stations", "stations", ""),
    "fit": ("stations curves", "stations replay profile days", "scenario"),
    "forecast": ("stations curves backtest", "stations forecast backtest", "scenario"),
    "plan": ("stations buy moves cases designs", "plan forecast", "planned"),
    "simulation": (
        "stations windows curve by_time groups power",
        "stations windows curve by_time groups power waits",
        "",
    ),
    "sizing": ("stations designs buy moves", "cost plan", "sized"),
    "stress": ("stations cases by_time target", "harm by_time target", ""),
    "sweep": ("sweep groups", "sweep", ""),
    "validation": ("stations groups power", "agreement allocation groups power waits", ""),
    "verification": (
        "stations bias claims cold_starts criteria figures grid numbers power slips table1 targets windows",
        f"bias cold_starts grid loss {_FIGURES}",
        "",
    ),
}


def report_names(kind: str) -> list[str]:
    """`kind` is the `result` of a result's JSON."""
    if kind not in _STEMS:
        return []
    names = ["report.html", "result.json"]
    for stems, suffixes in zip(_STEMS[kind], (["csv"], ["png", "svg"], ["toml"]), strict=True):
        names += [f"{stem}.{suffix}" for stem in stems.split() for suffix in suffixes]
    return names
