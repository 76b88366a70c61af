import json
import shutil

from tests.helpers import SAMPLES
from workbench import Settings
from workbench.storage.preferences import Preferences


def test_version_1_opens_whole(tmp_path):
    preferences = Preferences(shutil.copy(SAMPLES / "settings_v1.json", tmp_path / "settings.json"))
    assert preferences.settings == Settings(ts=2e-3, nd=12, bf=3e4, pfa=0.01, hop=3, threshold="paper", alpha_w=0.32)
    assert preferences.recent == ["/recordings/second.sigmf-meta", "/recordings/first.sigmf-meta"]
    assert (preferences.get("loop", True), preferences.get("theme", "")) == (False, "light")


def test_a_bad_value_costs_only_itself_and_unknown_keys_survive(tmp_path):
    path = tmp_path / "settings.json"
    path.write_text(json.dumps({"detector": {"nd": -4, "bf": 5e3, "later": 1}, "recent": 7, "later": [2]}))
    preferences = Preferences(path)
    assert (preferences.settings, preferences.recent) == (Settings(bf=5e3), [])
    preferences.remember_settings(pfa=0.01)
    preferences.save()
    saved = json.loads(path.read_text())
    assert (saved["later"], saved["detector"]["later"], saved["detector"]["pfa"]) == ([2], 1, 0.01)


def test_a_damaged_file_is_set_aside(tmp_path):
    (tmp_path / "settings.json").write_bytes(b"{\x00\xff")
    preferences = Preferences(tmp_path / "settings.json")
    preferences.save()
    assert "default settings" in preferences.problem
    assert (tmp_path / "settings.damaged").read_bytes() == b"{\x00\xff"
