import numpy as np
import pytest

from tests.helpers import capture, noise, tone, write_pair
from workbench.jobs.folder.entries import entries_in, is_folder, read_entry
from workbench.jobs.folder.filtering import filter_for
from workbench.jobs.folder.preview import preview_of
from workbench.progress import unwatched
from workbench.storage.opening.overrides import Overrides


@pytest.fixture
def entries(tmp_path):
    (tmp_path / "old").mkdir()
    labels = [capture(0, label=text) for text in ("Door\nbell", "Car key", "Car key", "")]
    write_pair(tmp_path / "night", noise(500), 250e3, [capture(0, 433.92e6)], labels)
    write_pair(tmp_path / "night-10", noise(4000), 1, [capture(0, 100e6), capture(9, 200e6)])
    write_pair(tmp_path / "night-2", noise(130), 1)
    (tmp_path / "old" / "meter_868.3M_1000k.cu8").write_bytes(np.random.default_rng(0).bytes(2000))
    (tmp_path / "Torn.sigmf-meta").write_bytes(b"{")
    return [read_entry(entry, Overrides(), unwatched) for entry in entries_in(tmp_path)]


def test_each_recording_is_described_in_the_order_that_a_person_expects(entries):
    assert [(each.name, each.facts.split("  ·  "), each.labels) for each in entries] == [
        ("night", ["433.92 MHz", "2 ms"], "Car key ×2, Door bell, unlabelled"),
        ("night-2", ["no frequency", "2 min 10 s"], "no labels"),
        ("night-10", ["100 MHz to 200 MHz", "1 h 6 min"], "no labels"),
        ("old/meter_868.3M_1000k.cu8", ["868.3 MHz", "1 ms"], "no labels"),
        ("Torn", [""], ""),
    ]
    assert [bool(each.problem) for each in entries] == [False] * 4 + [True]


@pytest.mark.parametrize(
    ("typed", "places"),
    [
        ("", [0, 1, 2, 3, 4]),
        (" KEY  night", [0]),
        ("433.9", [0]),
        ("433,85 MHz car", [0]),
        ("868M", [3]),
        ("434.5M", []),
        ("no labels", [1, 2, 3]),
        ("1,090M [*(", []),
    ],
)
def test_the_filter_takes_words_and_frequencies(entries, typed, places):
    assert [place for place, entry in enumerate(entries) if filter_for(typed)(entry)] == places


def test_a_preview_shows_a_burst_where_it_is(tmp_path):
    samples = noise(100_000)
    samples[75_000:] += tone(25_000, 0.25, 2)
    picture = preview_of(write_pair(tmp_path / "r", samples), Overrides(), unwatched)
    rows, columns = np.nonzero(picture > 200)
    assert (set(rows), set(columns) <= {47, 48}) == (set(range(12)), True)
    assert preview_of(write_pair(tmp_path / "tiny", noise(3)), Overrides(), unwatched).ndim == 2
    assert preview_of(tmp_path / "absent", Overrides(), unwatched) is None


def test_a_pair_wins_over_a_folder_of_its_name(tmp_path):
    (tmp_path / "r").mkdir()
    assert is_folder(tmp_path / "r")
    write_pair(tmp_path / "r", noise(3))
    assert not is_folder(tmp_path / "r")
