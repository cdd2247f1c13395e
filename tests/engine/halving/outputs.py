from ecosweep.engine.outputs import VARIABLE, Output, Outputs, Table

OUTPUTS = Outputs(
    {**VARIABLE, "left": Output(("variable",), "what is left of the start")},
    {"summary": Table(("variable",), {"left": "what is left of the start"})},
)
