"""Pictures. Lengths are shown in units of ℓ, and colours are safe for colour-blind readers."""
