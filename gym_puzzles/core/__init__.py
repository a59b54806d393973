"""The frame that every puzzle family stands on."""
