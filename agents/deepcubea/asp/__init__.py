"""Goals written as answer set programs, and solved by clingo."""
