"""Random problems for fsnc solve, judged against its promise. See docs/testing.md."""
