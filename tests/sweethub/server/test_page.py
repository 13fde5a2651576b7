"""The page, in Chromium."""

from xml.etree import ElementTree

import pytest

import sweethub
from tests.sweethub.server.browsing import browsing

TAB, ENTER, RIGHT = "\ue004", "\ue007", "\ue014"
PASTE = "\ue009v"  # with Control
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with browsing(tmp_path_factory.mktemp("browser")) as started:
        yield started


@pytest.fixture
def page(browser, hub):
    browser.emulate()
    browser.open(hub.url)
    yield browser
    assert browser.faults() == []


def translation(page):
    return page.texts("#result .code > div")


def test_a_translation_follows_the_typing_and_can_be_downloaded(page, hub):
    assert page.texts(".route li") == ["swsl", "prolog", "courteous", "asp", "meaning kept"]
    page.type("#text", "sings(?X) :- bird(?X).")
    page.choose("to", "kif")
    assert any("(sings ?" in line for line in translation(page))
    assert page.texts("#painted .variable") == ["?X", "?X"]
    written = sweethub.loads(page.download("birds.kif"), "kif")
    assert sweethub.query(written, "sings(?X)").count() == 2
    loaded = page.driver.execute_script("return performance.getEntries().map(e => e.name)")
    assert {name.startswith(hub.url) for name in loaded if "://" in name} == {True}


def test_the_editor_follows_the_caret_along_a_long_line(page):
    page.type("#text", f"p({'a' * 100}).")
    editor, area = page.one("#editor"), page.one("#text")
    assert editor.get_property("scrollLeft") > 200
    assert area.get_property("scrollLeft") == 0


def test_a_diagnostic_marks_its_line_and_leads_there(page):
    page.click("#files :nth-child(2)")
    page.type("#text", "p(a).\nq(b c).")
    assert page.texts("#painted > .error") == ["q(b c)."]
    page.click("#files :nth-child(1)")
    assert (page.texts("#files .error"), page.all("#painted > .error")) == (["zoo.pl"], [])
    assert not page.one("#download").is_enabled()
    page.click(".diagnostic .place")
    page.driver.switch_to.active_element.send_keys(",")
    page.settle()
    assert "q(b, c)." in [line.replace(",c", ", c") for line in translation(page)]
    assert page.all(".error") == []


def test_what_is_not_kept_is_refused_and_then_listed(page):
    page.choose("to", "csv")
    assert translation(page) == []
    page.click("#diagnostics > button:last-child")
    assert "not kept" in page.one(".verdict").text
    assert page.all("#painted > .warning")


def test_a_remedy_can_be_followed_and_the_result_copied(page):
    page.type("#text", "a(?Y) :- b(?X), ?Y is ?X * 1.5.\nb(?Y) :- c(?X), ?Y is ?X * 2.5.\nc(1.5).")
    assert len(page.all(".diagnostic")) == 1
    assert page.texts(".diagnostic .place") == ["birds.swsl:1", "birds.swsl:2"]
    page.click("#diagnostics > button")
    assert page.one("[name=scale]").get_property("value") == "2"
    page.click("#copy")
    page.wait(lambda: page.texts("#copy") == ["Copied"])
    page.type("#text", PASTE)
    assert "c(150)." in page.one("#text").get_property("value")


def test_an_answer_unfolds_its_reason_by_keyboard(page):
    page.one("[data-view=translate]").send_keys(RIGHT)
    page.settle()
    assert "neg flies(pingu)" in page.texts(".finding > summary")
    for _ in ("Copy", "Download", "the goal"):
        page.driver.switch_to.active_element.send_keys(TAB)
    page.driver.switch_to.active_element.send_keys("neg flies(?Who)")
    page.settle()
    assert page.texts("tbody code") == ["pingu"]
    page.one(".unfold").send_keys(ENTER)
    page.one(".telling")
    assert "{penguins}" in page.one(".reason").text
    assert page.download("answers.csv") == "Who\npingu\n"

    page.type("[name=goal]", "flies(pingu)")
    page.click(".finding > summary")
    assert page.one(".reason .badge").text == "false"


def test_a_link_holds_the_state_and_back_undoes_a_demo(page):
    page.type("#text", "grüße(?X) :- bird(?X).")
    page.choose("to", "nemo")
    page.click("#share")
    page.wait(lambda: page.texts("#share") != ["Copy link"])
    before = translation(page)
    page.open(page.driver.current_url)
    assert translation(page) == before != []

    link = page.driver.current_url
    page.open_demo("timetable")
    page.wait(lambda: page.driver.current_url != link)
    page.click("[data-view=run]")
    assert page.texts("#result h2")[0] == "Stable model 1"
    page.driver.back()
    page.wait(lambda: translation(page) == before)

    page.open(link[:-20])
    assert "bad-link" in page.one(".diagnostic").text


def test_files_are_added_renamed_and_removed(page, tmp_path):
    (tmp_path / "bird.csv").write_bytes("name\nkäuzchen\n".encode("utf-16"))
    page.one("#chosen").send_keys(str(tmp_path / "bird.csv"))
    page.wait(lambda: "käuzchen" in "".join(translation(page)))
    assert page.texts("#files > *") == ["bird.csv"]  # in place of the example
    page.click("#add")
    page.driver.switch_to.active_element.send_keys("more.lp", ENTER)
    page.type("#text", "n(1..2).")
    assert page.texts(".route .read") == ["csv", "asp"]
    page.click("#files :nth-child(1)")
    page.click("#remove")
    assert page.texts("#files > *") == ["more.lp"]
    assert "käuzchen" not in "".join(translation(page))


def test_the_comparison_and_the_graph(page):
    page.click("[data-view=compare]")
    assert "agree" in page.one(".summary").text
    page.click("[data-view=graph]")
    page.open_demo("childcare_subsidy")
    boxes = [box.rect for box in page.all(".diagram rect")]
    assert len(boxes) > 10
    for one in boxes:
        assert [other for other in boxes if overlap(one, other)] == [one]
    assert "subsidy/2" in ElementTree.fromstring(page.download("graph.svg")).itertext()


def overlap(one, other):
    sides = (("x", "width"), ("y", "height"))
    return all(
        one[at] < other[at] + other[size] and other[at] < one[at] + one[size] for at, size in sides
    )


def test_text_stays_text(page):
    page.type("#name", f"{MARKUP}.swsl{ENTER}")
    page.type("#text", f"// {MARKUP}\n'{MARKUP}'(\"{MARKUP}\") :- bird(robin).")
    assert MARKUP in page.one("#result").text
    page.click("[data-view=graph]")
    assert "<img" in page.one(".diagram").text
    page.click("[data-view=run]")
    page.click(".finding > summary")
    page.one(".telling")
    assert MARKUP in page.one(".reason").text
    assert page.all("main img") == []


def test_it_fits_a_narrow_screen_in_the_dark(page):
    def brightness():
        colour = page.one("body").value_of_css_property("background-color")
        return int(colour.partition("(")[2].partition(",")[0])

    page.emulate(360, 700, "dark")
    page.open_demo("childcare_subsidy")
    measure = page.driver.execute_script
    assert measure("const e = document.documentElement; return e.scrollWidth - e.clientWidth") == 0
    assert page.one("#download").rect["x"] + page.one("#download").rect["width"] < 360
    # The text area and its painted copy must wrap alike.
    heights = [
        measure("return arguments[0].scrollHeight", page.one(s)) for s in ("#text", "#painted")
    ]
    assert heights[0] == heights[1]
    assert brightness() < 50
    page.click("#theme")
    assert brightness() > 200
    measure("localStorage.clear()")
