import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def example(name):
    return runpy.run_path(str(ROOT / "examples" / name))


def test_the_readmes_example_is_the_recovery_and_comes_to_rest():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    assert code in (ROOT / "examples/recover.py").read_text("utf-8")
    assert example("recover.py")["position"] == pytest.approx([0, 0, 0.8], abs=3e-3)


def test_the_plan_ends_above_the_foot():
    assert example("plan.py")["samples"].com[-1] == pytest.approx([0, 0, 0.8], abs=1e-3)


def test_the_supervisor_answers_a_late_state_and_refuses_an_old_one():
    late, old = example("supervise.py")["commands"]
    assert (late.status.name, old.status.name) == ("OK", "STALE")
    assert late.com[0] == pytest.approx(0.1 * 0.012, rel=0.01)


def test_the_chosen_step_captures():
    ranking = example("step.py")["ranking"]
    assert ranking.capturable[ranking.best]


def test_every_link_of_the_manual_leads_somewhere():
    broken = []
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            text = target.read_text("utf-8") if anchor and target.exists() else ""
            headings = [h.lower().replace(" ", "-") for h in re.findall(r"^#+ (.*)", text, re.M)]
            anchors = [re.sub(r"[^\w-]", "", heading) for heading in headings]
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
