"""The question and the answer: shapes, walls, the Problem, and the Result that every method returns.

This is all that the sampler may import, so that its agreement with the solver means something.
"""
