"""Compiling, its cache, and the kernels that several methods share."""
