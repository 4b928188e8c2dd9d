"""Traces: recording, reading, checking and rendering runs."""
