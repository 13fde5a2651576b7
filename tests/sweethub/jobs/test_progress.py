from sweethub.jobs import context
from sweethub.jobs.settings import Settings


def test_a_long_step_repeats_its_message_so_that_a_clock_can_run(monkeypatch):
    messages = []
    job = context.Context(Settings(on_progress=messages.append))
    job.check_time()
    monkeypatch.setattr(context, "_REPEAT_SECONDS", -1)
    job.progress("working")
    job.check_time()
    assert messages == ["working", "working"]
