from console.widgets.heat import HeatLayer


def test_the_bridge_shows_a_shadowed_boat_and_keeps_clear_of_it(console):
    console.open("demo:island", at=125, settings={"sim.radar": "plots"})
    view, heat = console.workspace.view, console.snapshot.lost
    assert "where target 1 may be" in console.workspace.decision.advice.text()
    [(place, label)] = heat.labels
    assert abs(place[0] - 250) < 60 and abs(place[1] - 698) < 60  # where the boat really is
    assert label.startswith("1?")

    shown = view.grab().toImage()
    next(one for one in view.layers if isinstance(one, HeatLayer)).visible = False
    hidden, beside = view.grab().toImage(), console.pixel((place[0], place[1] + 50))
    assert shown.pixelColor(beside) != hidden.pixelColor(beside)
