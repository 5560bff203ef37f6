import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="The station, animated")

with app.setup:
    from typing import Any

    import marimo as mo

    import swapfill as sf

    SLIDER: dict[str, Any] = {"show_value": True, "debounce": True, "full_width": True}


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## The station, animated
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    rate = mo.ui.slider(5, 120, 5, value=30, label="Customers an hour", **SLIDER)
    spares = mo.ui.slider(0, 100, value=19, label="Spare batteries", **SLIDER)
    window = mo.ui.slider(2, 60, value=10, label="Window, minutes", **SLIDER)
    chargers = mo.ui.slider(0, 100, value=0, label="Chargers (0: ample)", **SLIDER)
    bays = mo.ui.slider(0, 10, value=0, label="Bays (0: ample)", **SLIDER)
    seed = mo.ui.slider(0, 20, value=0, label="Seed", **SLIDER)
    mo.hstack([rate, spares, window, chargers, bays, seed], widths="equal", gap=1)
    return bays, chargers, rate, seed, spares, window


@app.cell
def _(
    bays: mo.ui.slider,
    chargers: mo.ui.slider,
    rate: mo.ui.slider,
    seed: mo.ui.slider,
    spares: mo.ui.slider,
    window: mo.ui.slider,
) -> None:
    station = sf.Station(
        rate=rate.value,
        spares=spares.value,
        recharge=sf.Normal(mean=40, sd=10),
        removal=1,
        installation=1,
        chargers=chargers.value or None,
        bays=bays.value or None,
    )
    mo.vstack([sf.animate(station, window.value, seed=int(seed.value))])
    return


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    **Try this.** Pause when the stock runs out, and guess which of the waiting cars will turn red. Change the spares:
    the same seed brings the same customers, so only their luck changes. Take all spares away and lengthen the window,
    then look for a driver who is saved by the battery of someone who came *later*.
    """)
    return


if __name__ == "__main__":
    app.run()
