import simp


def test_each_step_shows_its_tableau(tmp_path):
    simp.solve("x + y >= 2; 2x - y >= 0", trace=tmp_path / "t")
    assert """\
3. FixDepVar≥(s1 ≥ 2, x)
  because β(s1) = 0 violates s1 ≥ 2; a = 1, and x can rise, as it has no upper bound
     │  y  s1 │ β
   x │ -1   1 │ 2
  s2 │ -3   2 │ 4
   β │  0   2 │
  B = {s2 ≥ 0}
  S = {s1 ≥ 2}
  violated = ∅
  s = DV
""" in simp.render(tmp_path / "t")


def test_a_large_tableau_shows_what_changed_unless_asked_for_all(tmp_path):
    simp.solve("; ".join(f"x{i} + y{i} >= 1" for i in range(20)), max_steps=3, trace=tmp_path / "t")
    short, full = (
        simp.render(tmp_path / "t", full=full).split("\n3. ")[1] for full in (False, True)
    )
    assert (short.count("≈"), full.count("≈")) == (1, 20)
    assert "x0 ≈ -y0 + s1\n  β: x0 ↦ 1, s1 ↦ 1\n" in short
    assert short.endswith("unknown: step-limit\n")
