import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="Playground")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Playground: what share of drivers leave within the window?

    This is a battery-swap station. A textbook queue, such as M/M/c, is further down.
    """)
    return


@app.cell
def _() -> tuple[object, ...]:
    rate = kit.slider(2, 120, value=30, label="Customers an hour")
    spares = kit.slider(0, 120, value=20, label="Spare batteries")
    window = kit.slider(0, 60, value=10, label="Window, minutes")
    swap = kit.slider(0, 10, 0.5, value=2, label="Swap time, minutes")
    recharge = kit.slider(10, 120, 5, value=40, label="Mean recharge, minutes")
    spread = kit.slider(0, 1, 0.05, value=0.25, label="Recharge sd ÷ mean")
    burstiness = kit.slider(steps=[0.1, 0.25, 0.5, 1, 2, 4, 8], value=1, label="Burstiness (1: Poisson)")
    profile = kit.slider(0, 1, 0.1, value=0, label="Daily profile (0: flat)")
    chargers = kit.slider(0, 120, value=0, label="Chargers (0: ample)")
    bays = kit.slider(0, 10, value=0, label="Bays (0: ample)")
    ready = kit.checkbox(label="Swaps wait for a battery")
    room = kit.slider(0, 20, value=20, label="Room to wait (20: any)")
    patience = kit.slider(0, 60, value=0, label="Patience (0: endless)")
    seed = kit.slider(0, 20, value=0, label="Seed")
    mo.vstack(
        [
            kit.row(rate, spares, window, swap, recharge),
            kit.row(spread, burstiness, profile, chargers, seed),
            kit.row(bays, room, patience, ready),
        ]
    )
    return (
        bays,
        burstiness,
        chargers,
        patience,
        profile,
        rate,
        ready,
        recharge,
        room,
        seed,
        spares,
        spread,
        swap,
        window,
    )


@app.cell
def _(
    bays: mo.ui.slider,
    burstiness: mo.ui.slider,
    chargers: mo.ui.slider,
    patience: mo.ui.slider,
    profile: mo.ui.slider,
    rate: mo.ui.slider,
    ready: mo.ui.checkbox,
    recharge: mo.ui.slider,
    room: mo.ui.slider,
    spares: mo.ui.slider,
    spread: mo.ui.slider,
    swap: mo.ui.slider,
) -> tuple[sf.Station]:
    day = (1 - profile.value + profile.value * np.array(sf.COMMUTER_DAY)).tolist()
    can_leave = ready.value or bays.value
    station = sf.Station(
        rate=rate.value,
        spares=spares.value,
        recharge=kit.law(recharge.value, spread.value),
        removal=swap.value / 2,
        installation=swap.value / 2,
        arrivals=sf.Poisson(profile=day) if burstiness.value == 1 else sf.Renewal(scv=burstiness.value, profile=day),
        chargers=chargers.value or None,
        bays=bays.value or None,
        swap_starts="when-ready" if ready.value else "on-arrival",
        waiting_room=room.value if can_leave and room.value < 20 else None,
        patience=sf.Exponential(mean=patience.value) if can_leave and patience.value else None,
    )
    idle = not can_leave and (room.value < 20 or patience.value)
    hint = "*Room and patience have no effect yet: nobody waits to begin. Limit the bays, or make swaps wait.*"
    mo.md(hint if idle else "")
    return (station,)


@app.function
def refusal(station: sf.Station, minutes: float) -> str | None:
    """Why there is nothing to simulate, if that is so."""
    if minutes < station.fixed_swap_time:
        work = "service" if station.is_queue else "swap"
        return f"### Fill rate: 0%\nThe {work} alone takes longer than the window, so nobody is in time."
    formulas = sf.evaluate(station, minutes, workers=1)
    if formulas.network.overloaded:
        return f"### Overloaded\n{formulas.warnings[0].removeprefix('Overloaded: ')}"
    if (formulas.network.load or 0) > 0.97 and not station.loses_customers:
        return "### Nearly overloaded\nThe load is over 97%, and the queue settles too slowly for a quick run."
    return None


@app.function
def figures(run: sf.Simulation) -> str:
    """The textbook figures of a run, as a table, and a word on any interval that misses."""
    row, busy = run.network, run.network.utilisation
    means = {"mean wait, minutes": row.mean_wait, "mean number waiting": row.mean_queue}
    shares = {"share in time": row, "share lost": row.lost}
    if busy:
        bays = "servers" if run.scenario.stations[0].is_queue else "bays"
        shares |= {f"utilisation of the {bays}": busy.bays, "utilisation of the chargers": busy.chargers}
    words = [kit.table(means, shares)]
    for name, figure in {**means, **shares}.items():
        if figure is None or figure.exact is None or figure.ci_low is None or figure.ci_high is None:
            continue
        if not figure.ci_low - 1e-9 <= figure.exact <= figure.ci_high + 1e-9:
            words.append(f"**This interval misses the exact value: {name}.** One in twenty must; try another seed.")
    return "\n\n".join(words)


@app.function
def report(station: sf.Station, minutes: float, seed: int) -> list[object]:
    """The finding in words, the fill rate at every number of spares, and the other figures."""
    reason = refusal(station, minutes)
    if reason:
        return [mo.md(reason)]
    # A short run draws the curve, and shows how long one must be for about ±0.3 points.
    first = sf.simulate(station, minutes, customers=40_000, curve=True, waits=False, seed=seed, workers=1)
    customers = int(np.clip(1.2 * first.customers * (first.network.half_width / 0.003) ** 2, 600_000, 6_000_000))
    one_pass = station.bays is None and not station.when_ready
    run = sf.simulate(station, minutes, customers=customers, curve=one_pass, waits=True, seed=seed, workers=1)
    row, curve = run.network, (run if one_pass else first).to_frame("curve")
    paper = sf.fill_curve(station, minutes, formula="proposition1")
    rising = sum(~(curve["simulated"] >= curve["simulated"].max() - 0.005))
    curve = curve[curve["spares"] <= max(station.stock, int(np.searchsorted(paper, 0.999)), min(rising, 400)) + 2]
    chart = sf.Chart("spare batteries", "window fill rate", percent=True, height=2.8)
    chart.band(curve["spares"], curve).mark(station.stock, "your spares", "red")
    if curve["exact"].notna().any():
        chart.line(curve["spares"], curve["exact"], "exact")
    if row.exact != row.proposition1:
        chart.line(curve["spares"], curve["proposition1"], "in the paper's model", "proposition1", dashed=True)
    exact = "no exact formula" if row.exact is None else f"exact {row.exact:.2%}"
    finding = mo.md(f"### Fill rate: {exact}, simulated {sf.interval(row)}")
    return [finding, chart, mo.md(figures(run)), *map(mo.md, run.warnings)]


@app.cell
def _(seed: mo.ui.slider, station: sf.Station, window: mo.ui.slider) -> None:
    mo.vstack(report(station, window.value, int(seed.value)))
    return


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    A driver's empty battery comes out and goes on charge; a charged one from the stock goes in, first come first
    served. The **window fill rate** is the share of drivers who leave within the window, swap included.

    - **Burstiness** is the variance of the gaps between arrivals over their squared mean. Below 1, arrivals are
      more even than Poisson; above it they come in clumps.
    - **Daily profile** blends a flat day into an invented commuter day with two peaks. The mean rate stays the same.
    - Recharge times follow a gamma law: fixed at an sd of 0, and exponential at 1. With limited **chargers**,
      batteries queue for them. A car holds one of the **bays** from the start of its swap to the end.
    - Where **swaps wait for a battery**, none begins until a charged one is in stock. A driver who has not begun is
      turned away if there is no **room to wait**, and gives up when her exponential **patience** ends.
    - The simulated figure comes with its 95% interval, which misses the exact value for about one **seed** in twenty.
    - With limits or these rules there is an exact value only in some cases, such as a fixed recharge time.

    **Try this.** Add a minute to both the window and the swap time. Make arrivals bursty, and find the spares at
    which that *helps*. Turn the profile up, and count the spares that it takes to get your fill rate back.
    """)
    return


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## A textbook queue

    Customers wait in one line for the first free server. With a burstiness of 1 and a service spread of 1, this is
    M/M/c. The window bounds the wait and the service together. The seed is the one above.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    demand = kit.slider(1, 120, value=12, label="Customers an hour")
    service = kit.slider(0.5, 20, 0.5, value=4, label="Mean service, minutes")
    servers = kit.slider(1, 20, value=1, label="Servers")
    limit = kit.slider(0, 60, value=12, label="Window, minutes")
    bursts = kit.slider(steps=[0.1, 0.25, 0.5, 1, 2, 4, 8], value=1, label="Burstiness (1: Poisson)")
    variability = kit.slider(0, 2, 0.25, value=1, label="Service sd ÷ mean")
    places = kit.slider(0, 20, value=20, label="Room to wait (20: any)")
    temper = kit.slider(0, 60, value=0, label="Patience (0: endless)")
    mo.vstack([kit.row(demand, service, servers, limit), kit.row(bursts, variability, places, temper)])
    return bursts, demand, limit, places, servers, service, temper, variability


@app.cell
def _(
    bursts: mo.ui.slider,
    demand: mo.ui.slider,
    limit: mo.ui.slider,
    places: mo.ui.slider,
    seed: mo.ui.slider,
    servers: mo.ui.slider,
    service: mo.ui.slider,
    temper: mo.ui.slider,
    variability: mo.ui.slider,
) -> None:
    queue = sf.queue(
        rate=demand.value,
        service=kit.law(service.value, variability.value),
        servers=int(servers.value),
        arrivals=sf.Poisson() if bursts.value == 1 else sf.Renewal(scv=bursts.value),
        waiting_room=int(places.value) if places.value < 20 else None,
        patience=sf.Exponential(mean=temper.value) if temper.value else None,
    )
    found = refusal(queue, limit.value)
    if found is None:
        found = figures(sf.simulate(queue, limit.value, customers=1_000_000, seed=int(seed.value), workers=1))
    mo.md(found)
    return


if __name__ == "__main__":
    app.run()
