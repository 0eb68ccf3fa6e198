"""The cash-flow model, which treats a single case as a batch of one.

A yearly array has years on its first axis, from year 0, and cases on its second. A figure that
is the same in every case keeps a length of one there, and is computed once.
"""
