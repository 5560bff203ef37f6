import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="5. What if arrivals are not Poisson?")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit

    BASE = sf.Station(rate=30, spares=24, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
    WINDOW = 10


@app.function
def with_burstiness(scv: float) -> sf.Station:
    """The same station with independent gaps of a gamma law, whose variance is `scv` times their squared mean."""
    return BASE.replace(arrivals=sf.Poisson() if scv == 1 else sf.Renewal(scv=scv))


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    # 5. What if arrivals are not Poisson?

    ## The question

    So far drivers came independently. But a fleet on a timetable comes evenly, and a ferry unloads its
    cars in bursts. If the mean rate is the same, does the pattern matter?
    """)
    return


@app.cell
def _() -> tuple[sf.Station, sf.Station, dict[str, float]]:
    patterns = {"even": 0.1, "Poisson": 1, "bursty": 4}
    even, bursty = with_burstiness(patterns["even"]), with_burstiness(patterns["bursty"])
    samples = sf.Chart("minutes", "", title=f"Three ways to have {BASE.rate:g} customers an hour", height=1.9)
    samples.rows({name: sf.arrival_times(with_burstiness(scv), minutes=240) for name, scv in patterns.items()})
    mo.vstack([samples])
    return bursty, even, patterns


@app.cell(hide_code=True)
def _() -> None:
    mo.md(f"""
    ## Predict

    Arrivals are bursty. A camera that watches all day counts {BASE.on_charge:.0f} batteries on charge on
    average, as Little's law says. Each driver also counts them on arriving.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction(
        "fewer than the camera", "the same", "more than the camera", label="On average, drivers count"
    )
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    *Burstiness* is the variance of the gaps between arrivals over their squared mean. It is 1 for Poisson arrivals.
    Find the setting at which the camera and the drivers agree.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    burstiness = kit.slider(steps=[0.1, 0.25, 0.5, 1, 2, 4, 8], value=4, label="Burstiness", also=[0.1, 1])
    spares = kit.slider(5, 45, value=BASE.stock, label="Spare batteries")
    kit.row(burstiness, spares)
    return burstiness, spares


@app.cell
def _(burstiness: mo.ui.slider, spares: mo.ui.slider) -> None:
    station = with_burstiness(burstiness.value).replace(spares=spares.value)
    seen = sf.occupancy(station, customers=400_000)
    views = sf.Chart("batteries on charge", "share", title="Who sees what, with 95% bands", percent=True)
    for who, shares, colour in (("camera", seen.over_time, "purple"), ("drivers", seen.at_arrivals, "orange")):
        views.band(shares["count"][:60], shares[:60], who, colour)
    law = seen.over_time[:60]
    views.line(law["count"], law["poisson"], "if Poisson", "proposition1", dashed=True)
    run = sf.simulate(station, WINDOW, customers=200_000, curve=True, waits=False, workers=1)
    curve, row = run.to_frame("curve")[:50], run.network
    service = sf.Chart("spare batteries", "", title=f"Share who leave within {WINDOW} minutes", percent=True)
    service.line(curve["spares"], curve["proposition1"], "if Poisson", "proposition1", dashed=True)
    service.line(curve["spares"], curve["exact"], "exact").band(curve["spares"], curve, "simulated").mark(spares.value)
    means = {"mean on charge, camera": seen.mean, "mean on charge, drivers": seen.found}
    figures = kit.table(means, {f"share in time (if Poisson: {row.proposition1:.2%})": row})
    mo.vstack([views | service, mo.md(figures)])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    mo.md(kit.explanation(guess.value))
    return


@app.cell(hide_code=True)
def _(bursty: sf.Station, even: sf.Station, guess: mo.ui.radio, patterns: dict[str, float]) -> None:
    kit.wait_for(guess)
    finds = [sf.occupancy(pattern, customers=100).found.exact for pattern in (even, bursty)]
    mo.md(f"""
    Drivers count **more than the camera**: {finds[1]:.1f} against
    {BASE.on_charge:.0f}, at burstiness {patterns["bursty"]}.

    Poisson arrivals have no memory. That a driver arrives now says nothing about who came before, so her glance is
    as good as one at a random moment. This is **PASTA**: Poisson arrivals see time averages. Lesson 2 leaned on it
    when it took the earlier drivers' batteries to be a Poisson count with the usual mean.

    Other arrivals do say something about the past. In a bursty stream, a driver is probably inside a burst, just
    behind others. In an even stream, she probably comes after a full gap, and finds only {finds[0]:.1f}.

    Bursts also **widen** the count, for camera and drivers alike, and that is the larger harm. Spares are there for
    the bad moments, which are now much worse. With {BASE.spares} spares the Poisson formula promises
    {sf.fill_rate(BASE, WINDOW):.0%}. Bursty arrivals get {sf.fill_rate(bursty, WINDOW):.0%}, and even ones
    {sf.fill_rate(even, WINDOW):.2%}. The mean rate alone cannot size a station.
    """)
    return


@app.cell(hide_code=True)
def exercises() -> tuple[float, sf.Station]:
    target = 0.95
    timetable = sf.Station(rate=6, recharge=sf.Deterministic(value=35), arrivals=sf.Renewal(gaps="deterministic"))
    mo.md(f"""
    ## Exercises

    1. A van comes exactly every {60 / timetable.mean_rate:g} minutes, and every recharge takes exactly
       {timetable.recharge.expectation:g} minutes. On paper, find the mean on charge for camera and drivers.
    2. How many spares give {target:.0%} within {WINDOW} minutes for each of the three patterns at the top?
    3. Are bursts always bad for the fill rate? Look at small stocks, and explain what you see.
    """)
    return target, timetable


@app.cell(hide_code=True)
def answers(bursty: sf.Station, even: sf.Station, target: float, timetable: sf.Station) -> None:
    vans = sf.occupancy(timetable, customers=100)
    needed = [np.searchsorted(sf.fill_curve(pattern, WINDOW), target) for pattern in (even, BASE, bursty)]
    crossing = int(np.argmax(sf.fill_curve(bursty, WINDOW)[1:25] < sf.fill_curve(BASE, WINDOW)[1:25]))
    thin = [sf.fill_rate(pattern.replace(spares=crossing - 4), WINDOW) for pattern in (bursty, BASE)]
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                The camera sees **{vans.mean.exact:g}**, by Little's law. Every driver finds exactly
                **{vans.found.exact:.0f}**: she always comes at the emptiest moment of the cycle.
                """),
            "Answer 2": mo.md(f"Even: **{needed[0]}**. Poisson: **{needed[1]}**. Bursty: **{needed[2]}**."),
            "Answer 3": mo.md(f"""
                **No.** Up to {crossing} spares they help: {crossing - 4} spares give {thin[0]:.0%}, against
                {thin[1]:.0%} for Poisson. A stock that is too small for the average refills only in a long lull, and
                bursty streams have long lulls.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
