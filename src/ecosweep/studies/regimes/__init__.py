"""Regime maps: which equilibria are there in each cell, and are they stable?"""
