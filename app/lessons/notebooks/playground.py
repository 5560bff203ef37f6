import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="Playground")

with app.setup:
    from typing import Any

    import marimo as mo
    import numpy as np

    import swapfill as sf

    SLIDER: dict[str, Any] = {"show_value": True, "debounce": True, "full_width": True}


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Playground: what share of drivers leave within the window?
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    rate = mo.ui.slider(2, 120, value=30, label="Customers an hour", **SLIDER)
    spares = mo.ui.slider(0, 120, value=20, label="Spare batteries", **SLIDER)
    window = mo.ui.slider(0, 60, value=10, label="Window, minutes", **SLIDER)
    swap = mo.ui.slider(0, 10, 0.5, value=2, label="Swap time, minutes", **SLIDER)
    recharge = mo.ui.slider(10, 120, 5, value=40, label="Mean recharge, minutes", **SLIDER)
    spread = mo.ui.slider(0.05, 1, 0.05, value=0.25, label="Recharge sd ÷ mean", **SLIDER)
    burstiness = mo.ui.slider(steps=[0.1, 0.25, 0.5, 1, 2, 4, 8], value=1, label="Burstiness (1: Poisson)", **SLIDER)
    profile = mo.ui.slider(0, 1, 0.1, value=0, label="Daily profile (0: flat)", **SLIDER)
    chargers = mo.ui.slider(0, 120, value=0, label="Chargers (0: ample)", **SLIDER)
    seed = mo.ui.slider(0, 20, value=0, label="Seed", **SLIDER)
    mo.vstack(
        [
            mo.hstack([rate, spares, window, swap, recharge], widths="equal", gap=1.5),
            mo.hstack([spread, burstiness, profile, chargers, seed], widths="equal", gap=1.5),
        ]
    )
    return burstiness, chargers, profile, rate, recharge, seed, spares, spread, swap, window


@app.cell
def _(
    burstiness: mo.ui.slider,
    chargers: mo.ui.slider,
    profile: mo.ui.slider,
    rate: mo.ui.slider,
    recharge: mo.ui.slider,
    spares: mo.ui.slider,
    spread: mo.ui.slider,
    swap: mo.ui.slider,
) -> tuple[sf.Station]:
    day = (1 - profile.value + profile.value * np.array(sf.COMMUTER_DAY)).tolist()
    station = sf.Station(
        rate=rate.value,
        spares=spares.value,
        recharge=sf.Gamma(mean=recharge.value, sd=spread.value * recharge.value),
        removal=swap.value / 2,
        installation=swap.value / 2,
        arrivals=sf.Poisson(profile=day) if burstiness.value == 1 else sf.Renewal(scv=burstiness.value, profile=day),
        chargers=chargers.value or None,
    )
    return (station,)


@app.function
def report(station: sf.Station, minutes: float, seed: int) -> list[object]:
    """The finding in words, and the fill rate at every number of spares."""
    if minutes < station.swap_time:
        return [mo.md("### Fill rate: 0%\nThe swap alone takes longer than the window, so nobody is in time.")]
    work = f"The station needs {station.on_charge:.1f} chargers on average, and has {station.chargers}."
    if station.chargers and station.chargers <= station.on_charge:
        return [mo.md(f"### Overloaded\n{work} Its queue grows without end, whatever the spares.")]
    if station.chargers and station.on_charge / station.chargers > 0.97:
        return [mo.md(f"### Nearly overloaded\n{work} Its queue settles too slowly for a quick run.")]
    run = sf.simulate(station, minutes, customers=30_000, curve=True, waits=False, seed=seed, workers=1)
    found, curve = run.network, run.to_frame("curve")
    paper = sf.fill_curve(station, minutes, formula="proposition1")
    last = max(station.stock, int(np.searchsorted(paper, 0.999)), min(sum(curve["simulated"] < 0.995), 400)) + 2
    curve = curve[curve["spares"] <= last]
    chart = sf.Chart("spare batteries", "window fill rate", percent=True, height=3.0)
    chart.band(curve["spares"], curve).mark(station.stock, "your spares", "red")
    if found.exact is not None:
        chart.line(curve["spares"], curve["exact"], "exact")
    if found.exact != found.proposition1:
        chart.line(curve["spares"], curve["proposition1"], "if Poisson, flat and ample", "proposition1", dashed=True)
    exact = "no exact formula" if found.exact is None else f"exact {found.exact:.2%}"
    return [mo.md(f"### Fill rate: {exact}, simulated {sf.interval(found)}"), chart, *map(mo.md, run.warnings)]


@app.cell
def _(seed: mo.ui.slider, station: sf.Station, window: mo.ui.slider) -> None:
    mo.vstack(report(station, window.value, int(seed.value)))
    return


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    A driver's empty battery comes out and goes on charge; a charged one from the stock goes in, first come first
    served. The **window fill rate** is the share of drivers who leave within the window, swap included.

    - **Burstiness** is the variance of the gaps between arrivals over their squared mean. Below 1, arrivals are
      more even than Poisson; above it they come in clumps.
    - **Daily profile** blends a flat day into an invented commuter day with two peaks. The mean rate stays the same.
    - Recharge times follow a gamma law. With limited **chargers**, batteries queue for them.
    - The simulated figure comes with its 95% interval, which misses the exact value for about one **seed** in twenty.
    - There is no exact formula with limited chargers, or with a profile on arrivals that are not Poisson.

    **Try this.** Add a minute to both the window and the swap time. Make arrivals bursty, and find the spares at
    which that *helps*. Turn the profile up, and count the spares that it takes to get your fill rate back.
    """)
    return


if __name__ == "__main__":
    app.run()
