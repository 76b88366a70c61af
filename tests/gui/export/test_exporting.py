import csv
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QImage

from tests.gui.driver import wait_for
from workbench.storage.disk.atomic import replacing


def test_exports(app, burst, answers, tmp_path):
    app.open(burst)
    app.draw_box()
    app.settle()
    menu = app.contents.export_menu
    waterfall = menu.plots.actions()[1]
    actions = {"part.sigmf": menu.selection, "d.csv": menu.decisions, "a.csv": menu.annotations, "m": menu.matrices}
    for name, action in (actions | {"w.png": waterfall, "w.svg": waterfall}).items():
        answers.append(tmp_path / name)
        action.trigger()
    app.settle()
    with (tmp_path / "d.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["statistic"]) for row in csv.DictReader(file)] == pytest.approx(app.trace.highest, rel=1e-4)
    arrays = np.load(tmp_path / "m.npz")
    np.testing.assert_allclose(arrays["C"], np.cov(arrays["M"].T))
    assert (arrays["C"].sum() / np.trace(arrays["C"])) == pytest.approx(arrays["statistic"])
    assert QImage(str(tmp_path / "w.png")).size() == app.page.waterfall.size()
    assert "Time (s)" in "".join(ElementTree.parse(tmp_path / "w.svg").getroot().itertext())
    assert (tmp_path / "part.sigmf").stat().st_size == pytest.approx(0.8 * 512e3 * 8, rel=0.03)


def test_closing_during_an_export_asks_first(app, burst, answers, tmp_path):
    def endless(path, checkpoint):
        with replacing(path) as file:
            file.write(b"begun")
            while True:
                time.sleep(0.005)
                checkpoint(1, 2)

    app.open(burst)
    answers += [tmp_path / "out" / "slow.csv", None, "Abandon it and close"]
    (tmp_path / "out").mkdir()
    app.contents.exporter.run("decisions", {".csv": "CSV"}, endless)
    wait_for(lambda: list((tmp_path / "out").iterdir()))
    assert not app.window.close()
    assert app.workspace.tasks.running
    assert app.window.close()
    assert not list((tmp_path / "out").iterdir())
