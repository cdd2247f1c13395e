"""Ensembles of a stochastic differential equation: how does noise spread the paths?"""
