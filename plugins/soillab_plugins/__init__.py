"""The plugins that come with soillab. Every module beneath is found by the `soillab.plugins` entry point."""
