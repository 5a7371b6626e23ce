"""Benchmarks of accuracy and speed, and the generator of tests with known answers that they use."""
