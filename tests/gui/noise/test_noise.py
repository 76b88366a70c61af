import pytest

from tests.helpers import capture, noise, tone, write_pair
from workbench import Settings, detect, open_recording


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_one_click_learns_the_noise_and_the_window_shows_whether_to_trust_it(app, tmp_path, answers):
    path = write_pair(tmp_path / "x", noise(1_024_000) + tone(1_024_000, 0.2, 0.3), captures=[capture(0, 1e8)])
    app.open(path)
    panel = app.contents.side.open("Noise")
    assert ("Too many" in panel.trust.text(), float(panel.correlation.text().split()[-1]) > 0.5) == (True, True)
    panel.learn.click()
    assert app.trace.detected.sum() < 25
    assert ("No more than noise" in panel.trust.text(), "In force" in panel.in_force.text()) == (True, True)
    assert (
        panel.histogram.bars.getData()[1].sum()
        == 133
        == pytest.approx(panel.histogram.expected.getData()[1].sum(), rel=0.03)
    )

    answers.append(tmp_path / "ref")
    panel.save.click()
    app.type(app.contents.page.sliders.sliders["bf"].entry, "30k")
    trace = app.trace
    decisions = list(
        detect(open_recording(path), Settings(bf=30e3), offset=app.moment.offset_hz, noise_ref=tmp_path / "ref.sigmf")
    )
    assert (trace.highest, trace.pipeline.threshold) == (
        pytest.approx([d.statistic for d in decisions], rel=1e-3),
        decisions[0].threshold,
    )

    app.open(write_pair(tmp_path / "y", noise(100_000), 250e3))
    assert ("does not match" in app.contents.notice_line.text(), app.moment.plan.reference) == (True, None)
    panel.use_alpha.click()
    assert app.moment.plan.settings.threshold == "paper"
