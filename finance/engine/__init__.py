"""The cash-flow model, on one code path for one case and for a million.

A yearly array has years on its first axis, from year 0, and cases on its second. A figure that
is the same in every case keeps a length of one there, and is computed once.
"""
