"""Fast Downward (Helmert 2006), run on the SAS+ export."""
