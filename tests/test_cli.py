import json
import os

import jsonschema
import pytest

from ecosweep import __version__
from ecosweep.bundle import BUNDLE, DEFAULT_CONFIG
from ecosweep.cli import main
from ecosweep.reading.yaml_text import read_yaml


@pytest.fixture
def started(tmp_path, monkeypatch):
    assert main(["init", str(tmp_path / "my study")]) == 0
    monkeypatch.chdir(tmp_path / "my study")
    return tmp_path / "my study"


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"ecosweep {__version__}\n"


def test_check_estimates_the_starter_and_writes_nothing(started, capsys):
    before = set(started.iterdir())
    assert main(["check"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[-3].split()[:5] == ["enrichment", "regimes", "76", "3", "3"]
    assert lines[-1].startswith("The config is valid.")
    assert set(started.iterdir()) == before


def test_init_overwrites_nothing(started, capsys):
    (started / "config.yaml").write_text("mine")
    assert main(["init", "."]) == 2
    assert "is there already" in capsys.readouterr().err
    assert (started / "config.yaml").read_text() == "mine"


def test_the_schema_takes_good_configs_and_finds_a_misspelt_key(started, capsys):
    capsys.readouterr()
    main(["schema"])
    schema = json.loads(capsys.readouterr().out)
    assert schema == json.loads((started / "config.schema.json").read_text(encoding="utf-8"))
    starter = read_yaml(started / "config.yaml")
    jsonschema.validate(read_yaml(DEFAULT_CONFIG), schema)
    jsonschema.validate(starter, schema)
    starter["studies"]["paths"]["model"] = read_yaml(started / "model.yaml")
    jsonschema.validate(starter, schema)
    starter["studies"]["paths"]["sample"] = 10
    with pytest.raises(jsonschema.ValidationError, match="'sample' was unexpected"):
        jsonschema.validate(starter, schema)


STUDY = "{kind: regimes, model: model.yaml}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "config.yaml: is empty"),
        (f"studys: {{a: {STUDY}}}", "Did you mean 'studies'?"),
        (f"studies: {{shards: {STUDY}}}", "studies.shards: is taken"),
        (f"studies: {{../a: {STUDY}}}", "cannot be a folder's name"),
        (f"studies: {{a: {STUDY}, A: {STUDY}}}", "would share a folder"),
        (f"studies: {{a: {STUDY}}}\nshards: 0", "config.yaml: shards:"),
        (f"studies: {{a: {STUDY}}}\nresults: model.yaml/here", "is a file"),
        (f"studies: {{a: {STUDY}}}\nresults: '{{x}}'", "holds a brace"),
        (f"studies: {{a: {STUDY}}}\n__use_yte__: true", "__use_yte__"),
        ("studies: {a: {kind: regimes, model: modle.yaml}}", "Did you mean 'model.yaml'?"),
    ],
)
def test_a_bad_config_gives_one_line(started, capsys, text, message):
    (started / "config.yaml").write_text(text)
    assert main(["check"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_prune_does_not_mistake_the_default_config_for_the_users(started, capsys):
    (started / "config.yaml").rename("mine.yaml")
    assert main(["prune", "--yes"]) == 2
    assert "--configfile" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("given", "passed"),
    [
        (["-n"], ["--cores=all", "-n"]),
        (["-j1"], ["-j1"]),
        (["--cores", "1"], ["--cores", "1"]),
        (["--profile=slurm"], ["--profile", str(BUNDLE / "profiles" / "slurm")]),
    ],
)
def test_run_uses_all_cores_unless_told_and_knows_its_profiles(started, monkeypatch, given, passed):
    commands = []
    monkeypatch.setattr(os, "execv", lambda _, command: commands.append(command))
    monkeypatch.setattr(os, "environ", {})
    main(["run", *given])
    assert commands[0][5:] == passed
