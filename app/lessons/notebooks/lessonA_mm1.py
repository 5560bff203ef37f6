import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="A. Why does the wait explode near full load?")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit

    RATE, BUSIER, SERVICE = 12, 13.5, 4  # customers an hour, now and later; and minutes


@app.function
def mean_wait(rate: float, service: float = SERVICE) -> float:
    """The formula for M/M/1, in minutes."""
    utilisation = rate * service / 60
    return service * utilisation / (1 - utilisation)


@app.cell(hide_code=True)
def _() -> None:
    mo.md(f"""
    # A. Why does the wait explode near full load?

    ## The question

    A counter has one clerk, who takes {SERVICE} minutes with a customer on average, and so could serve
    {60 / SERVICE:g} an hour. Only {RATE} an hour come. The clerk is busy {RATE * SERVICE / 60:.0%} of the time, which
    is called the **utilisation**, and idle for the rest. Yet customers wait {mean_wait(RATE):.0f} minutes on average
    before their turn comes.

    They wait because of chance. They arrive at random and independently of each other (a *Poisson process*), and
    their service times are *exponential*: most are short, and a few are long. This queue is called **M/M/1**, for
    memoryless arrivals, memoryless service and one server.

    ## Predict

    Business grows by an eighth, to {BUSIER} customers an hour. That is still fewer than the clerk can serve.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction("grows by an eighth", "grows by about half", "more than doubles", label="The mean wait")
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    Raise the number of customers step by step. Watch the queue during one day, and the mean wait in the long run.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider]:
    rate = kit.slider(1.5, 14.25, 0.75, value=RATE, label="Customers an hour", also=[7.5, BUSIER, 14.25])
    kit.row(rate)
    return (rate,)


@app.cell
def _(rate: mo.ui.slider) -> None:
    counter = sf.queue(rate=rate.value, service=sf.Exponential(mean=SERVICE))
    day = sf.history(counter, minutes="24 h").counts(600)
    one_day = sf.Chart("hour", "customers waiting", title="One day, from an empty start", hours=True)
    one_day.steps(day["minute"] / 60, day["waiting"]).between(0, 25)

    run = sf.simulate(counter, customers=1_000_000, workers=1).network
    assert run.mean_wait is not None
    loads = np.linspace(0, 0.96, 97)
    long_run = sf.Chart("utilisation, %", "mean wait, minutes", title="The long run")
    long_run.line(100 * loads, [mean_wait(60 * load / SERVICE) for load in loads], "exact")
    long_run.dots([100 * rate.value * SERVICE / 60], np.array([run.mean_wait.simulated]), "your counter, simulated")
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
    The wait **more than doubles**, from {mean_wait(RATE):.0f} to {mean_wait(BUSIER):.0f} minutes. Chance builds a
    queue now and then, and only the clerk's *spare* capacity can work it off. An eighth more customers cut that from
    {60 / SERVICE - RATE:g} an hour to {60 / SERVICE - BUSIER:g}, which is half.

    Write $\lambda$ for the arrival rate, $\mu$ for the rate at which a busy clerk serves, and $\rho = \lambda / \mu$
    for the utilisation. Let $p_n$ be the share of the time with $n$ customers present, counting the one being served.
    In the long run, the count steps from $n$ up to $n + 1$ as often as it steps back down:

    $$\lambda\,p_n = \mu\,p_{{n+1}}, \qquad p_n = (1 - \rho)\,\rho^n .$$

    So each count is $\rho$ times as likely as the one before. Here is that law for the counter of the question.
    """)
    return


@app.cell
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    shares = sf.occupancy(sf.queue(rate=RATE, service=sf.Exponential(mean=SERVICE))).over_time[:21]
    law = sf.Chart("customers present", "share of the time", percent=True, height=2.4)
    mo.vstack([law.line(shares["count"], shares["exact"], "exact").band(shares["count"], shares)])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    mo.md(r"""
    The mean of this law is $L$, the mean number present. A newcomer finds that many on average, and each takes
    $1 / \mu$ to serve; even the one at the counter does, since an exponential time does not remember how long it has
    lasted. That gives the mean wait $W_q$:

    $$L = \frac{\rho}{1 - \rho}, \qquad W_q = \frac{1}{\mu} \cdot \frac{\rho}{1 - \rho} .$$

    The $1 - \rho$ below the line is the explosion. At full load there is no mean wait at all: the queue grows without
    end. Idle time is not waste; it is what keeps the wait short.

    **Little's law** ties waits to queues: the mean number waiting is $L_q = \lambda W_q$. The experiment measures the
    queue over time and the wait over customers, so you can check the law from its table. Notice too that the
    interval widens near full load, where one long queue can last for days.
    """)
    return


@app.cell(hide_code=True)
def exercises() -> tuple[int, int, int]:
    cars, wash, promise = 10, 5, 4
    mo.md(f"""
    ## Exercises

    1. A car wash is an M/M/1 queue with {cars} cars an hour, and a wash takes {wash} minutes on average. Find its
       utilisation, the mean wait and the mean number waiting.
    2. The counter of the question promises a mean wait of at most {promise} minutes. How many customers an hour can
       it take, and how much of the time is the clerk then idle?
    3. At that counter, twice as many customers come and the clerk works twice as fast. What happens to the mean
       number waiting, and to the mean wait?
    """)
    return cars, promise, wash


@app.cell(hide_code=True)
def answers(cars: int, promise: int, wash: int) -> None:
    allowed = promise / (promise + SERVICE)  # the utilisation at which the wait is as promised
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                The utilisation is {cars} × {wash} / 60 = **{cars * wash / 60:.1%}**. The mean wait is
                **{mean_wait(cars, wash):.0f} minutes**, and by Little's law
                **{cars / 60 * mean_wait(cars, wash):.2f} cars** are waiting on average.
                """),
            "Answer 2": mo.md(f"""
                The formula gives that wait at a utilisation of {allowed:.0%}, which is
                **{allowed * 60 / SERVICE:g} customers an hour**. The clerk is idle **{1 - allowed:.0%}** of the time.
                """),
            "Answer 3": mo.md(f"""
                The utilisation is the same, so the mean number waiting **stays at {RATE / 60 * mean_wait(RATE):.1f}**.
                The wait **halves**, to {mean_wait(2 * RATE, SERVICE / 2):.0f} minutes. It is the same film, played
                twice as fast.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
