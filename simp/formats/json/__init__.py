"""Problems and numbers in JSON, as traces and certificates hold them."""
