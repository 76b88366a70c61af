import pytest
from PySide6.QtGui import QImage

from tests.gui.driver import CONTROL, Key, wait_for


def test_the_lab_opens_on_a_finished_figure_that_one_button_makes_again(app):
    app.press(Key.Key_3, CONTROL)
    page = app.contents.pages.currentWidget()
    stored = page.model.results
    assert (len(stored.curves), page.caption.isVisible(), page.run.text()) == (6, True, "Run again")
    page.run.click()
    wait_for(lambda: not page.model.task.running)
    app.settle()
    assert page.model.results is not stored
    assert [each["pd"] for each in page.model.results.points] == pytest.approx(
        [each["pd"] for each in stored.points], abs=0.005
    )


def test_the_lab_fills_in_can_be_cancelled_and_saves(app, answers, tmp_path):
    app.press(Key.Key_3, CONTROL)
    page = app.contents.pages.currentWidget()
    page.preset.setCurrentIndex(0)
    page.preset.activated.emit(0)
    page.fields["trials"].setText("100000")
    page.run.click()
    wait_for(lambda: len(page.model.results.points) == 30)
    page.run.click()
    app.settle()
    assert not page.model.task.running
    assert page.model.results.points[0]["trials"] < 100_000
    answers += [tmp_path / "curves.json", tmp_path / "curves.png"]
    page.save.click()
    page.picture.click()
    wait_for((tmp_path / "curves.json").exists)
    assert QImage(str(tmp_path / "curves.png")).size() == page.chart.size()
    page.fields["seed"].setText("many")
    page.run.click()
    assert "Cannot read 'many'" in app.contents.banner.message.text()
