import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="7. What if drivers leave?")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit

    BASE = sf.Station(rate=30, spares=20, recharge=sf.Exponential(mean=40), installation=2, swap_starts="when-ready")
    WINDOW = 10


@app.function
def with_patience(minutes: float, spares: int = BASE.stock) -> sf.Station:
    """Drivers whose patience is exponential with this mean. With 0, nobody waits."""
    return BASE.replace(spares=spares, patience=sf.Exponential(mean=minutes) if minutes else 0)


@app.cell(hide_code=True)
def _() -> None:
    mo.md(f"""
    # 7. What if drivers leave?

    ## The question

    So far every driver handed in an empty battery at once, and waited for as long as it took. Many real stations
    begin a swap only when a charged battery is ready. Until then the driver still has her own battery, and can go.

    This station has {BASE.spares} spares and {BASE.rate:g} customers an hour, and a recharge takes
    {BASE.recharge.expectation:g} minutes on average. A driver is in time if she leaves *with a charged battery*
    within {WINDOW} minutes. One who gives up is **lost**, and never in time.

    ## Predict

    Drivers give up after 10 minutes on average. The station adds a café, and now they wait an hour on average.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction("rises", "stays the same", "falls", label="The share of drivers who are in time")
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    Move the patience, and watch both shares. Then add a few spares and try again.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    patience = kit.slider(0, 120, 5, value=10, label="Mean patience, minutes", also=[0, 60])
    spares = kit.slider(12, 32, value=BASE.stock, label="Spare batteries", also=[24])
    kit.row(patience, spares)
    return patience, spares


@app.cell
def _(patience: mo.ui.slider, spares: mo.ui.slider) -> None:
    waits = np.arange(0, 121, 2.5)
    exact = [sf.evaluate(with_patience(minutes, int(spares.value)), WINDOW).network for minutes in waits]
    station = with_patience(patience.value, int(spares.value))
    run = sf.simulate(station, WINDOW, customers=1_000_000, waits=False, workers=1).network
    lost = run.lost
    assert lost is not None
    in_time = sf.Chart("mean patience, minutes", "", title=f"Share in time, within {WINDOW} minutes", percent=True)
    in_time.line(waits, np.array([row.exact for row in exact]), "exact")
    in_time.dots(patience.value, np.array(run.simulated), "simulated", "simulated").between(0, 1)
    gone = sf.Chart("mean patience, minutes", "", title="Share lost", percent=True)
    gone.line(waits, np.array([row.exact_lost for row in exact]))
    gone.dots(patience.value, np.array(lost.simulated), colour="simulated").between(0, 0.2)
    mo.vstack([in_time | gone, mo.md(kit.table({}, {"in time": run, "lost": lost}))])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    mo.md(kit.explanation(guess.value))
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> tuple[sf.Evaluation]:
    kit.wait_for(guess)
    hasty, patient, loss = (sf.evaluate(with_patience(minutes), WINDOW) for minutes in (10, 60, 0))
    mo.md(f"""
    It **falls**, from {hasty.network.exact:.0%} to
    {patient.network.exact:.0%}, although the share lost falls too, from {hasty.network.exact_lost:.0%} to
    {patient.network.exact_lost:.0%}.

    A driver who waits past the window is late whatever happens next. If she stays, she still takes a battery, and
    makes those behind her later. If she leaves, that battery goes to someone who can still be in time. So patience
    trades customers who are lost for customers who are late, and near full load it makes several late for each one
    that it keeps.

    ### Three classic queues

    Think of each spare as a *server*. A swap takes one out of stock, and the recharge puts one back. The **offered
    load** is the rate times the mean recharge: {BASE.on_charge:.0f} here, on {BASE.spares} servers.

    | drivers who find no battery | the queue | here |
    |:--|:--|:--|
    | leave at once | **Erlang B** | {loss.network.exact_lost:.1%} are lost, and all the others are in time |
    | wait for ever | **Erlang C** | nobody is lost, and the line grows without end: it needs more servers than load |
    | give up after a while | **Erlang A** | between the two, and stable at any load |

    ### Where nobody waits, the recharge law does not matter

    Erlang B depends on the recharge time only through its mean. In lesson 1 the count on charge was Poisson for any
    law. Turning drivers away when the stock is out only cuts that Poisson law off at the number of spares: it keeps
    its shape below the cut. By PASTA, the share lost is the chance of the last count. Once drivers wait, it matters
    *when* the next battery comes, and so the law does.
    """)
    return (loss,)


@app.cell
def _(guess: mo.ui.radio, loss: sf.Evaluation) -> None:
    kit.wait_for(guess)
    laws = {"always 40": sf.Deterministic(value=40), "exponential": BASE.recharge}
    laws["long-tailed"] = sf.Lognormal(mean=40, sd=80)
    rows = ["| recharge, mean 40 minutes | lost if nobody waits | lost with patience 10 |", "|:--|--:|--:|"]
    for name, law in laws.items():
        stations = (with_patience(minutes).replace(recharge=law) for minutes in (0, 10))
        shares = (
            sf.simulate(one, WINDOW, customers=1_000_000, waits=False, workers=1).network.lost for one in stations
        )
        rows.append(f"| {name} | {' | '.join(sf.interval(share) for share in shares if share)} |")
    mo.md("\n".join([*rows, f"| Erlang B, exact | {loss.network.exact_lost:.2%} | |"]))
    return


@app.cell(hide_code=True)
def exercises() -> tuple[sf.Station, float]:
    kiosk, target = with_patience(0, spares=2).replace(rate=1.5), 0.95
    mo.md(f"""
    ## Exercises

    1. A kiosk has {kiosk.spares} spares and {kiosk.rate:g} customers an hour, and nobody waits. Its recharge takes
       40 minutes too. On paper, cut off a Poisson law and find the share lost.
    2. How many spares put {target:.0%} in time at the lesson's station if nobody waits? If all wait for ever?
    3. Suppose every driver gives up after the same fixed time. Which time puts the most in time?
    """)
    return kiosk, target


@app.cell(hide_code=True)
def answers(kiosk: sf.Station, target: float) -> None:
    needed = [np.searchsorted(sf.fill_curve(one, WINDOW), target) for one in (with_patience(0), BASE)]
    slack = BASE.slack(WINDOW)
    fixed = [
        sf.simulate(BASE.replace(patience=minutes), WINDOW, customers=400_000, waits=False, workers=1).simulated
        for minutes in (slack / 2, slack, 2 * slack)
    ]
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                The load is 1, so 0, 1 and 2 on charge weigh 1, 1 and ½. The last is
                **{sf.evaluate(kiosk, WINDOW).network.exact_lost:.0%}** of their sum.
                """),
            "Answer 2": mo.md(f"Erlang B takes **{needed[0]}** spares, and Erlang C **{needed[1]}**."),
            "Answer 3": mo.md(f"""
                **{slack:g} minutes**, the window less the swap: then all who are served are in time, and nobody leaves
                who still could be. About {fixed[1]:.0%} are, against {fixed[0]:.0%} with half that patience and
                {fixed[2]:.0%} with twice as much.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
