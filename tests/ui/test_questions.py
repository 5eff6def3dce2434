import pytest
from PySide6.QtCore import Qt

from studio.analyses import ANALYSES
from studio.analyses.questions import Question
from tests.ui.using import press
from ui.widgets.page import Page
from ui.widgets.pages import Pages


def on_view(tab):
    return [title for place, title in enumerate(tab.titles) if tab.bar.isTabVisible(place)]


@pytest.fixture
def tab(session, qtbot):
    asked = {"c": Question.CHANGE, "a1": Question.HOW_MUCH, "b": Question.GAINS, "a2": Question.HOW_MUCH}
    tab = Pages(session, "Show", {title: type(title, (Page,), {"question": each}) for title, each in asked.items()})
    qtbot.addWidget(tab)
    tab.show()
    return tab


def test_only_the_open_question_shows_its_pages_and_each_remembers_its_last(qtbot, tab):
    assert on_view(tab) == ["a1", "a2"]
    tab.open("a2")
    press(qtbot, tab, Question.CHANGE.value)
    assert on_view(tab) == ["c"] and type(tab.current).__name__ == "c" and tab.current.isVisible()
    press(qtbot, tab, Question.HOW_MUCH.value)
    assert type(tab.current).__name__ == "a2" and len(tab.findChildren(Page)) == 3


def test_the_arrow_keys_reach_every_page(qtbot, tab):
    seen = []
    for key in [Qt.Key.Key_Right] * 4 + [Qt.Key.Key_Left] * 4:
        qtbot.keyClick(tab.bar, key)
        seen.append(type(tab.current).__name__)
        assert seen[-1] in on_view(tab)
    assert seen == ["a2", "b", "c", "c", "b", "a2", "a1", "a1"]


def test_every_analysis_answers_a_question():
    assert [key for key, analysis in ANALYSES.items() if analysis.question is Question.OTHER] == []
