"""Exact simulation of a reaction model: how do few individuals fare, and for how long?"""
