"""Simulate battery-swap stations, and set the result against exact formulas.

>>> import swapfill as sf
>>> station = sf.Station(rate=106, spares=70, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
>>> round(sf.fill_rate(station, window=10), 3)
0.954
"""

from typing import TYPE_CHECKING

import lazy_loader

from swapfill.validation.shared import plotting

plotting.use("swapfill.reports.plot:plot")

# __init__.pyi lists the public names. Each is imported when first used, so that the command line starts quickly.
if not TYPE_CHECKING:
    __getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
