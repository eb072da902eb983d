"""The sections of benchmarks/node.py. Each yields lines of Markdown."""
