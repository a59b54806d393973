"""What every solver shares: its interface, its result, its budget and the registry."""
