"""`make game`, and its page in a real browser, against `Game`."""

import json
import os
import re
from itertools import cycle

import numpy as np
import pytest

from mrbcm import Scenario, expected_revenue
from mrbcm.teaching import Game
from mrbcm.teaching.game import INN
from tests.oracles import ROOT
from tools import eslint, game
from tools.game import nights
from tools.game import page as pages

RIVALS = ["FCFS", "MRBCMb", "DynamicDP", "Hindsight"]
NAMES = ("</script><script>window.hit=1</script>", "<img src=x onerror=hit=1> $data", "שלום <!--")
OWN = Scenario(4, (9.5, 2.25, 5), (1.5, 5, 2), NAMES)
DATA = re.compile(r'(?<=type="application/json">).*(?=</script>)')
CLICK = "ids => ids.forEach(id => document.getElementById(id).click())"
ROWS = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"


def number(text):
    return float(text.replace(",", ""))


def rows(page, table):
    return page.eval_on_selector_all(f"#{table} tr", ROWS)


def decided(seed, scenario, answers):
    played = Game(seed, scenario)
    while played.order:
        played.decide(bool(next(answers)))
    return played


def begin(page, name, code):
    page.click(".brand")
    page.fill("#name", name)
    page.fill("#code", str(code))
    page.keyboard.press("Enter")


def play(page, scenario, code, answers, already=0):
    """Finish a game, and hold every score against Game's. Returns the totals and the code."""
    totals = np.zeros(6)
    for night in range(1, 6):
        played = decided(10 * code + night, scenario, answers)
        clicks = ["accept" if yes else "refuse" for yes in played.decisions]
        page.evaluate(CLICK, clicks[already if night == 1 else 0 :])
        revenue, costs = played.scores()["Revenue"][["You", *RIVALS]], played.mistakes()["Cost"]
        assert page.is_visible("#debrief")
        assert [number(row[-1]) for row in rows(page, "debrief-bars")] == revenue.tolist()
        listed = [number(text[5:]) for text in page.locator("#mistakes b").all_text_contents()]
        assert listed == pytest.approx(costs.head(3).tolist(), abs=0.06)
        assert page.locator("#chart line.costly").count() == len(costs)
        assert page.locator("#chart circle").count() == len(played.orders)
        totals += [*revenue, costs.sum()]
        page.keyboard.press("n")
    assert [number(row[-1]) for row in rows(page, "finish-bars")] == totals[:5].tolist()
    assert number(rows(page, "finish-nights")[-1][-1]) == pytest.approx(totals[5], abs=0.15)
    return totals[0], totals[5], page.text_content("#result")


@pytest.fixture(scope="module")
def inn():
    return pages.game_page(INN).decode()


