"""Writes small SBML files from formulas in libSBML's infix notation."""

import libsbml


def write_sbml(
    path,
    *,
    species=None,
    reactions=None,
    parameters=None,
    size=2.0,
    functions=None,
    assigned=None,
    rates=None,
    initial=None,
    level=(3, 2),
    edit=None,
):
    """A species is its libSBML attributes. A reaction is (reactants, products, rate, attributes),
    the last of which is optional and may hold `local` parameters. All lie in the compartment V."""
    document = libsbml.SBMLDocument(*level)
    model = document.createModel()
    _set(model.createCompartment(), Id="V", Constant=True, **({"Size": size} if size else {}))
    for name, attributes in (species or {"X": {"InitialAmount": 10}}).items():
        usual = {"HasOnlySubstanceUnits": False, "BoundaryCondition": False, "Constant": False}
        _set(model.createSpecies(), Id=name, Compartment="V", **usual | attributes)
    for name, value in (parameters or {}).items():
        known = {} if value is None else {"Value": value}
        _set(model.createParameter(), Id=name, Constant=False, **known)
    for name, text in (functions or {}).items():
        _set(model.createFunctionDefinition(), Id=name, Math=formula(text))
    for name, text in (assigned or {}).items():
        _set(model.createAssignmentRule(), Variable=name, Math=formula(text))
    for name, text in (rates or {}).items():
        _set(model.createRateRule(), Variable=name, Math=formula(text))
    for name, text in (initial or {}).items():
        _set(model.createInitialAssignment(), Symbol=name, Math=formula(text))
    for name, parts in ({"r": ({"X": 1}, {}, "X")} if reactions is None else reactions).items():
        _add_reaction(model, name, *parts)
    if edit:
        edit(model)
    path.write_text(libsbml.writeSBMLToString(document), encoding="utf-8")
    return path


def formula(text):
    tree = libsbml.parseL3Formula(text) if isinstance(text, str) else text
    assert tree is not None, libsbml.getLastParseL3Error()
    return tree


def _set(element, **attributes):
    for name, value in attributes.items():
        assert getattr(element, f"set{name}")(value) == libsbml.LIBSBML_OPERATION_SUCCESS, name


def _add_reaction(model, name, reactants, products, rate, attributes=None):
    reaction, attributes = model.createReaction(), {"Reversible": False} | (attributes or {})
    local = attributes.pop("local", {})
    reaction.setFast(False)
    _set(reaction, Id=name, **attributes)
    for create, side in ((reaction.createReactant, reactants), (reaction.createProduct, products)):
        for species, number in side.items():
            reference = create()
            reference.setConstant(True)
            _set(reference, Species=species, Stoichiometry=number)
    law = reaction.createKineticLaw()
    law.setMath(formula(rate))
    for key, value in local.items():
        create = law.createLocalParameter if model.getLevel() > 2 else law.createParameter
        _set(create(), Id=key, Value=value)
