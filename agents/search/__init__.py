"""Tables, queues and search loops, written once for all solvers."""
