import pytest

from ecosweep.errors import InputError
from ecosweep.limits import LIMITS
from ecosweep.reading.text import decode, read_bytes

TEXT = "title: Zürich, 5 µm\nseed: 1\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings_and_line_endings_give_the_same_text(encoding, ending):
    assert decode(TEXT.replace("\n", ending).encode(encoding)) == TEXT


def test_a_stray_byte_does_not_garble_the_rest():
    assert decode("α: 1 # Z".encode() + b"\xfcrich") == "α: 1 # Zürich"


def test_a_missing_file_is_answered_with_its_neighbour(tmp_path):
    (tmp_path / "Model.yaml").touch()
    with pytest.raises(InputError, match=r"Did you mean 'Model\.yaml'"):
        read_bytes(tmp_path / "model.yml")


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.yaml").open("wb") as file:
        file.truncate(LIMITS["bytes in a config or model file"] + 1)
    with pytest.raises(InputError, match=r"huge\.yaml.*the limit is"):
        read_bytes(tmp_path / "huge.yaml")
