import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="3. How far can you trust a simulation?")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit

    STATION = sf.Station(rate=106, spares=62, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
    WINDOW, RUNS = 10, 100
    TRUTH = sf.fill_rate(STATION, WINDOW)


@app.cell(hide_code=True)
def _() -> None:
    mo.md(rf"""
    # 3. How far can you trust a simulation?

    ## The question

    A busy station has {STATION.rate:g} customers an hour and {STATION.spares} spares. Lesson 2's formula says that
    **{TRUTH:.1%}** of them leave within {WINDOW} minutes. Suppose that we had no formula. We simulate $n$ customers,
    find a share $p$ in time, and quote the textbook 95% interval for a proportion, $p \pm 1.96\sqrt{{p(1-p)/n}}$.
    Is it honest? Since we know the truth, we can check.

    ## Predict

    We run {RUNS} such simulations, each with other random numbers.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction("nearly all", "most", "fewer than half", label="How many intervals hold the truth?")
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    Each upright line is one simulation's interval. Both sides use the same runs. Do longer runs help the left?
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    length = kit.slider(steps=[2000, 5000, 10000, 20000, 50000], value=5000, label="Customers in a run", also=[20000])
    batch = kit.slider(0, 20, value=0, label="Set of random numbers")
    kit.row(length, batch)
    return batch, length


@app.cell
def _(batch: mo.ui.slider, length: mo.ui.slider) -> tuple[list[int], float]:
    seeds = range(RUNS * int(batch.value), RUNS * int(batch.value + 1))
    runs = [sf.simulate(STATION, WINDOW, customers=int(length.value), seed=k, waits=False, workers=1) for k in seeds]
    p, n, low, high = np.array([(run.simulated, run.customers, run.ci_low, run.ci_high) for run in runs]).T
    textbook = np.sqrt(p * (1 - p) / n)
    kinds = {"Textbook": (p - 1.96 * textbook, p + 1.96 * textbook), "Replications": (low, high)}
    charts, held, number = [], [], np.arange(1, RUNS + 1)
    for name, (below, above) in kinds.items():
        hit = (below <= TRUTH) & (above >= TRUTH)
        held.append(int(hit.sum()))
        chart = sf.Chart("run", "fill rate", title=f"{name}: {held[-1]} of {RUNS} hold the truth", percent=True)
        chart.intervals(number[hit], below[hit], above[hit], "holds the truth").level(TRUTH, "the truth")
        chart.intervals(number[~hit], below[~hit], above[~hit], "misses it", "red")
        charts.append(chart.between(low.min(), high.max()))
    inflation = float(p.var(ddof=1) / (textbook**2).mean())
    mo.vstack([charts[0] | charts[1]])
    return held, inflation


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    mo.md(kit.explanation(guess.value))
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio, held: list[int]) -> None:
    kit.wait_for(guess)
    mo.md(f"""
    **{held[0]} of {RUNS}** textbook intervals held the
    truth. The share of intervals that do is their **coverage**, and it should be 95%.

    ### Customers are correlated

    The textbook takes each customer as a fresh toss of a coin. But when the stock runs out, it runs out
    for everyone who comes just then. Below, the same number of late customers is also dealt out at random.
    """)
    return


@app.cell
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    day = sf.history(STATION, WINDOW, minutes="24 h").to_frame()
    late, hours = ~day["in_time"].to_numpy(), day["arrives"].to_numpy() / 60
    clumps = sf.Chart("hour", "", title="When the late customers arrived, in one day", hours=True, height=1.7)
    clumps.rows({"the station": hours[late], "if independent": hours[np.random.default_rng(0).permutation(late)]})
    mo.vstack([clumps])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio, held: list[int], inflation: float) -> None:
    kit.wait_for(guess)
    mo.md(f"""
    Across the runs above, the variance of $p$ is about {inflation:.0f} times what the textbook assumes, so
    it takes that many customers to learn as much as from one toss. A longer run shrinks the true error
    and the textbook's alike, and leaves the coverage as bad as it was.

    The cure is **independent replications**: split the effort over several runs that share no random
    numbers, and take the error from how much *they* differ. Those intervals held the truth {held[1]}
    times. They err on the wide side when a run is short.

    ### The start is not typical

    A run opens with every spare in stock, so the first customers are lucky. Repeating it does not help,
    since every replication has the same **bias**. Each must drop a **warm-up**, as those above did.
    """)
    return


@app.cell
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    opening = sf.cold_start(STATION, WINDOW, minutes=120, runs=300)
    settling = sf.Chart("minutes since opening", "fill rate", title="Customers by when they arrive", percent=True)
    settling.line(opening["minute"], opening["exact"], "exact").band(opening["minute"], opening)
    mo.vstack([settling.level(TRUTH, "the long run")])
    return


@app.cell(hide_code=True)
def exercises() -> tuple[float, int, int]:
    shift, precision, stations = 240, 0.001, 20
    mo.md(f"""
    ## Exercises

    1. Someone averages a great many runs of {shift} minutes with no warm-up. Estimate from the last chart what they
       will find.
    2. How many customers does it take to know this fill rate to ±{100 * precision:g} percentage points? Answer by
       the textbook, and then with the variance that the experiment found.
    3. You check a correct formula at {stations} independent stations, each with an exact 95% interval. How likely
       is it that at least one interval misses?
    """)
    return precision, shift, stations


@app.cell(hide_code=True)
def answers(inflation: float, precision: float, shift: int, stations: int) -> None:
    biased = sf.cold_start(STATION, WINDOW, minutes=shift, runs=2)["exact"].mean()
    naive = 1.96**2 * TRUTH * (1 - TRUTH) / precision**2
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                The mean of the exact curve over {shift} minutes: **{biased:.1%}**, which is
                {100 * (biased - TRUTH):.1f} points too high. More runs only narrow the interval around the wrong value.
                """),
            "Answer 2": mo.md(f"""
                The textbook asks for {round(naive, -4):,.0f}. With {inflation:.0f} times the variance it is about
                **{naive * inflation / 1e6:.0f} million**. That factor is itself an estimate, from {RUNS} runs.
                """),
            "Answer 3": mo.md(f"""
                $1 - 0.95^{{{stations}}}$ = **{1 - 0.95**stations:.0%}**. One miss among many checks is no evidence of
                a fault; a verdict on a network has to allow for their number.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
