"""Questions beyond the answer: cores, ranging, the dual."""
