"""Orbit diagrams: what is left after the transient, with what period, and how chaotic?"""
