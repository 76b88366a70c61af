import numpy as np
import pytest
from PySide6.QtGui import QImage

import workbench
from tests.helpers import capture, noise, tone, write_pair
from tests.jobs.dataset.labelled_folder import CENTER, RATE, annotation, labelled_folder


def grey_levels(path):
    image = QImage(str(path)).convertToFormat(QImage.Format.Format_Grayscale8)
    return np.array(image.constBits()).reshape(image.height(), image.width()).astype(float)


def drawn(shape, boxes, grown_by=0):
    mask = np.zeros(shape, bool)
    for left, top, width, height in boxes:
        rows = slice(max(0, round(top) - grown_by), round(top + height) + grown_by)
        mask[rows, max(0, round(left) - grown_by) : round(left + width) + grown_by] = True
    return mask


def assert_energy_is_in_the_boxes(path, boxes):
    """Each box is bright, and the boxes hold nearly all of the tile's power over the noise."""
    power = 10 ** (grey_levels(path) * 50 / 255 / 10)
    floor = power[~drawn(power.shape, boxes, grown_by=3)].mean()
    for box in boxes:
        assert power[drawn(power.shape, [box])].mean() > 8 * floor
    assert power[~drawn(power.shape, boxes, grown_by=3)].max() < 20 * floor


def yolo_boxes(path, size):
    rows = np.array([line.split() for line in path.read_text(encoding="utf-8").splitlines()], float).reshape(-1, 5)
    middles, sides = rows[:, 1:3], rows[:, 3:]
    assert (middles - sides / 2 >= 0).all()
    assert (middles + sides / 2 <= 1).all()
    return rows[:, 0].astype(int).tolist(), (size * np.hstack([middles - sides / 2, sides])).tolist()


def test_yolo_boxes_drawn_back_on_their_tiles_hold_the_energy(cli, tmp_path):
    out = tmp_path / "out"
    flags = "--output", out, "--as", "yolo", "--size", "128", "--json"
    (summary,) = cli("dataset", labelled_folder(tmp_path / "in"), *flags).records
    assert (summary["examples"], summary["recordings"]) == ({"train": 8, "val": 2}, {"train": 4, "val": 1})
    counts = {label: {"train": 0, "val": 0} for label in ("fm", "ofdm", "psk")}
    for image in out.glob("images/*/*.png"):
        classes, boxes = yolo_boxes(out / "labels" / image.parent.name / f"{image.stem}.txt", 128)
        assert_energy_is_in_the_boxes(image, boxes)
        for number in classes:
            counts[list(counts)[number]][image.parent.name] += 1
    assert counts == summary["counts"]
    assert (out / "data.yaml").read_text(encoding="utf-8").endswith('names:\n  0: "fm"\n  1: "ofdm"\n  2: "psk"\n')


def test_pycocotools_loads_and_scores_the_coco_export(tmp_path):
    coco_module, scoring = pytest.importorskip("pycocotools.coco"), pytest.importorskip("pycocotools.cocoeval")
    workbench.dataset(labelled_folder(tmp_path / "in"), tmp_path / "out", "coco", size=128)
    for split, images in ("train", 8), ("val", 2):
        coco = coco_module.COCO(str(tmp_path / "out" / "annotations" / f"instances_{split}.json"))
        assert (len(coco.imgs), [each["name"] for each in coco.cats.values()]) == (images, ["fm", "ofdm", "psk"])
        for number, image in coco.imgs.items():
            boxes = [each["bbox"] for each in coco.loadAnns(coco.getAnnIds(number))]
            assert_energy_is_in_the_boxes(tmp_path / "out" / "images" / split / image["file_name"], boxes)
    answers = [{key: each[key] for key in ("image_id", "category_id", "bbox")} for each in coco.anns.values()]
    score = scoring.COCOeval(coco, coco.loadRes([each | {"score": 1} for each in answers]), "bbox")
    for step in score.evaluate, score.accumulate, score.summarize:
        step()
    assert score.stats[0] == pytest.approx(1)


