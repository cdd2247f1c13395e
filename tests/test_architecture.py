import ast
from graphlib import TopologicalSorter

import ecosweep
from ecosweep.bundle import BUNDLE, PACKAGE
from ecosweep.kinds import KINDS

# Each may import those before it. The small modules at the top level come before them all.
LAYERS = (
    "reading model kernels dynamics statistics engine figures kinds report pipeline terminal cli "
    "__main__"
)
MODULES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        file.read_bytes()
    )
    for file in PACKAGE.rglob("*.py")
    if file != PACKAGE / "__init__.py"  # the public face, which stands above them all
}


def layer(module):
    top = module.partition(".")[0]
    return LAYERS.split().index(top) if top in LAYERS.split() else -1


def imported_by(module):
    """Also within functions, and for the type checker alone."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("ecosweep."):
            name = node.module.removeprefix("ecosweep.")
            yield from (
                each if (each := f"{name}.{alias.name}") in MODULES else name
                for alias in node.names
            )


def test_imports_run_one_way():
    assert not [(m, other) for m in MODULES for other in imported_by(m) if layer(other) > layer(m)]


def test_there_is_no_cycle_of_imports():
    graph = {module: set(imported_by(module)) for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_a_kind_is_imported_only_by_itself_and_the_list_of_kinds():
    for kind in KINDS:
        own = f"kinds.{kind}"
        users = {m for m in MODULES for other in imported_by(m) if other.startswith(own)}
        assert {user for user in users if not user.startswith(own)} == {"kinds"}


def test_no_shared_code_names_a_kind():
    names = set(KINDS) - {"noise", "gillespie"}  # which are a setting's and a loop's too
    for module, tree in MODULES.items():
        if not module.startswith("kinds."):
            assert not names & {n.value for n in ast.walk(tree) if isinstance(n, ast.Constant)}, (
                module
            )
        for node in ast.walk(tree):
            if isinstance(node, ast.Compare) and "kind" in ast.unparse(node.left):
                assert not set(KINDS) & {getattr(each, "value", "") for each in node.comparators}


def test_nothing_is_exported_by_accident():
    promised = {"InputError", "Result", "open_result", "run", "run_study"}
    assert set(ecosweep.__all__) == promised | {"__version__"}
    public = {name for name, value in vars(ecosweep).items() if type(value) is not type(ecosweep)}
    assert {name for name in public if not name.startswith("_")} == promised


def test_the_source_knows_no_bundled_model():
    names = [file.stem for file in (BUNDLE / "config" / "models").glob("*.yaml")]
    assert names
    for file in PACKAGE.rglob("*.py"):
        assert not [name for name in names if name in file.read_text(encoding="utf-8")], file
