import ast

import pytest

from ecosweep.bundle import PACKAGE
from ecosweep.kinds import KINDS
from ecosweep.pipeline.keys import source_files


def sources(stage, kind):
    return set(source_files(stage, f"ecosweep.kinds.{kind}.{stage}"))


@pytest.mark.parametrize("kind", KINDS)
def test_no_stage_is_keyed_by_the_code_of_a_later_one(kind):
    for stage in ("compute", "gather", "analyse"):
        files = sources(stage, kind)
        assert f"kinds/{kind}/{stage}.py" in files
        later = ("/plot.py",) if stage == "analyse" else ("/plot.py", "/analyse.py")
        assert not [f for f in files if f.startswith(("figures/", "report/")) or f.endswith(later)]
    assert {f"kinds/{kind}/plot.py", "figures/style.py"} <= sources("plot", kind)
    assert not [file for file in sources("plot", kind) if file.startswith("report/")]


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"regimes", "observed"}))
def test_compute_is_keyed_by_every_loop_and_what_the_loops_import(kind):
    loops = {f"kernels/loops/{file.name}" for file in PACKAGE.glob("kernels/loops/*.py")}
    helpers = {
        "kernels/vecmath.py",
        "kernels/lanes.py",
        "kernels/streams.py",
        "kernels/formulas.py",
    }
    assert loops | helpers <= sources("compute", kind)


def test_the_report_is_keyed_by_its_templates():
    assert "report/templates/report.html.j2" in source_files("report")


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_each_stage_is_loaded_from_the_module_that_its_key_covers(kind):
    loaders = {"gather": kind.gather, "analyse": kind.analyse, "plot": kind.plot}
    for module, load in (
        loaders | {name: each.load for name, each in kind.computations.items()}
    ).items():
        assert load().__module__ == f"{kind.package}.{module}"


def test_only_the_loops_import_relatively_which_keys_do_not_follow():
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                assert file.parent.name == "loops", file  # which are all in the key anyway
