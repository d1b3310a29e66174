"""Excel's built-in functions, where the engine's own differ from them."""
