"""The files that a report of each kind of result may have."""

_TABLES = {
    "allocation": "stations",
    "challenge": "challenge",
    "comparison": "stations power",
    "evaluation": "stations",
    "fit": "stations curves",
    "forecast": "stations curves backtest",
    "plan": "stations buy moves cases designs",
    "simulation": "stations windows curve by_time groups power",
    "sizing": "stations designs buy moves",
    "stress": "stations cases by_time target",
    "sweep": "sweep groups",
    "validation": "stations groups power",
    "verification": "stations bias claims cold_starts criteria figures grid numbers power slips table1 targets windows",
}
_PICTURES = {
    "allocation": "allocation",
    "challenge": "challenge",
    "comparison": "difference load",
    "evaluation": "stations",
    "fit": "stations replay profile days",
    "forecast": "stations forecast backtest",
    "plan": "plan forecast",
    "simulation": "stations windows curve by_time groups power waits",
    "sizing": "cost plan",
    "stress": "harm by_time target",
    "sweep": "sweep",
    "validation": "agreement allocation groups power waits",
    "verification": "bias cold_starts grid loss " + " ".join(f"figure{number}" for number in range(1, 9)),
}
_SCENARIOS = {
    "allocation": "allocated",
    "challenge": "counterexample",
    "fit": "scenario",
    "forecast": "scenario",
    "plan": "planned",
    "sizing": "sized",
}


def report_names(kind: str) -> list[str]:
    """`kind` is the `result` of a result's JSON."""
    names = ["report.html", "result.json"] if kind in _TABLES else []
    for stems, suffixes in ((_TABLES, ["csv"]), (_PICTURES, ["png", "svg"]), (_SCENARIOS, ["toml"])):
        names += [f"{stem}.{suffix}" for stem in stems.get(kind, "").split() for suffix in suffixes]
    return names
