"""Deterministic paths: what does the model do from this start?"""
