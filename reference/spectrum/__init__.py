"""The separable solutions of û·∇f = ∂²f/∂θ², with ℓ = 1 (sections III to V, and appendix B).

They are exp(−λx − iμy) Θ(θ), where Θ″ + (λ cos θ + iμ sin θ) Θ = 0 (21). Two are diffusion solutions, with λ = ±|μ|. The
rest make up the boundary layer, with λ_k = ±√(r_k² + μ²) (27).
"""
