"""What is known of a ball: as Python values for users, and as records for kernels.

In: either form. Out: the other.
Read fast_object.py first, then records.py.
"""
