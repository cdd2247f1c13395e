"""Compiled loops that run many paths side by side in SIMD lanes."""
