import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="C. What does variability cost?")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit

    RATE, SERVICE, MACHINE = 12, 4, 4.25  # customers an hour; the clerk's mean minutes, and the machine's


@app.function
def mean_wait(service: float, spread: float, rate: float = RATE) -> float:
    """The formula for M/G/1, in minutes. `spread` is the service time's standard deviation over its mean."""
    utilisation = rate * service / 60
    return service * utilisation / (1 - utilisation) * (1 + spread**2) / 2


@app.cell(hide_code=True)
def _() -> None:
    mo.md(f"""
    # C. What does variability cost?

    ## The question

    Back at the counter of lesson A, {RATE} customers an hour arrive at random, and the clerk takes {SERVICE} minutes on
    average. Those times were exponential. Real ones can vary less, as at a machine, or more, as at a help desk. A
    queue with Poisson arrivals, *any* service times and one server is called **M/G/1**, with G for general. Does only
    the mean service time matter?

    ## Predict

    The clerk is replaced by a machine that is *slower*, but steady: it always takes {MACHINE} minutes.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction("gets longer", "stays about the same", "gets shorter", label="The mean wait")
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    The *spread* is the standard deviation of the service time over its mean. It is 0 for a fixed time, and 1 for an
    exponential one. Change it, and watch the wait and the utilisation. The same customers arrive each time.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    spread = kit.slider(0, 2, 0.25, value=1, label="Spread of the service time", also=[0, 2])
    service = kit.slider(2, 4.5, 0.25, value=SERVICE, label="Mean service, minutes", also=[MACHINE])
    kit.row(spread, service)
    return service, spread


@app.cell
def _(service: mo.ui.slider, spread: mo.ui.slider) -> None:
    counter = sf.queue(rate=RATE, service=kit.law(service.value, spread.value))
    day = sf.history(counter, minutes="24 h").to_frame()
    one_day = sf.Chart("hour of arrival", "wait, minutes", title="Each customer's wait, in one day", hours=True)
    one_day.intervals(day["arrives"] / 60, 0, day["wait"]).between(0, 100)

    run = sf.simulate(counter, customers=600_000, workers=1).network
    assert run.mean_wait is not None
    spreads = np.linspace(0, 2, 41)
    long_run = sf.Chart("spread of the service time", "mean wait, minutes", title="The long run").between(0, 60)
    long_run.line(spreads, [mean_wait(service.value, each) for each in spreads], "exact")
    long_run.dots([spread.value], np.array([run.mean_wait.simulated]), "your counter, simulated")
    mo.vstack([one_day | long_run, mo.md(kit.queue_table(run))])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    mo.md(kit.explanation(guess.value))
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    mo.md(rf"""
    The wait **gets shorter**, from {mean_wait(SERVICE, 1):.0f} to {mean_wait(MACHINE, 0):.0f} minutes, although the
    machine is busy {RATE * MACHINE / 60:.0%} of the time and the clerk only {RATE * SERVICE / 60:.0%}.

    A newcomer waits for the rest of the service that is under way, and then for everyone in the line. The first part
    is where variability comes in. A long service is more likely to be the one that you walk in on, *and* more of it is
    left. For a service time $S$, arrival rate $\lambda$ and utilisation $\rho = \lambda E[S]$, that rest is
    $\lambda E[S^2] / 2$ on average. The line holds $\lambda W_q$ customers, by Little's law. So

    $$W_q = \frac{{\lambda E[S^2]}}{{2}} + \lambda W_q\,E[S] .$$

    Solve for the mean wait $W_q$, and write $v$ for the spread. This is the **Pollaczek–Khinchine formula**:

    $$W_q = E[S] \cdot \frac{{\rho}}{{1 - \rho}} \cdot \frac{{1 + v^2}}{{2}} .$$

    It is the wait of lesson A, times a factor for variability. A fixed time halves the wait, and a spread of 2 makes
    it {mean_wait(SERVICE, 2) / mean_wait(SERVICE, 1):g} times as long. Nothing else about the service times matters
    to the mean. Irregular arrivals cost in much the same way: near full load, the 1 in $1 + v^2$ becomes the squared
    spread of the gaps between them (Kingman's approximation).
    """)
    return


@app.cell
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    charge, chargers, spares = sf.Exponential(mean=40), 10, 16
    plug_in = sf.queue(rate=RATE, service=charge, servers=chargers)
    swap = sf.Station(rate=RATE, recharge=charge, chargers=chargers, spares=spares, removal=1, installation=1)
    plugged, swapped = (sf.simulate(one, 10, customers=400_000, workers=1).network for one in (plug_in, swap))
    compared = kit.table(
        {"mean wait for a charger, minutes": plugged.mean_wait, "mean wait for a swap, minutes": swapped.mean_wait},
        {"gone within 10 minutes, plugging in": plugged, "gone within 10 minutes, swapping": swapped},
    )
    story = mo.md(f"""
    ### From a queue to a swap station

    Variability is paid for with waiting, or with idle servers. There is a third way to pay: **stock**. Suppose that our
    customers are electric cars, at {chargers} chargers that take {charge.mean:g} minutes on average. Each driver waits
    for a charger, and then for the charge. Now keep {spares} charged batteries on a shelf, and swap one in, which takes
    {swap.swap_time:g} minutes. The chargers are as busy as before, but it is the batteries that queue for them.
    A driver waits only when the shelf is empty.
    """)
    mo.vstack([story, mo.md(compared), mo.md("How many spare batteries are enough? Lessons 1 to 7 are about that.")])
    return


@app.cell(hide_code=True)
def exercises() -> tuple[int, float, int]:
    quick, slow, rare = 2, 22, 0.1
    mo.md(f"""
    ## Exercises

    Each has {RATE} customers an hour and one server.

    1. Most customers take exactly {quick} minutes, but {rare:.0%} of them take {slow}. Find the mean service time and
       the mean wait.
    2. How slow may the steady machine be, before its mean wait is as long as the clerk's in the question?
    3. Arrivals come like clockwork too, every {60 / RATE:g} minutes, to the machine that takes {MACHINE}. What is the
       mean wait?
    """)
    return quick, rare, slow


@app.cell(hide_code=True)
def answers(quick: int, rare: float, slow: int) -> None:
    mean = (1 - rare) * quick + rare * slow
    square = (1 - rare) * quick**2 + rare * slow**2
    clerk = mean_wait(SERVICE, 1)
    slowest = np.sqrt(clerk**2 + 2 * clerk * 60 / RATE) - clerk
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                The mean is **{mean:g} minutes**, and $E[S^2]$ is {square:g}. The mean wait is
                **{mean_wait(mean, np.sqrt(square / mean**2 - 1)):.0f} minutes**: the few long jobs hold everyone up.
                """),
            "Answer 2": mo.md(f"""
                Setting the formula with $v = 0$ to {clerk:.0f} minutes gives a quadratic, whose root is
                **{slowest:.2f} minutes**. Being steady is worth {slowest / SERVICE - 1:.0%} in speed here.
                """),
            "Answer 3": mo.md(f"""
                **Nobody waits**, although the machine is busy {RATE * MACHINE / 60:.0%} of the time. Below full load,
                all waiting comes from variability.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
