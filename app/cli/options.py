"""Arguments and options that several commands share. Values with units stay text for the library to read."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from swapfill.examples import NAMES

Source = Annotated[str, Argument(metavar="[SCENARIO]", help=f"A TOML or JSON file, or a built-in: {', '.join(NAMES)}.")]
Json = Annotated[bool, Option("--json", help="Print only JSON.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write report.html, result.json, CSV tables and figures here.")]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same customers.")]
Window = Annotated[str | None, Option(metavar="TIME", help="The tolerable wait, such as 10 or '90 s'.")]
EngineOption = Annotated[str, Option(metavar="simpy|fast|both", help="With both, SimPy checks the fast engine.")]
Customers = Annotated[
    str | None,
    Option(metavar="N", help="Customers to count in the whole network; with --precision, the cap."),
]
Precision = Annotated[
    str | None,
    Option(
        metavar="FRACTION",
        help="Run until the network's interval has this half-width, such as 0.0005 or 0.05%. "
        "The cap is 500 million customers, or 12 million with SimPy.",
    ),
]
Tolerance = Annotated[str, Option(metavar="FRACTION", help="How near counts as agreeing; 0.005 is half a point.")]
Floor = Annotated[
    str | None, Option(metavar="FRACTION", help="Every station with customers must reach this fill rate.")
]
Workers = Annotated[int | None, Option(metavar="N", help="Local cores to use; all by default.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")]
