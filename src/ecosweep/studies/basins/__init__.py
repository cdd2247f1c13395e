"""Basins of attraction: where does each start end up?"""
