import unittest

from stemline_models.export import _msst_config
from tests.support import temporary_folder


class MsstConfigTest(unittest.TestCase):
    def _read(self, text: str) -> _msst_config.Config:
        file = temporary_folder(self) / "config.yaml"
        file.write_text(text)
        return _msst_config.read(file)

    def test_python_tuples_are_read(self) -> None:
        self.assertEqual(self._read("bands: !!python/tuple [2, 4]"), {"bands": (2, 4)})

    def test_other_python_tags_and_malformed_files_are_rejected(self) -> None:
        for text in ("a: !!python/name:math.pi", "a: [", "- a list", ""):
            with self.subTest(text), self.assertRaisesRegex(ValueError, "config.yaml"):
                self._read(text)

    def test_the_first_setting_that_exists_is_used_even_if_it_is_zero(self) -> None:
        config = {"a": None, "b": {"size": 0}, "c": {"size": 5}}
        self.assertEqual(_msst_config.setting(config, "a.size", "b.size", "c.size"), 0)

    def test_a_missing_setting_is_named_in_the_error(self) -> None:
        with self.assertRaisesRegex(ValueError, "audio.sample_rate"):
            _msst_config.setting({"audio": {}}, "audio.sample_rate")

    def test_a_segment_is_rounded_to_a_whole_number_of_hops(self) -> None:
        self.assertEqual(_msst_config.chunk_samples(1, 999, 44_100, 2048, 512), 86 * 512)
        self.assertEqual(_msst_config.chunk_samples(None, 999, 44_100, 2048, 512), 999)

    def test_a_segment_out_of_range_is_rejected(self) -> None:
        for seconds in (0.04, 61, float("nan")):
            with self.subTest(seconds), self.assertRaisesRegex(ValueError, "0.05 to 60"):
                _msst_config.chunk_samples(seconds, 999, 44_100, 2048, 512)

    def test_four_overlapping_chunks_overlap_by_three_quarters(self) -> None:
        keys = _msst_config.chunking(1000, num_overlap=4)
        self.assertEqual((keys["overlap"], keys["fade"]), (0.75, 100))

    def test_every_model_gets_a_residual_stem(self) -> None:
        for instruments, estimated, stems, residual in (
            (["Vocals", "No Vocals"], ["Vocals"], ["vocals", "no_vocals"], "no_vocals"),
            (["bass", "drums", "vocals"], ["bass"], ["bass", "other"], "other"),
            (["bass", "drums", "other"], ["other"], ["other", "rest"], "rest"),
            (["other", "bass"], ["other", "bass"], ["other", "bass"], "other"),
            (["speech", "sfx"], ["speech", "sfx"], ["speech", "sfx"], "sfx"),
        ):
            with self.subTest(estimated=estimated):
                keys = _msst_config.stem_keys(instruments, estimated)
                self.assertEqual((keys["stems"], keys["rest"]), (stems, residual))
