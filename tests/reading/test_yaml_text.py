import pytest

from ecosweep.errors import InputError
from ecosweep.reading.yaml_text import parse_yaml, read_yaml


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-3", 0.001),
        ("1.0e3", 1000.0),
        ("010", 10),
        ("'1e-3'", "1e-3"),
        ("no", "no"),
        ("1:30", "1:30"),
        ("2024-01-31", "2024-01-31"),
        ("False", False),
        ("", None),
    ],
)
def test_a_value_is_what_it_looks_like(text, value):
    found = parse_yaml(f"key: {text}")["key"]
    assert (found, type(found)) == (value, type(value))


def test_keys_are_always_text():
    assert list(parse_yaml("{on: 1, no: 2, null: 3, true: 4}")) == ["on", "no", "null", "true"]


def test_merged_keys_yield_to_a_mapping_s_own():
    assert parse_yaml("a: &base {x: 1, y: 2}\nb: {y: 3, <<: *base}")["b"] == {"x": 1, "y": 3}


def test_a_repeated_key_is_refused_with_file_path_and_line(tmp_path):
    path = tmp_path / "model.yaml"
    path.write_text("parameters:\n  r: 1\n  r: 2\n", encoding="utf-16")
    with pytest.raises(InputError, match=r"model\.yaml: parameters\.r: .*line 3"):
        read_yaml(path)


def test_aliases_cannot_unfold_without_bound():
    levels = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]" for n in range(30)]
    with pytest.raises(InputError, match="fewer aliases"):
        parse_yaml("\n".join(["a0: &a0 x", *levels]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: &a [*a]", "no &a is complete"),
        ("a: " + "[" * 500 + "]" * 500, "levels of nesting"),
        ("a: !!python/name:math.pi", "tags are not supported"),
        ("a:\n\tb: 1", "line 2.*Indent with spaces"),
        ("```yaml\na: 1\n```", "line 1.*backticks"),
        ("a: 1\n---\nb: 2", "several YAML documents"),
        ("a: \x01", "not a text file"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_says_why(text, message):
    with pytest.raises(InputError, match=message):
        parse_yaml(text)
