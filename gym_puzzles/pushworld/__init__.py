"""PushWorld (Kansky et al. 2023): push shapes to their goals, with other shapes as tools and obstacles."""
