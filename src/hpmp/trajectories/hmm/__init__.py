"""Map matching with a hidden Markov model; docs/matching.md describes it."""
