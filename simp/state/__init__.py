"""Problems, and the states (E;B;β;S;s) that the rules rewrite."""
