import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="B. One fast server, or several slow ones?")

with app.setup:
    import marimo as mo
    import numpy as np

    import swapfill as sf
    from swapfill.lessons import kit

    SERVERS, LOAD, SERVICE = 3, 0.8, 4  # clerks, their utilisation, and minutes


@app.function
def designs(servers: int, load: float) -> dict[str, sf.Station]:
    """Three ways to serve the same customers. Separate lines are all alike, so one of them stands for all."""
    rate, slow = 60 * load * servers / SERVICE, sf.Exponential(mean=SERVICE)
    return {
        "separate lines": sf.queue(rate=rate / servers, service=slow),
        "one shared line": sf.queue(rate=rate, service=slow, servers=servers),
        "one fast server": sf.queue(rate=rate, service=sf.Exponential(mean=SERVICE / servers)),
    }


@app.function
def erlang_c(servers: int, offered: float) -> float:
    """The chance of having to wait in M/M/c, where `offered` is the mean number of busy servers."""
    weights = np.cumprod([1, *(offered / np.arange(1, servers + 1))])  # of 0, 1, ... customers present
    all_busy = weights[-1] / (1 - offered / servers)
    return float(all_busy / (weights[:-1].sum() + all_busy))


@app.function
def mean_wait(queue: sf.Station) -> float:
    """The formula for M/M/c, in minutes."""
    servers, service = queue.servers or 1, queue.swap_time
    offered = queue.mean_rate / 60 * service
    return erlang_c(servers, offered) * service / (servers - offered)


@app.cell(hide_code=True)
def _() -> None:
    mo.md(f"""
    # B. One fast server, or several slow ones?

    ## The question

    A post office has {60 * LOAD * SERVERS / SERVICE:.0f} customers an hour, who arrive at random. Service times are
    exponential, as in lesson A. There are three ways to set it up, and each is busy {LOAD:.0%} of the time.

    - **Separate lines.** There are {SERVERS} clerks, who each take {SERVICE} minutes on average. A customer picks a
      line at random, and stays in it.
    - **One shared line.** The same clerks serve one line, whose head goes to the first who is free. This queue is
      called **M/M/{SERVERS}**, or in general M/M/c.
    - **One fast server.** A single machine works {SERVERS} times as fast as a clerk.

    ## Predict
    """)
    return


