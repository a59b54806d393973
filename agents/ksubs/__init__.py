"""Subgoal search (Czechowski et al. 2021): planning over states that lie k steps apart."""
