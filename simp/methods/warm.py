BasisLike=object
def require_bases(c): pass
def starting_at(*a): pass
