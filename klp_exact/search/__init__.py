"""Searches for short lattice vectors, and proofs that none are shorter. Knows nothing of KLP.

Floats, hashes and primes only propose here. Whatever moves a bound is checked in exact arithmetic first.
"""
