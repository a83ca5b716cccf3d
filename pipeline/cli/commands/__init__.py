"""The commands that need no study. Each imports its heavy packages late, so --help is instant."""
