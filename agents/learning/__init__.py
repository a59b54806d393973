"""What the neural solvers share: networks, the training loop and checkpoints."""
