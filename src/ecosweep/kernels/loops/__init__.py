"""The loops of the kernels. They are copied beside a generated ``model.py``, and run there."""
