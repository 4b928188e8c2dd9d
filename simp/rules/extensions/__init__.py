"""The extension rules that a strategy can ask for."""
