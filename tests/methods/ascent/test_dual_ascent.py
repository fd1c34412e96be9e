from methods.optima import presolved, town
from trunkline.base.clock import Clock
from trunkline.methods.ascent import dual_ascent
from trunkline.methods.ascent.prices import flow_model, new_prices


def test_the_rounds_end_even_if_no_moat_is_ever_seen_to_have_arrived(monkeypatch):
    [(_, instance, _)] = presolved([("town", town(200, 30), 0.0)])
    model, rounds = flow_model(instance), []
    whole = dual_ascent.dual_ascent(model, new_prices(model), Clock())[0].radius.sum()
    monkeypatch.setattr(dual_ascent, "_bar_each", lambda *_: rounds.append(0))
    prices, _ = dual_ascent.dual_ascent(model, new_prices(model), Clock())
    assert len(rounds) < 50 and prices.radius.sum() > 0.95 * whole
