import gzip

import pytest

from graphpde import InputError, limits
from graphpde.readers.text import decode, read_text

TEXT = "Zürich – Besançon\nnext\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(encoding, newline):
    assert decode(TEXT.replace("\n", newline).encode(encoding)) == (TEXT, encoding == "cp1252")


def test_a_file_edited_on_two_systems_spells_a_name_one_way():
    assert decode("Zürich ".encode() + "Zürich".encode("cp1252"))[0] == "Zürich Zürich"


def test_a_declared_or_given_encoding_is_used():
    xml = '<?xml version="1.0" encoding="windows-1251"?><a>Омск</a>'
    assert decode(xml.encode("cp1251")) == (xml, False)
    assert decode("Омск".encode("cp1251"), "cp1251") == ("Омск", False)


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"one\ntwo\0three", None, "line 2: a NUL byte"),
        (TEXT.encode("utf-16")[:-1], None, "cut off"),
        (b"text", "klingon", "unknown encoding 'klingon'"),
    ],
)
def test_what_is_not_text_is_refused(data, encoding, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, encoding)


def test_errors_name_the_file(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: there is no such file"):
        read_text(tmp_path / "absent.csv")


def test_the_size_limit_holds_before_and_after_unpacking(tmp_path, monkeypatch):
    (tmp_path / "plain").write_bytes(b"a" * 1000)
    (tmp_path / "packed").write_bytes(gzip.compress(b"a" * 1000))
    assert read_text(tmp_path / "packed") == "a" * 1000
    monkeypatch.setattr(limits, "FILE_BYTES", limits.Limit(999, "bytes"))
    for name in "plain", "packed":
        with pytest.raises(InputError, match="above the limit of 999"):
            read_text(tmp_path / name)
