import ast

import pytest

from ecosweep.bundle import PACKAGE
from ecosweep.pipeline.keys import source_files
from ecosweep.studies import KINDS


def sources(stage, kind):
    return {file.relative_to(PACKAGE).as_posix() for file in source_files(stage, kind)}


@pytest.mark.parametrize("kind", KINDS)
def test_no_stage_is_keyed_by_the_code_of_a_later_one(kind):
    for stage in ("compute", "gather", "analyse"):
        files = sources(stage, kind)
        assert f"studies/{kind}/{stage}.py" in files
        later = ("/plot.py",) if stage == "analyse" else ("/plot.py", "/analyse.py")
        assert not [f for f in files if f.startswith(("figures/", "report/")) or f.endswith(later)]
    assert {f"studies/{kind}/plot.py", "figures/style.py"} <= sources("plot", kind)
    assert not [file for file in sources("plot", kind) if file.startswith("report/")]


@pytest.mark.parametrize("kind", sorted(set(KINDS) - {"regimes", "observed"}))
def test_compute_is_keyed_by_every_loop_and_what_the_loops_import(kind):
    loops = {f"kernels/loops/{file.name}" for file in PACKAGE.glob("kernels/loops/*.py")}
    helpers = {"kernels/vecmath.py", "kernels/lanes.py", "kernels/streams.py", "kernels/source.py"}
    assert loops | helpers <= sources("compute", kind)


def test_the_report_is_keyed_by_its_templates():
    assert "report/templates/report.html.j2" in sources("report", "")


def test_the_package_imports_itself_only_in_the_form_that_keys_follow():
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert not any(name.name.startswith("ecosweep") for name in node.names), file
            elif isinstance(node, ast.ImportFrom) and node.level:
                assert file.parent.name == "loops", file  # which are all in the key anyway
