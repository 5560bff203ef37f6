import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="1. How many batteries are on charge?")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit

    BASE = sf.Station(rate=12, spares=0, recharge=sf.Deterministic(value=40))


@app.cell(hide_code=True)
def _() -> None:
    mo.md(f"""
    # 1. How many batteries are on charge?

    ## The question

    Drivers come to a battery-swap station, leave an empty battery and take a charged one. They arrive at random and
    independently of each other (a *Poisson process*), {BASE.rate:g} an hour on average. Each empty battery goes
    straight on charge, since there are plenty of chargers, and takes {BASE.recharge.expectation:g} minutes.
    How many are on charge at once, and how much does that number swing?

    ## Predict

    Now let recharge times be erratic: the same mean, but some take minutes and others hours.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction("swings more widely", "swings as widely", "swings less", label="The number on charge")
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    Three stations get the same customers and have the same *mean* recharge time. Only its *law*, or distribution,
    differs.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    rate = kit.slider(2, 60, value=BASE.mean_rate, label="Customers an hour", also=[3, 48])
    mean = kit.slider(10, 90, 5, value=BASE.recharge.expectation, label="Mean recharge, minutes")
    kit.row(rate, mean)
    return mean, rate


@app.cell
def _(mean: mo.ui.slider, rate: mo.ui.slider) -> tuple[sf.Station]:
    laws = {
        "fixed": (sf.Deterministic(value=mean.value), "simulated"),
        "exponential": (sf.Exponential(mean=mean.value), "orange"),
        "erratic": (sf.Gamma(mean=mean.value, sd=2 * mean.value), "purple"),
    }
    one_day = sf.Chart("hour", "batteries on charge", title="One day, from an empty start", hours=True)
    long_run = sf.Chart("batteries on charge", "share of the time", title="The long run, with 95% bands", percent=True)
    means = {}
    for name, (law, colour) in laws.items():
        station = BASE.replace(rate=rate.value, recharge=law)
        if name != "exponential":
            counts = sf.history(station, 0, minutes="24 h").counts(400)
            one_day.steps(counts["minute"] / 60, counts["on_charge"], name, colour)
        seen = sf.occupancy(station, customers=150_000)
        shares = seen.over_time[seen.over_time["poisson"] > 1e-4]
        long_run.band(shares["count"], shares, name, colour)
        means[f"{name} recharge times"] = seen.mean
    long_run.line(shares["count"], shares["poisson"], "Poisson law", "proposition1", dashed=True)
    mo.vstack([one_day | long_run, mo.md(kit.table(means, title="mean number on charge"))])
    return (station,)


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    mo.md(kit.explanation(guess.value))
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio, station: sf.Station) -> None:
    kit.wait_for(guess)
    mo.md(rf"""
    The count **swings as widely**: the three curves on the right
    are one curve. With erratic times it only wanders more slowly.

    **Little's law** gives the mean. If $\lambda$ batteries come in each minute and each stays $r$ minutes on
    average, then $\lambda r$ are there on average. Here that is {station.mean_rate / 60:.3g} ×
    {station.recharge.expectation:g} = **{station.on_charge:.3g}**. It holds for any arrivals and any recharge law.

    **Palm's theorem** gives the whole law. Let $R(x)$ be the chance that a recharge takes at most $x$. A battery that
    came $x$ minutes ago is still charging with chance $1 - R(x)$, whatever the others do. Picking points from a
    Poisson process by independent tosses leaves a Poisson count, and its mean is

    $$\lambda \int_0^\infty \bigl(1 - R(x)\bigr)\,dx = \lambda r .$$

    The shape of $R$ has dropped out. A Poisson count's variance equals its mean, so the standard deviation here is
    {np.sqrt(station.on_charge):.2f} batteries. This system is called **M/G/∞**: memoryless arrivals, a general
    service time, and a server for everyone.
    """)
    return


@app.cell(hide_code=True)
def exercises() -> tuple[sf.Station, int, float]:
    depot, risk, growth = sf.Station(rate=45, recharge=sf.Exponential(mean=80)), 0.01, 4
    mo.md(f"""
    ## Exercises

    1. A depot has {depot.rate:g} customers an hour, and recharge takes {depot.recharge.expectation:g} minutes on
       average. Find the mean and the standard deviation of the number on charge.
    2. Find the smallest number that this count exceeds at most {risk:.0%} of the time. It is a first guess at the
       chargers to build.
    3. Demand grows {growth}-fold. Does the margin of chargers above the mean grow {growth}-fold too?
    """)
    return depot, growth, risk


@app.cell(hide_code=True)
def answers(depot: sf.Station, growth: int, risk: float) -> None:
    grown = depot.replace(rate=growth * depot.mean_rate)
    # With no window, b spares are enough when at most b - 1 batteries are on charge.
    now, then = (int(np.searchsorted(sf.fill_curve(one, 0), 1 - risk)) - 1 for one in (depot, grown))
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                The mean is {depot.mean_rate / 60:g} × {depot.recharge.expectation:g} = **{depot.on_charge:.0f}**.
                The count is Poisson, so its standard deviation is **{np.sqrt(depot.on_charge):.2f}**.
                """),
            "Answer 2": mo.md(f"""
                **{now}**. The Poisson law exceeds it with chance {1 - sf.fill_curve(depot, 0)[now + 1]:.2%},
                and exceeds {now - 1} with chance {1 - sf.fill_curve(depot, 0)[now]:.2%}.
                """),
            "Answer 3": mo.md(f"""
                **No.** It takes {then} chargers for a mean of {grown.on_charge:.0f}, so the margin goes from
                {now - depot.on_charge:.0f} to {then - grown.on_charge:.0f}. Like the standard deviation, it grows
                about as the square root of demand.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
