from trunkline.report.drafts import new_draft
from trunkline.report.files import replace_files


def test_the_next_run_clears_a_killed_runs_draft_but_not_a_living_ones(tmp_path):
    (tmp_path / ".trunkline-0123456789ab.tmp").write_text("half a plan")
    (tmp_path / ".trunkline-notes.tmp").write_text("the user's own")
    with new_draft(tmp_path) as (living, _):
        replace_files([tmp_path / "plan.json"], lambda _: "{}")
        left = {path.name for path in tmp_path.iterdir()}
    assert left == {"plan.json", ".trunkline-notes.tmp", living.name}
    assert not living.exists()
