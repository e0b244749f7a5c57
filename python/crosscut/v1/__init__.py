# Generated from the protos by python/generate.py. Do not edit.
"""The API crosscut.v1."""
