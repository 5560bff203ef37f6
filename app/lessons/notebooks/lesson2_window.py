import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="2. What is a little patience worth?")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit

    BASE = sf.Station(rate=30, spares=18, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
    WINDOW, EXTRA = 10, 3


@app.cell(hide_code=True)
def _() -> None:
    mo.md(f"""
    # 2. What is a little patience worth?

    ## The question

    A station has {BASE.rate:g} customers an hour and {BASE.spares} spare batteries. A recharge takes about
    {BASE.recharge.expectation:.0f} minutes, and the swap itself {BASE.swap_time:g}. The **fill rate** is the share
    of drivers who find a charged battery at once: here only {sf.fill_rate(BASE, BASE.swap_time):.0%}.

    But drivers do not mind a short wait. The **window fill rate** is the share who leave within a tolerable time,
    the *window*. How different is it?

    ## Predict

    You may buy {EXTRA} more spares, or promise service within {WINDOW} minutes instead of at once.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction("the spares", "the window", "they tie", label="Which keeps more promises?")
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    Lengthen the window and watch the left curve slide. Then try a station with no spares at all.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    spares = kit.slider(0, 35, value=BASE.stock, label="Spare batteries", also=[0])
    window = kit.slider(2, 60, value=WINDOW, label="Window, minutes", also=[20, 40])
    seed = kit.slider(0, 20, value=0, label="Seed of the simulation")
    kit.row(spares, window, seed)
    return seed, spares, window


@app.cell
def _(seed: mo.ui.slider, spares: mo.ui.slider, window: mo.ui.slider) -> None:
    station = BASE.replace(spares=spares.value)
    run = sf.simulate(
        station, window.value, customers=100_000, curve=True, windows=range(2, 61, 2), seed=int(seed.value), workers=1
    )
    curve, windows = run.to_frame("curve"), run.to_frame("windows")
    at_once, exact = sf.fill_curve(station, station.swap_time)[:37], sf.fill_rate(station, window.value)
    by_spares = sf.Chart("spare batteries", "share in time", title=f"Within {window.value} minutes", percent=True)
    by_spares.line(range(len(at_once)), at_once, "served at once", "grey", dashed=True)
    by_spares.line(curve["spares"], curve["exact"], "exact").band(curve["spares"], curve)
    by_spares.dots([spares.value], [exact], "your station")
    by_window = sf.Chart("window, minutes", "", title=f"With {spares.value} spares", percent=True)
    by_window.line(windows["window"], windows["exact"]).band(windows["window"], windows).dots([window.value], [exact])
    finding = mo.md(f"""
        Exact: **{exact:.2%}**. Simulated, with its 95% interval: {sf.interval(run.network)}. Such an interval misses
        the exact value for about one run in twenty; lesson 3 looks into that.
        """)
    mo.vstack([by_spares | by_window.between(0, 1), finding])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    mo.md(kit.explanation(guess.value))
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    by_buying = sf.fill_rate(BASE.replace(spares=BASE.stock + EXTRA), BASE.swap_time)
    by_waiting = sf.fill_rate(BASE, WINDOW)
    mo.md(rf"""
    The spares give {by_buying:.0%} and the window {by_waiting:.0%},
    so **{"the window wins" if by_waiting > by_buying else "the spares win"}**. While a driver waits
    {BASE.slack(WINDOW):g} minutes, about {BASE.mean_rate / 60 * BASE.slack(WINDOW):.0f} batteries finish charging.
    They are as good as spares, and cost nothing.

    For the exact answer, follow one driver to her **deadline**: the last moment at which a battery can still be
    installed in time. Batteries are handed out first come, first served, so count supply and demand. An earlier
    driver whose battery is charged by then has given back what he took, and cancels out. What is left:

    - $N_2$, the *earlier* drivers whose batteries are **not** yet charged. Each needs one before she gets hers.
    - $N_3$, the *later* drivers whose batteries **are** already charged. They add to her supply.
    - $Z$, which is 1 if her *own* battery is charged, and otherwise 0.

    With $b$ spares, she is in time exactly when $b + Z + N_3 \ge N_2 + 1$. Step through some drivers, and count
    the bars. The window is long here, since $N_3$ and $Z$ appear only when it nears the recharge time.
    """)
    return


@app.cell
def _(guess: mo.ui.radio) -> tuple[mo.ui.slider, ...]:
    kit.wait_for(guess)
    stock = kit.slider(0, 35, value=2, label="Spare batteries", also=[0, 6])
    patience = kit.slider(2, 60, value=40, label="Window, minutes")
    kit.row(stock, patience)
    return patience, stock


@app.cell
def _(guess: mo.ui.radio, patience: mo.ui.slider, stock: mo.ui.slider) -> tuple[sf.Station]:
    kit.wait_for(guess)
    watched = BASE.replace(spares=stock.value)
    mo.vstack([sf.animate(watched, patience.value).timeline])
    return (watched,)


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    mo.md(r"""
    Write $w$ for the **slack**, the window less the swap time; $\lambda$ for the arrival rate; and $R(x)$ for the
    chance that a recharge takes at most $x$. By the argument of lesson 1, $N_2$ and $N_3$ are independent Poisson
    counts, and $Z$ is a toss of its own:

    $$E[N_2] = \lambda \int_w^\infty \bigl(1 - R(x)\bigr)\,dx, \qquad E[N_3] = \lambda \int_0^w R(x)\,dx,
    \qquad P[Z = 1] = R(w).$$

    Splitting on $Z$ gives the window fill rate. This is **Proposition 1** of Dreyfuss and Giat (2017):

    $$F = P[N_2 - N_3 \le b - 1] + R(w)\,P[N_2 - N_3 = b].$$
    """)
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio, patience: mo.ui.slider, watched: sf.Station) -> None:
    kit.wait_for(guess)
    terms = sf.proposition1_terms(watched, patience.value)
    mo.md(f"""
    For the station in the timeline, $E[N_2]$ = {terms.earlier:.3f}, $E[N_3]$ = {terms.later:.3f} and
    $R(w)$ = {terms.own:.4f}, which give $F$ = {sf.fill_rate(watched, patience.value):.2%}.
    """)
    return


@app.cell(hide_code=True)
def exercises() -> tuple[int, int, float]:
    slower, target, long_window = 4, 0.95, 42
    mo.md(f"""
    ## Exercises

    Start each from the station of the question, with its window of {WINDOW} minutes.

    1. A cheaper robot makes the swap {slower} minutes slower. What is the window fill rate now, and what window
       would restore it?
    2. How many spares serve {target:.0%} of drivers at once? How many serve {target:.0%} within the window?
    3. Take all spares away, and allow {long_window} minutes. Find the window fill rate if every recharge takes
       exactly {BASE.recharge.expectation:.0f} minutes, and if it is exponential with that mean. Why does the law
       matter here, when it did not in lesson 1?
    """)
    return long_window, slower, target


@app.cell(hide_code=True)
def answers(long_window: int, slower: int, target: float) -> None:
    slow, bare = BASE.replace(removal=BASE.removal_law.expectation + slower), BASE.replace(spares=0)
    needed = [np.searchsorted(sf.fill_curve(BASE, wait), target) for wait in (BASE.swap_time, WINDOW)]
    fixed = bare.replace(recharge=sf.Deterministic(value=round(BASE.recharge.expectation)))
    random = bare.replace(recharge=sf.Exponential(mean=fixed.recharge.expectation))
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                It falls from {sf.fill_rate(BASE, WINDOW):.1%} to **{sf.fill_rate(slow, WINDOW):.1%}**. Only the slack
                enters the formula, so **{WINDOW + slower} minutes** give {sf.fill_rate(slow, WINDOW + slower):.1%}
                again.
                """),
            "Answer 2": mo.md(f"**{needed[0]}** at once, and **{needed[1]}** within {WINDOW} minutes."),
            "Answer 3": mo.md(f"""
                Fixed: **{sf.fill_rate(fixed, long_window):.0%}**, since each driver's own battery is ready just in
                time. Exponential: **{sf.fill_rate(random, long_window):.1%}**, with
                {sf.proposition1_terms(random, long_window).earlier:.1f} earlier batteries still charging on average.
                Lesson 1 integrated $1 - R$ over all times, which gives the mean. A window cuts that integral in two,
                and the parts depend on the shape.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
