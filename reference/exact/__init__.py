"""The exact method, which goes beyond the paper. `solve` has its outline, and everything else here has ℓ = v0 = 1.

Cut f = Σ f_m e^{imθ} at |m| ≤ N. The cut system has closed-form modes in any geometry, so it is solved exactly in
space, and errs only in the wall condition. Such a solution is a *level*. Levels of rising N make a *ladder*, which is
extrapolated to N = ∞. With Dt > 0 there is nothing to extrapolate, and the ladder only gives the error.
"""
