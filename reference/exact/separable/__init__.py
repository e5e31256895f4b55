"""Planes and circles, where each wave along the wall is a problem of its own, with modes in closed form.

Here k is a wave's wavenumber. The paper's index k of the layer's modes runs along the last axis of their arrays.
"""
