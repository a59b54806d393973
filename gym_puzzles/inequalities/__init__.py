"""INT: prove an equality or an inequality from the axioms of an ordered field (Wu et al. 2020)."""
