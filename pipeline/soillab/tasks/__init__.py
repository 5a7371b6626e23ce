"""The Luigi graph, with its plan, its cache and its lock."""
