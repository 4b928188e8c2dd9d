"""A robustness and a reachability query on a network with 3 inputs, 8 + 8 ReLUs and 2 outputs."""

from fractions import Fraction
from random import Random

from simp.networks import verify

random = Random(1)


def layer(inputs, neurons):
    def number():
        return Fraction(random.randint(-10, 10), 10)

    weights = [[number() for _ in range(inputs)] for _ in range(neurons)]
    return weights, [number() for _ in range(neurons)]


network = [layer(3, 8), layer(8, 8), layer(8, 2)]
centre = [Fraction(1, 2), Fraction(-1, 2), Fraction(1, 4)]

print("Robustness: does the second output stay the greater one near the centre?")
for radius in (Fraction(1, 10), Fraction(1, 2)):
    box = [(x - radius, x + radius) for x in centre]
    verdict = verify(network, box, lambda y: y[1] > y[0])
    where = "" if verdict.holds else f" at {[round(float(x), 3) for x in verdict.counterexample]}"
    print(f"  within {radius}: {'yes' if verdict.holds else 'no'}{where}")

print("Reachability: does the first output stay in a range on the unit cube?")
for low, high in ((-6, 1), (-6, 0)):
    verdict = verify(network, [(0, 1)] * 3, lambda y, ends=(low, high): y[0].between(*ends))
    value = "" if verdict.holds else f", it reaches {float(verdict.outputs[0]):.3f}"
    print(f"  in [{low}, {high}]: {'yes' if verdict.holds else 'no'}{value}")