@pytest.mark.parametrize(("is_complex", "tile_time"), [(True, None), (False, None), (True, 0.5), (True, 0.008)])
def test_a_tone_is_where_the_manifest_and_its_box_say(tmp_path, is_complex, tile_time):
    samples = 0.01 * noise(50_000)
    samples[20_000:30_000] += tone(10_000, 0.2, 0.05)
    box = annotation(20_000, 30_000, 0.2 * RATE, 0.2 * RATE, "carrier")
    stored = (samples, "cf32_le") if is_complex else (samples.real.copy(), "rf32_le")
    path = write_pair(tmp_path / "r", stored[0], RATE, [capture(0, CENTER)], [box], stored[1])
    manifest = workbench.dataset(path, tmp_path / "out", "coco", size=128, tile_time=tile_time)
    assert sum(each["boxes"][0]["bbox"][3] * each["row_samples"] for each in manifest["examples"]) == pytest.approx(
        10_000, rel=0.03
    )
    for tile in manifest["examples"]:
        assert 128 * tile["row_samples"] >= (tile_time or 0) * RATE
        (left, top, width, height), levels = tile["boxes"][0]["bbox"], grey_levels(tmp_path / "out" / tile["file"])
        column = levels[round(top) : round(top + height)].mean(axis=0).argmax() + 0.5
        assert (width, abs(left + 1 - column) <= 0.6) == (pytest.approx(2, abs=0.13), True)
        hertz = np.interp(column, [0, 128], [tile["lower_offset_hz"], tile["upper_offset_hz"]])
        assert hertz == pytest.approx(0.2 * RATE, abs=RATE / 256)


def test_a_tile_ends_at_a_retune_and_a_box_follows_its_signal_across(tmp_path):
    samples = 0.01 * noise(20_000)
    samples[5_000:10_000] += tone(5_000, 0.25, 0.05)
    samples[10_000:15_000] += tone(5_000, -0.25, 0.05)
    captures = [capture(0, CENTER), capture(10_000, CENTER + RATE / 2)]
    path = write_pair(tmp_path / "r", samples, RATE, captures, [annotation(5_000, 15_000, 60e3, 68e3, "a")])
    tiles = workbench.dataset(path, tmp_path / "out", "yolo", size=128)["examples"]
    assert [(each["sample_start"], each["sample_count"]) for each in tiles] == [(0, 10_000), (10_000, 10_000)]
    for tile in tiles:
        levels = grey_levels(tmp_path / "out" / tile["file"])
        assert not levels[79:].any()
        assert levels[drawn(levels.shape, [tile["boxes"][0]["bbox"]])].mean() > 3 * levels[:79].mean()


def test_a_long_box_asks_for_few_tiles_and_is_drawn_on_every_tile_that_is_written(tmp_path):
    boxes = [annotation(0, 81_920, 0, 9e3, "long"), annotation(100, 900, 5e4, 6e4, "brief")]
    boxes.append(annotation(4_000, 4_100, -6e4, -5e4, "with a sliver on the next tile"))
    path = write_pair(tmp_path / "r", noise(122_880), RATE, [capture(0, CENTER)], boxes)
    tiles = workbench.dataset(path, tmp_path / "out", "yolo", size=64, per_box=2, empty_tiles=3)["examples"]
    assert [(each["sample_start"] // 4096, len(each["boxes"])) for each in tiles[:3]] == [(0, 3), (5, 1), (15, 1)]
    assert [(each["sample_start"] >= 81_920, each["boxes"]) for each in tiles[3:]] == [(True, [])] * 3
    assert (tmp_path / "out" / "labels" / "train" / "000004.txt").read_bytes() == b""


def test_a_wide_signal_is_not_taken_for_the_floor_and_silence_needs_none(tmp_path):
    spectrum = np.fft.fft(noise(16_384)) * np.where(np.abs(np.fft.fftfreq(16_384)) < 0.35, 10, 1)
    recordings = {"wide": np.fft.ifft(spectrum), "clean": np.r_[np.zeros(12_000), tone(4_384, 0.1)]}
    recordings["clean"][5] = np.nan
    for name, samples in recordings.items():
        path = write_pair(tmp_path / name, samples.astype(np.complex64), RATE, None, [capture(0, label="a")])
        workbench.dataset(path, tmp_path / f"{name} out", "yolo", size=128)
    wide, clean = (grey_levels(tmp_path / f"{name} out" / "images" / "train" / "000001.png") for name in recordings)
    assert 10 * np.log10(np.mean(10 ** (wide[:, 30:98] * 5 / 255))) == pytest.approx(5 + 20, abs=1.5)
    assert (clean[:90].max(), clean[100:120, 77].min(), clean[100:120, :40].max()) == (0, 255, 0)
