"""What `serve` says at start."""

import tempfile

from app.http import server


def test_a_missing_temporary_folder_is_named_with_what_needs_it(monkeypatch, tmp_path, caplog):
    server._check_temporary_folder()
    assert not caplog.text
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(tempfile, "_candidate_tempdir_list", lambda: [str(tmp_path / "missing")])
    server._check_temporary_folder()
    assert "TMPDIR" in caplog.text
