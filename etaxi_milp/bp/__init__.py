"""Branch and price. docs/proofs.md says why each rule and each bound is valid."""
