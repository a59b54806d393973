"""The `gym-puzzles` command: a file for each subcommand."""
