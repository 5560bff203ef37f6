import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="4. Where should the spares go?")

with app.setup:
    import marimo as mo

    import swapfill as sf
    from swapfill.lessons import kit

    STATION = sf.Station(rate=30, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
    WINDOW, BUDGET = 10, 22


@app.function
def network(*rates: float, window: float = WINDOW) -> sf.Scenario:
    """Stations that differ only in their customers an hour."""
    return sf.Scenario(window=window, stations=[STATION.replace(rate=rate) for rate in rates])


@app.cell(hide_code=True)
def _() -> None:
    mo.md(f"""
    # 4. Where should the spares go?

    ## The question

    You run two identical stations, each with {STATION.rate:g} customers an hour and a recharge of about
    {STATION.recharge.expectation:.0f} minutes. You can afford {BUDGET} spares in all, and want as many drivers as
    possible to leave within {WINDOW} minutes. How do you share the spares out?

    ## Predict
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction("half each", "about two to one", "all at one station", label="The best split is")
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    On the left is one station's fill rate; on the right, that of both together for every split. All values are exact.
    Raise the budget until the best split changes. Then try a long window.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    budget = kit.slider(2, 60, 2, value=BUDGET, label="Spares in all", also=[28, 40])
    window = kit.slider(2, 45, value=WINDOW, label="Window, minutes", also=[35])
    kit.row(budget, window)
    return budget, window


@app.cell
def _(budget: mo.ui.slider, window: mo.ui.slider) -> None:
    curve, total = sf.fill_curve(STATION, window.value)[:36], int(budget.value)
    tangent = sf.tangent_point(curve)
    alone = sf.Chart("spares", "window fill rate", title="One station", percent=True)
    alone.line(range(len(curve)), curve, "exact").dots([tangent], [curve[tangent]], "tangent point", "orange")
    alone.line(range(len(curve)), sf.cover(curve), "concave cover", "orange", dashed=True)
    pair = network(STATION.mean_rate, STATION.mean_rate, window=window.value)
    splits = [sf.fill_rate(pair.with_spares([first, total - first])) for first in range(total + 1)]
    best = sf.allocate(pair, budget=total, method="exact", workers=1)
    larger = max(best.spares)
    both = sf.Chart("spares at the first station", "", title=f"Two stations that share {total}", percent=True)
    both.line(range(total + 1), splits).dots([larger], [splits[larger]], "best split")
    finding = (
        f"Best: **{larger} and {total - larger}**, with {best.fill_rate:.1%}. Half each: {splits[total // 2]:.1%}."
    )
    mo.vstack([alone | both, mo.md(finding)])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    mo.md(kit.explanation(guess.value))
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    twins, usual = network(STATION.mean_rate, STATION.mean_rate), sf.fill_curve(STATION, WINDOW)
    optimum, halves = (sf.allocate(twins, budget=BUDGET, method=rule, workers=1) for rule in ("exact", "equal"))
    mo.md(f"""
    The best split of {BUDGET} is **{max(optimum.spares)} and
    {min(optimum.spares)}**. It serves {optimum.fill_rate:.0%} in time, where half each serves {halves.fill_rate:.0%}.

    The curve is **S-shaped**. At a driver's deadline, about {sf.proposition1_terms(STATION, WINDOW).earlier:.0f}
    earlier batteries are still charging (the $N_2$ of lesson 2). A stock far below that is nearly always empty, so the
    first spares buy almost nothing. Better one station that works than two that do not.

    ### Why plain greedy fails

    The obvious method gives each spare, in turn, to the station where it adds most. That is optimal when each spare
    adds less than the last, that is, on *concave* curves. On an S it looks one step ahead, sees only the flat start
    of a busy station, and goes on feeding stations that already have plenty.

    The cure is to run the same greedy on the **concave cover**, the lowest concave curve above the S. It is straight
    up to the **tangent point**, here {sf.tangent_point(usual)} spares, so it values the first spares at what they earn
    *as a block*. At most one station ends part of the way along its straight stretch. If none does, the result is
    optimal. This is the method of Dreyfuss and Giat (2017).
    """)
    return


@app.cell
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    rates, budgets = (10, 20, 40, 60, 90), range(0, 181, 4)
    plans = [sf.allocate(network(*rates), budget=total, method="exact", workers=1) for total in budgets]
    title = f"Stations with {', '.join(map(str, rates))} customers an hour"
    methods = sf.Chart("spares in all", "network's fill rate", title=title, percent=True)
    methods.line(budgets, [plan.fill_rate or 0 for plan in plans], "best possible", "proposition1", dashed=True)
    methods.line(budgets, [plans[0].frontier[total] for total in budgets], "greedy on the cover")
    methods.line(budgets, [plan.baselines["proportional"] for plan in plans], "in proportion to demand", "sky")
    methods.line(budgets, [plan.baselines["plain-greedy"] for plan in plans], "plain greedy", "red")
    mo.vstack([methods])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> tuple[int, float]:
    kit.wait_for(guess)
    goal, demand = 0.95, 120
    mo.md(f"""
    Greedy on the cover touches the best possible whenever it has just finished a station's straight stretch. In
    between it can lose as much as that one station is worth: a lot among a few stations, little among hundreds.

    ### Pooling

    The same {demand} customers an hour can be served {goal:.0%} in time by many small stations or by a few large
    ones. The mean on charge is the same in all, but the safety margin grows only as the square root of a station's
    size (lesson 1). One large stock needs less margin than many small ones; the price is a longer drive.
    """)
    return demand, goal


@app.cell
def _(demand: int, goal: float, guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    table = ["| stations | customers an hour at each | spares in all |", "|--:|--:|--:|"]
    for count in (12, 6, 3, 1):
        plan = sf.allocate(network(*[demand / count] * count), target=goal, workers=1)
        table.append(f"| {count} | {demand / count:g} | {sum(plan.spares)} |")
    mo.md("\n".join(table))
    return


@app.cell(hide_code=True)
def exercises() -> tuple[int, tuple[int, int]]:
    unequal, few = (10, 60), 40
    mo.md(f"""
    ## Exercises

    Keep the window at {WINDOW} minutes.

    1. For the two identical stations, what is the smallest budget at which the second should get any spares?
    2. Two stations have {unequal[0]} and {unequal[1]} customers an hour, and {few} spares between them. Where does
       plain greedy put the spares, and where should they go?
    3. In that best plan, what share of the quiet station's drivers are in time? Would you sign it?
    """)
    return few, unequal


@app.cell(hide_code=True)
def answers(few: int, unequal: tuple[int, int]) -> None:
    equal = network(STATION.mean_rate, STATION.mean_rate)
    tried = (sf.allocate(equal, budget=total, method="exact", workers=1) for total in range(BUDGET, 100))
    turning = next(plan for plan in tried if min(plan.spares))
    greedy, right = (
        sf.allocate(network(*unequal), budget=few, method=rule, workers=1) for rule in ("plain-greedy", "exact")
    )
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                **{sum(turning.spares)}**, and the split jumps straight to
                {max(turning.spares)} and {min(turning.spares)}. A small change in the budget can move many batteries.
                """),
            "Answer 2": mo.md(f"""
                Plain greedy gives {greedy.spares[0]} and {greedy.spares[1]}, for {greedy.fill_rate:.1%}. The best is
                **{right.spares[0]} and {right.spares[1]}**, for {right.fill_rate:.1%}.
                """),
            "Answer 3": mo.md(f"""
                **{right.stations[0].fill_rate:.1%}**, against {right.stations[1].fill_rate:.1%} at the busy one. The
                goal counts drivers, not fairness. If every station must reach some level, that has to be in the goal.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
