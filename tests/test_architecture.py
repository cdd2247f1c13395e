import ast

import ecosweep
from ecosweep.bundle import BUNDLE, PACKAGE

# Each may import those before it. The small modules at the top level come before them all.
LAYERS = [
    "reading",
    "model",
    "kernels",
    "studies",
    "figures",
    "report",
    "pipeline",
    "cli",
    "__main__",
]


def layer(parts):
    if parts[0] == "studies" and parts[-1] in ("plot", "branches"):
        return LAYERS.index("figures")
    return LAYERS.index(parts[0]) if parts[0] in LAYERS else -1


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    backward = [
        f"{file.relative_to(PACKAGE)} imports {name}"
        for file in PACKAGE.rglob("*.py")
        if file != PACKAGE / "__init__.py"
        for name in imports(file)
        if name.startswith("ecosweep.")
        and layer(name.split(".")[1:4]) > layer(file.relative_to(PACKAGE).with_suffix("").parts)
    ]
    assert not backward


def test_nothing_is_exported_by_accident():
    assert sorted(ecosweep.__all__) == ["InputError", "__version__", "run_study"]
    public = {name for name, value in vars(ecosweep).items() if type(value) is not type(ecosweep)}
    assert {name for name in public if not name.startswith("_")} == {"InputError", "run_study"}


def test_the_source_knows_no_bundled_model():
    names = [file.stem for file in (BUNDLE / "config" / "models").glob("*.yaml")]
    assert names
    for file in PACKAGE.rglob("*.py"):
        assert not [name for name in names if name in file.read_text(encoding="utf-8")], file
