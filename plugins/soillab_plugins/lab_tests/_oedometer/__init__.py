"""The parts of the oedometer test."""