@app.cell
def _() -> tuple[mo.ui.radio]:
    guess = kit.prediction(
        "separate lines", "one shared line", "one fast server", label="Customers wait least for their turn with"
    )
    guess
    return (guess,)


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## Experiment

    The *wait* ends when service starts; the *stay* includes the service. Does the same design win both? Then try a
    larger office, with more clerks and customers in proportion.
    """)
    return


@app.cell
def _() -> tuple[mo.ui.slider, ...]:
    servers = kit.slider(2, 12, value=SERVERS, label="Clerks", also=[10])
    percent = kit.slider(10, 90, 5, value=round(100 * LOAD), label="Utilisation, %", also=[30])
    kit.row(servers, percent)
    return percent, servers


@app.cell
def _(percent: mo.ui.slider, servers: mo.ui.slider) -> None:
    loads = np.arange(2, 91, 4)
    offices = [designs(int(servers.value), load / 100) for load in loads]
    waits = sf.Chart("utilisation, %", "minutes", title="Mean wait, exact").mark(percent.value)
    stays = sf.Chart("utilisation, %", "", title="Mean stay, exact").mark(percent.value)
    simulated = {}
    chosen = designs(int(servers.value), percent.value / 100)
    for (name, queue), colour in zip(chosen.items(), ("orange", "simulated", "purple"), strict=True):
        curve = np.array([mean_wait(office[name]) for office in offices])
        shown = curve < 20
        waits.line(loads[shown], curve[shown], name, colour).between(0, 24)
        stays.line(loads[shown], curve[shown] + queue.swap_time, name, colour).between(0, 24)
        run = sf.simulate(queue, customers=400_000, workers=1).network
        simulated[f"{name} (service {queue.swap_time:.3g} minutes)"] = run.mean_wait
    mo.vstack([waits | stays, mo.md(kit.table(simulated, title="mean wait, minutes"))])
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    mo.md(kit.explanation(guess.value))
    return


@app.cell(hide_code=True)
def _(guess: mo.ui.radio) -> None:
    kit.wait_for(guess)
    separate, shared, fast = map(mean_wait, designs(SERVERS, LOAD).values())
    mo.md(rf"""
    The wait is shortest with **one shared line**: {shared:.1f} minutes, against {fast:.1f} for the fast server and
    {separate:.0f} for separate lines. But the *stay* is shortest with the **fast server**:
    {fast + SERVICE / SERVERS:.1f} minutes, against {shared + SERVICE:.1f} for the shared line.

    ### One line against several

    With separate lines, one clerk can be idle while customers wait for another. A shared line never wastes a clerk
    like that, so it cuts the wait at no cost. This is called **pooling**. Real customers look for the shortest line
    and change lines, which wins back most of the difference.

    ### One fast server against several slow ones

    While everyone is busy, both designs finish customers at the same rate. They differ when few are present. A
    newcomer may then find a free clerk, where the single machine would be taken: so the wait is shorter with clerks.
    But a lone customer gets only one slow clerk while the others stand idle: so the stay is shorter with the machine.

    ### The formula

    With $c$ servers, arrival rate $\lambda$ and service rate $\mu$, on average $a = \lambda / \mu$ servers are busy,
    and the utilisation is $\rho = a / c$. Balance the steps up and down as in lesson A, now with a rate of $n\mu$
    down from $n$ customers until all servers are busy. The chance of having to wait is **Erlang's C formula**:

    $$C = \frac{{B}}{{B + \sum_{{n=0}}^{{c-1}} a^n / n!}}, \qquad B = \frac{{a^c}}{{c!\,(1 - \rho)}}, \qquad
    W_q = \frac{{C}}{{c\mu - \lambda}} .$$

    Here {erlang_c(SERVERS, SERVERS * LOAD):.0%} of customers have to wait. With one server, $C$ is simply $\rho$.
    """)
    return


@app.cell(hide_code=True)
def exercises() -> tuple[int, int, int]:
    pair, calls, promise = 15, 300, 1
    mo.md(f"""
    ## Exercises

    A service takes {SERVICE} minutes on average in each.

    1. Two clerks share one line, and {pair} customers come in an hour. On paper, find the chance of having to wait,
       and the mean wait. What would the wait be with separate lines?
    2. A call centre gets {calls} calls an hour. How many agents keep the mean wait under {promise} minute, and how busy
       are they then?
    3. A small office gets a tenth of those calls, and makes the same promise. How busy can its agents be?
    """)
    return calls, pair, promise


@app.cell(hide_code=True)
def answers(calls: int, pair: int, promise: int) -> None:
    two = designs(2, pair * SERVICE / 120)
    staff = []
    for demand in (calls, calls / 10):
        agents = int(demand * SERVICE / 60) + 1
        while mean_wait(sf.queue(rate=demand, service=sf.Exponential(mean=SERVICE), servers=agents)) >= promise:
            agents += 1
        staff.append(f"**{agents} agents**, who are busy **{demand * SERVICE / 60 / agents:.0%}** of the time")
    mo.accordion(
        {
            "Answer 1": mo.md(f"""
                The chance is **{erlang_c(2, pair * SERVICE / 60):.1%}**, and the mean wait
                **{mean_wait(two["one shared line"]):.2f} minutes**. With separate lines it would be
                **{mean_wait(two["separate lines"]):.0f} minutes**.
                """),
            "Answer 2": mo.md(f"It takes {staff[0]}."),
            "Answer 3": mo.md(f"""
                It takes {staff[1]}. A large system can run much closer to full load than a small one, and give the
                same service.
                """),
        }
    )
    return


if __name__ == "__main__":
    app.run()