@pytest.fixture
def make_game(tmp_path, monkeypatch):
    """Runs the target in an empty folder, on a class table if one is given, with few codes."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pages, "MOST_CODES", 3)

    def run(table=None, **variables):
        if table:
            (tmp_path / "classes.csv").write_text(table, "utf-8")
            variables["FILE"] = "classes.csv"
        for name in ("FILE", "CAPACITY", "OUT"):
            monkeypatch.setenv(f"MRBCM_{name}", str(variables.get(name, "")))
        game.main()
        return list(tmp_path.rglob("game.html"))

    return run


def test_a_class_plays_and_sees_its_board(page, inn, make_game, tmp_path):
    (path := tmp_path / "inn.html").write_text(inn, "utf-8")
    page.set_viewport_size({"width": 390, "height": 740})
    page.emulate_media(reduced_motion="reduce")
    page.goto(path.as_uri() + "#7")
    assert page.input_value("#code") == "7"
    begin(page, "Ana", 31)
    assert "from 1 to 30" in page.text_content("#start-problem")

    # Keys and buttons, with a reload among them. A key with Ctrl, or held down, is no answer.
    begin(page, "<b>Ana</b> María", 7)
    for key in ("a", "ArrowLeft", "Control+a", "n", "R"):
        page.keyboard.press(key)
    page.reload()
    page.keyboard.down("ArrowRight")
    page.keyboard.down("ArrowRight")
    page.keyboard.up("ArrowRight")
    page.click("#accept")
    assert "Order 6" in page.text_content("#offer") and "12 rooms" in page.inner_text("#play")
    assert page.evaluate("document.documentElement.scrollHeight") == 740
    results = {"b Ana b María": play(page, INN, 7, cycle([1, 0, 0, 1, 1]), already=5)}
    page.reload()
    ana = results["b Ana b María"][2]
    assert page.text_content("#result") == ana

    page.click("#again")
    other_class = play(page, INN, 8, cycle([1, 1, 0]))[2]
    for name, answer in {"李雷": 1, "No": 0}.items():
        begin(page, name, 7)
        results[name] = play(page, INN, 7, cycle([answer]))

    # A lecturer's own classes, in a browser that lets the page store nothing.
    lines = [f'"{n}",{r},{m}' for n, r, m in zip(NAMES, OWN.revenues, OWN.means, strict=True)]
    (own,) = make_game("\n".join(["name,fare,mean", *lines]), CAPACITY=4)
    page.add_init_script("Object.defineProperty(window, 'localStorage', {get() { throw 'no' }})")
    page.goto(own.as_uri())
    assert [row[0] for row in rows(page, "start-classes")] == list(NAMES)
    begin(page, "Eve", 2)
    page.keyboard.press("a")
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    other_page = play(page, OWN, 2, cycle([1, 0]), already=1)[2]
    assert page.evaluate("window.hit") is None

    li, no = results["李雷"][2], results["No"][2]
    damaged = [ana[:-3], ana.replace("María", "Mario"), "RM7-Bo-", no.split("-")[-1]]
    damaged += [li[:k] + "XY"[li[k] == "X"] + li[k + 1 :] for k in range(7, len(li))]
    chat = f'10:02 Ana: here is _{ana}_. \n"x","{no.lower()}",form2-answers\n好{li}谢谢 '
    chat += " ".join([ana.replace("-", "\u2011"), other_class, other_page, *damaged])
    page.goto(path.as_uri() + "#board")
    page.fill("#board-code", "7")
    page.fill("#pasted", chat)
    page.reload()
    assert page.locator("#left-out li").all_text_contents() == [
        f"{other_class} is from another class, with code 8.",
        f"{other_page} is from another class's page.",
        *(f"{text} is damaged." for text in damaged),
    ]
    results["no"] = results.pop("No")
    for table, column, sign in (("by-revenue", 0, -1), ("by-cost", 1, 1)):
        best_first = sorted(results, key=lambda name: sign * results[name][column])
        places, names, values = zip(*(row for row in rows(page, table) if row[0]), strict=True)
        assert places == ("1", "2", "3") and list(names) == best_first
        scores = [results[name][column] for name in best_first]
        assert list(map(number, values)) == pytest.approx(scores, abs=0.15)
    assert page.problems == []


def test_the_committed_page_is_current(inn):
    committed = (ROOT / "outputs/game.html").read_text("utf-8")
    assert DATA.sub("", committed) == DATA.sub("", inn), "run `make game`"
    assert len(committed.encode()) < 500_000 and not re.search("https?:|src=", committed)

    def numbers(text):
        return [float(n) for n in re.findall(r"(?<=[\[,:])[\d.]+", DATA.search(text)[0])]

    if np.random.default_rng(1).exponential() != pytest.approx(1.0730290263725388):
        pytest.skip("this NumPy draws other orders than the one that made the page")
    old, new = (
        json.loads(DATA.search(text)[0]) | {"games": 0, "mark": 0} for text in (committed, inn)
    )
    assert old == new, "run `make game`"
    assert np.allclose(numbers(committed), numbers(inn), rtol=0, atol=0.011), "run `make game`"


def test_the_default_code_is_nearer_to_the_exact_averages_than_most(inn):
    data = json.loads(DATA.search(inn)[0])
    exact = np.array([expected_revenue(INN, rival) for rival in RIVALS])
    means = {c: np.mean([night["rivals"] for night in g], axis=0) for c, g in data["games"].items()}
    nearest = sorted(means, key=lambda code: np.linalg.norm(means[code] - exact))
    assert str(data["typical"]) in nearest[:3]


def test_a_night_with_no_order_earns_nothing():
    quiet = Scenario(2, (5, 9), (0.5, 0.5))
    seeds = range(1, 12)
    expected = [decided(seed, quiet, cycle([1])).scores()["Revenue"]["FCFS"] for seed in seeds]
    assert nights.revenues(quiet, seeds)["FCFS"].tolist() == expected and 0 in expected


@pytest.mark.parametrize(
    ("table", "capacity", "said"),
    [
        ("fare,mean\n5,9\n8,3", "", "give a capacity"),
        ("fare,mean\n5,9\n8,3", 0, "CAPACITY"),
        ("fare,mean,sd\n5,9,2\n8,3,1", 6, "delete that column"),
        ("fare,mean\n5,0.2\n8,0.3", 6, "at least one expected order"),
        ("fare,mean\n" + "".join(f"{10 + k},2\n" for k in range(13)), 6, "up to 12 classes"),
        ("fare,mean\n5,110\n8,60", 120, "too many to play by hand.* by 3$"),
        ("fare,x,y\n5,9,4\n8,3,7", 6, "For the game, save a UTF-8 CSV"),
        (None, 81, "too many to play by hand"),
    ],
    ids=range(8),
)
def test_a_case_that_cannot_be_played_is_refused(make_game, tmp_path, table, capacity, said):
    with pytest.raises(ValueError, match=said):
        make_game(table, CAPACITY=capacity)
    assert not (tmp_path / "outputs").exists()


def test_the_cure_for_too_many_orders_works(make_game):
    assert make_game(f"fare,mean\n5,{110 / 3:.1f}\n8,{60 / 3}", CAPACITY=120 // 3)


def test_the_largest_game_fits_with_fewer_codes(make_game, monkeypatch):
    monkeypatch.setattr(pages, "MOST_CODES", 7)
    (path,) = make_game("fare,mean\n5000,55\n9000,25", CAPACITY=80, OUT="mine")
    assert path.parent.name == "mine" and path.stat().st_size < 500_000
    assert 2 <= len(json.loads(DATA.search(path.read_text("utf-8"))[0])["games"]) < 7
    with pytest.raises(ValueError, match="over 500 kB"):
        pages.game_page(Scenario(2, (5, 9), (2, 2), ("a" * 500_000, "b")))


def test_only_the_inn_goes_to_the_books_page_and_doubts_are_shown(make_game, capsys, tmp_path):
    assert make_game() == [tmp_path / "outputs/game.html"]
    before = (tmp_path / "outputs/game.html").read_bytes()
    make_game(CAPACITY=12)
    assert len(make_game("name,fare,mean,cost\nLow,50,9,4\nHigh,80,3,9", CAPACITY=6)) == 3
    assert (tmp_path / "outputs/game.html").read_bytes() == before
    assert "Warning: " in capsys.readouterr().out


def test_eslint_is_skipped_without_node_except_under_ci(monkeypatch, capsys):
    monkeypatch.setenv("PATH", os.devnull)
    monkeypatch.delenv("CI", raising=False)
    eslint.main()
    assert "Skipped ESLint" in capsys.readouterr().out
    monkeypatch.setenv("CI", "true")
    with pytest.raises(ValueError, match="not skipped"):
        eslint.main()
    assert '"resolved"' not in (ROOT / eslint.SETTINGS / eslint.LOCK).read_text("utf-8")
