import marimo

__generated_with = "0.26.1"
app = marimo.App(width="medium", app_title="The station, animated")

with app.setup:
    import marimo as mo

    import swapfill as sf
    from swapfill.lessons import kit


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    ## The station, animated
    """)
    return


@app.cell
def _() -> tuple[object, ...]:
    rate = kit.slider(5, 120, 5, value=30, label="Customers an hour")
    spares = kit.slider(0, 100, value=19, label="Spare batteries", also=[0, 24])
    window = kit.slider(2, 60, value=10, label="Window, minutes", also=[45])
    chargers = kit.slider(0, 100, value=0, label="Chargers (0: ample)")
    bays = kit.slider(0, 10, value=0, label="Bays (0: ample)")
    ready = kit.checkbox(label="Swaps wait for a battery")
    room = kit.slider(0, 20, value=20, label="Room to wait (20: any)")
    patience = kit.slider(0, 60, value=0, label="Patience (0: endless)", also=[10])
    seed = kit.slider(0, 20, value=0, label="Seed")
    mo.vstack(
        [
            kit.row(rate, spares, window, chargers, seed),
            kit.row(bays, room, patience, ready),
        ]
    )
    return bays, chargers, patience, rate, ready, room, seed, spares, window


@app.cell
def _(
    bays: mo.ui.slider,
    chargers: mo.ui.slider,
    patience: mo.ui.slider,
    rate: mo.ui.slider,
    ready: mo.ui.checkbox,
    room: mo.ui.slider,
    seed: mo.ui.slider,
    spares: mo.ui.slider,
    window: mo.ui.slider,
) -> None:
    can_leave = ready.value or bays.value
    station = sf.Station(
        rate=rate.value,
        spares=spares.value,
        recharge=sf.Normal(mean=40, sd=10),
        removal=1,
        installation=1,
        chargers=chargers.value or None,
        bays=bays.value or None,
        swap_starts="when-ready" if ready.value else "on-arrival",
        waiting_room=room.value if can_leave and room.value < 20 else None,
        patience=sf.Exponential(mean=patience.value) if can_leave and patience.value else None,
    )
    idle = not can_leave and (room.value < 20 or patience.value)
    hint = (
        [mo.md("*Room and patience have no effect yet: nobody waits to begin. Limit the bays, or make swaps wait.*")]
        if idle
        else []
    )
    mo.vstack([*hint, sf.animate(station, window.value, seed=int(seed.value))])
    return


@app.cell(hide_code=True)
def _() -> None:
    mo.md("""
    **Try this.** Pause when the stock runs out, and guess which of the waiting cars will turn red. Change the spares:
    the same customers still come, so only their luck changes. Take all spares away and lengthen the window,
    then look for a driver who is saved by the battery of someone who came *later*. Make swaps wait for a battery,
    and watch the line grow; then give the drivers a little patience, and watch it shrink.
    """)
    return


if __name__ == "__main__":
    app.run()
