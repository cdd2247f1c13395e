"""From text to a model in sympy expressions, and what follows from it without simulation."""
