import threading

import pytest

from studio.problems import InputError
from ui.tasks import TaskSlot


def until_cancelled(progress):
    while not progress.cancelled:
        threading.Event().wait(0.005)
    return "what was finished"


@pytest.fixture
def slot(session):
    return TaskSlot(session.tasks, session)


@pytest.fixture
def wait(qtbot, session):
    return lambda: qtbot.waitUntil(lambda: not session.tasks.running)


def test_work_runs_elsewhere_and_is_delivered_here(slot, wait):
    seen = []
    slot.start(lambda _: threading.current_thread(), lambda worker: seen.extend([worker, threading.current_thread()]))
    wait()
    assert seen[0] is not threading.main_thread() and seen[1] is threading.main_thread()


def test_superseded_work_never_delivers(slot, wait):
    delivered = []
    for work in (until_cancelled, lambda _: "second", lambda _: "third"):
        slot.start(work, delivered.append)
    wait()
    assert delivered == ["third"]


def test_cancelled_work_delivers_what_it_has(session, slot, wait):
    delivered = []
    slot.start(until_cancelled, delivered.append, text="Working")
    session.tasks.cancel_shown()
    wait()
    assert delivered == ["what was finished"] and not slot.busy


def test_cancel_does_not_wait_for_work_that_cannot_be_interrupted(qtbot, session, slot, wait):
    go = threading.Event()
    slot.start(lambda progress: go.wait(30) and progress.check(), print, text="Fitting")
    slot.cancel()
    qtbot.waitUntil(lambda: not slot.busy)
    assert session.tasks.running and not session.tasks.shown
    go.set()
    wait()


def test_essential_work_is_neither_cancelled_nor_superseded(session, slot, wait):
    delivered, go = [], threading.Event()
    slot.start(lambda progress: go.wait(5) and progress.cancelled, delivered.append, text="Saving", essential=True)
    slot.start(lambda _: "next", delivered.append, essential=True)
    session.tasks.cancel_shown()
    go.set()
    wait()
    assert delivered == [False, "next"]


def test_a_refusal_that_nobody_takes_becomes_a_message(qtbot, session, slot):
    def refuse(_):
        raise InputError("No such zone.")

    with qtbot.waitSignal(session.said) as said:
        slot.start(refuse, print)
    assert said.args == ["No such zone.", "error"]


def test_an_unexpected_error_reaches_the_handler(qtbot, slot, wait):
    with qtbot.captureExceptions() as caught:
        slot.start(lambda _: 1 / 0, print)
        wait()
    assert [kind for kind, *_ in caught] == [ZeroDivisionError] and not slot.busy


@pytest.mark.parametrize("draws", [False, True])
def test_drawing_stands_still_while_the_window_is_held_up(qtbot, session, wait, monkeypatch, draws):
    monkeypatch.setattr("ui.pulse.LONGEST_WAIT", 60)
    began, go_on, reached = threading.Event(), threading.Event(), threading.Event()

    def work(_):
        began.set()
        go_on.wait()
        reached.set()

    TaskSlot(session.tasks, session, draws=draws).start(work, bool)
    qtbot.waitUntil(began.is_set)
    threading.Event().wait(0.05)
    go_on.set()
    assert reached.wait(0.2 if draws else 60) != draws
    wait()
    assert reached.is_set()
