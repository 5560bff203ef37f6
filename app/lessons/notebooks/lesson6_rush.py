import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="6. When is rush hour worst?")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit

    PEAK, WINDOW = 14, 10
    # An invented day: a steady trickle, and one rush around the hour PEAK.
    DAY = sf.Poisson(profile=lambda minute: 1 + 4 * np.exp(-(((minute / 60 - PEAK) / 1.5) ** 2) / 2))
    BASE = sf.Station(rate=12, spares=40, recharge=sf.Gamma(mean=90, sd=20), removal=1, installation=1, arrivals=DAY)


@app.function
def clock(minute: float | None) -> str:
    return "no hour" if minute is None else f"{int(minute // 60):02d}:{int(minute % 60):02d}"


@app.cell(hide_code=True)
def _() -> None:
    mo.md(f"""
    # 6. When is rush hour worst?

    ## The question

    A station has {BASE.rate:g} customers an hour on average, but they are not spread evenly: at {clock(60 * PEAK)}
    the rate peaks at {BASE.mean_rate * DAY.peak:.0f} an hour. A recharge takes about
    {BASE.recharge.expectation:g} minutes. With a flat day, its {BASE.spares} spares would serve
    {sf.fill_rate(BASE, WINDOW, formula="proposition1"):.0%} within {WINDOW} minutes. When does it come under most
    strain, and how bad does it get?

    ## Predict
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction("before the peak", "at the peak", "after the peak", label="Most batteries are on charge")
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    The dashed curve is Little's law applied to each moment's rate. Lengthen the recharge, and watch the true count
    move away from it.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    mean = kit.slider(30, 240, 30, value=BASE.recharge.expectation, label="Mean recharge, minutes", also=[30, 180])
    spares = kit.slider(10, 120, 5, value=BASE.stock, label="Spare batteries")
    kit.row(mean, spares)
    return mean, spares


@app.cell
def _(mean: mo.ui.slider, spares: mo.ui.slider) -> None:
    station = BASE.replace(recharge=sf.Gamma(mean=mean.value, sd=20), spares=spares.value)
    seen = sf.occupancy(station, customers=60_000)
    count, hour = seen.by_time, seen.by_time["minute"] / 60
    load = sf.Chart("hour", "mean on charge", title=f"The count peaks near {clock(seen.peak)}", hours=True)
    load.line(hour + hour[1] / 2, count["rate"] / 60 * mean.value, "rate × mean recharge", "grey", dashed=True)
    load.line(hour, count["exact"], "exact").band(hour, count).mark(PEAK, "peak of arrivals", "red")
    run = sf.simulate(station, WINDOW, customers=150_000, by_time=True, waits=False, workers=1)
    hourly = run.to_frame("by_time")
    middle = hourly["minute"] / 60 + 0.5
    service = sf.Chart(
        "hour of arrival", "", title=f"Share who leave within {WINDOW} minutes", percent=True, hours=True
    )
    service.line(middle, hourly["exact"]).band(middle, hourly).mark(PEAK, colour="red").between(0, 1)
    whole_day = f"Over the whole day: exact **{run.network.exact:.2%}**, simulated {sf.interval(run.network)}."
    mo.vstack([load | service, mo.md(whole_day)])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    mo.md(kit.explanation(guess.value))
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> tuple[sf.Occupancy]:
    kit.wait_for(guess)
    usual = sf.occupancy(BASE, customers=100)
    mo.md(rf"""
    The count peaks **after the peak** of arrivals: near
    {clock(usual.peak)}, for the station of the question.

    Batteries on charge now are those that came over the last recharge time. With $\lambda(s)$ the rate at time $s$,
    and $R(x)$ the chance that a recharge takes at most $x$, the count is still Poisson, as in lesson 1. Its mean is

    $$m(s) = \int_0^\infty \lambda(s - x)\,\bigl(1 - R(x)\bigr)\,dx .$$

    That is a moving average of the *past* rate, so its peak is later and lower. The **lag** is about the mean age
    of a battery on charge, $E[T^2] / 2E[T]$ for a recharge time $T$: half the recharge, if that hardly varies.

    Quiet hours do not make up for the rush, because far more drivers come when it is busy. The day's fill
    rate is {sf.fill_rate(BASE, WINDOW):.0%}, far below what the mean rate promised.

    ### Limited chargers

    So far every battery found a charger. On average {BASE.on_charge:.0f} are in use, so a few more than that might
    seem to do. But in the rush a backlog builds, and it clears only when batteries come in more slowly than the
    chargers finish them. No formula here covers that, so we simulate the station of the question.
    """)
    return (usual,)


@app.cell
def _(guess: mo.ui.radio) -> tuple[mo.ui.slider]:
    kit.wait_for(guess)
    chargers = kit.slider(20, 70, 2, value=26, label="Chargers", also=[40])
    mo.vstack([chargers])
    return (chargers,)


@app.cell
def _(chargers: mo.ui.slider, guess: mo.ui.radio, usual: sf.Occupancy) -> None:
    kit.wait_for(guess)
    limited = BASE.replace(chargers=chargers.value)
    backlog = sf.occupancy(limited, customers=60_000).by_time
    queue = sf.Chart("hour", "mean count", title="On charge, or waiting for a charger", hours=True)
    queue.line(backlog["minute"] / 60, usual.by_time["exact"], "ample chargers, exact")
    queue.level(chargers.value, "chargers")
    queue.band(backlog["minute"] / 60, backlog, "limited, simulated with 95% band", "orange")
    ample = sf.simulate(BASE, WINDOW, customers=100, by_time=True, waits=False, workers=1).to_frame("by_time")
    tight = sf.simulate(limited, WINDOW, customers=150_000, by_time=True, waits=False, workers=1)
    served = sf.Chart("hour of arrival", "", title=f"Share who leave within {WINDOW} minutes", percent=True, hours=True)
    served.line(ample["minute"] / 60 + 0.5, ample["exact"]).between(0, 1)
    served.band(ample["minute"] / 60 + 0.5, tight.to_frame("by_time"), "", "orange")
    mo.vstack(
        [queue | served, mo.md(f"Over the whole day, with {chargers.value} chargers: {sf.interval(tight.network)}.")]
    )
    return


@app.cell(hide_code=True)
def exercises() -> tuple[int, int, float]:
    target, slow, few = 0.95, 180, 26
    mo.md(f"""
    ## Exercises

    Start each from the station of the question.

    1. How many spares serve {target:.0%} in time if you plan for the mean rate? If you plan as if the peak lasted
       all day? How many does it really take?
    2. Every recharge takes exactly {slow} minutes. When does the count on charge peak? Use the symmetry of the rush.
    3. With only {few} chargers, how many spares does {target:.0%} take? What do the extra spares replace?
    """)
    return few, slow, target


@app.cell(hide_code=True)
def answers(few: int, slow: int, target: float) -> None:
    flat = BASE.replace(arrivals=sf.Poisson())
    plans = (flat, flat.replace(rate=BASE.mean_rate * DAY.peak), BASE)
    needed = [np.searchsorted(sf.fill_curve(plan, WINDOW), target) for plan in plans]
    slowly = sf.occupancy(BASE.replace(recharge=sf.Deterministic(value=slow)), customers=100)
    scarce = sf.allocate(BASE.replace(chargers=few), WINDOW, target=target, customers=500_000, workers=1)
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                The mean rate asks for {needed[0]}, which would serve only
                {sf.fill_rate(BASE.replace(spares=needed[0]), WINDOW):.0%}. The peak rate asks for {needed[1]}.
                It really takes **{needed[2]}**.
                """),
            "Answer 2": mo.md(f"""
                At **{clock(slowly.peak)}**. The count is the arrivals of the last {slow}
                minutes, which are most when that stretch is centred on the peak.
                """),
            "Answer 3": mo.md(f"""
                About **{scarce.spares[0]}**, which a fresh simulation puts at {scarce.fill_rate:.1%}
                ({scarce.network.ci_low:.1%} to {scarce.network.ci_high:.1%}). With ample chargers it was {needed[2]}.
                Extra batteries, charged in the quiet hours, stand in for chargers and for the power to feed them.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
