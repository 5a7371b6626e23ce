"""The nouns that the engine and the plugins share."""
